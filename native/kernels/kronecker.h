// Products with a Kronecker matrix, one mode at a time, so that it is never formed.
#pragma once

#include "mode.h"

namespace tdcc {

// Applies ⊗ factors to each of `count` tensors that lie one after another. A null factor is the identity.
// `out` must not overlap `tensors`.
void kroneckerMultiply(const Shape& shape, const std::vector<const double*>& factors, const double* tensors,
                       size_t count, double* out);

// The same for one mode, by a matrix product for each index of the modes before it.
void modeMultiply(const Shape& shape, size_t k, const double* matrix, const double* tensors, size_t count,
                  double* out);

// out = Σ mat_k(left) mat_k(right)' over `count` pairs of tensors.
void modeCrossProduct(const Shape& shape, size_t k, const double* left, const double* right, size_t count,
                      double* out);

}  // namespace tdcc
