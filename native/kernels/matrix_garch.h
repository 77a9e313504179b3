// Matrix GARCH: Σ_t = y_t ⊗ S_kt / tr S_kt. With diagonal BEKK coefficients each element follows its own
// recursion, S_t = C + A ∘ mat_k mat_k' + B ∘ S_{t-1} from S_1 = C, and y_t is a GARCH(1,1) on ‖x_t‖².
#pragma once

#include "tensor_sample.h"

namespace tdcc {

// The parameters are (ω, a, b) of y, and then for each mode the packed lower triangles of C, A and B.
size_t matrixGarchParameterCount(const TensorSample& sample);

struct MatrixGarchValue {
  double logLikelihood;
  double quadratic;  // Σ_t x_t' Σ_t⁻¹ x_t
};

MatrixGarchValue evaluateMatrixGarch(const Run& run, const TensorSample& sample, const double* parameters,
                                     double* gradient);

}  // namespace tdcc
