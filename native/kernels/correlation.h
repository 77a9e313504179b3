// Step 2. With D_1 = 0 and D_t = β D_{t-1} + P_{t-1} − C, the DCC recursion is Q_t = C + α D_t.
// So ∂Q/∂α = D, and ∂Q/∂β = α F, where F_t = β F_{t-1} + D_{t-1}.
#pragma once

#include <vector>

#include "tensor_sample.h"

namespace tdcc {

struct ModeParameters {
  const double* intercept;  // N_k × N_k
  double alpha;
  double beta;
};

struct CorrelationValue {
  double logLikelihood;  // Not finite where some Q_t is not positive definite.
  double quadratic;      // Σ_t e_t' R_t⁻¹ e_t
};

// `scores`, unless null, receives each date's derivatives in (α_1, β_1, …, α_K, β_K).
CorrelationValue evaluateCorrelation(const Run& run, const TensorSample& sample,
                                     const std::vector<ModeParameters>& modes, double* scores);

struct ScanPoint {
  size_t mode;
  double alpha;
  double beta;
};

// The log-likelihood with one mode moved to each point and the others held, to about 1e-10 relative.
// Neighbouring points of one mode and β share a recursion.
void scanCorrelation(const Run& run, const TensorSample& sample, const std::vector<ModeParameters>& modes,
                     const std::vector<ScanPoint>& points, double* logLikelihoods);

// The sum of the bivariate log-likelihoods of neighbouring entries, and each date's derivatives in (α, β).
double evaluateComposite(const Run& run, const TensorSample& sample, const ModeParameters& mode,
                         double* scores);

}  // namespace tdcc
