// What a search's latest moves tell of the Hessian.
#pragma once

#include <cstddef>

namespace tdcc {

// In place: scales a guess at the n×n Hessian to the curvature seen, and then updates it by BFGS with each
// move, oldest first. A move is 2n numbers: its step, and the change in the gradient over it.
void correctHessian(double* hessian, size_t n, const double* moves, size_t count);

}  // namespace tdcc
