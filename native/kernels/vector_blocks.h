// DCC on a large vector, with no Cholesky factor for each date. Once C is whitened to the identity, the Q of
// the j-th date in a block is c I + α β^j S + α Σ_{i<j} β^(j−1−i) u_i u_i', where u is the whitened e and S
// its decayed sum before the block. One reduction of S to tridiagonal form serves the whole block, and every
// α. The rest has rank j, and Woodbury's identity takes it in N j² steps, where a factor would take N³ / 3.
#pragma once

#include <vector>

#include "tensor_sample.h"

namespace tdcc {

struct BlockProblem {
  const double* intercept;  // N × N
  double beta;
  std::vector<double> alphas;
};

// `out` is alphas × dates × 2, and receives log|R_t| and e_t' R_t⁻¹ e_t. They are NaN where Q is singular.
void vectorTerms(const Run& run, const TensorSample& sample, const BlockProblem& problem, double* out);

}  // namespace tdcc
