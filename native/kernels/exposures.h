// Products with some rows of a table of assets × factors. A subset of a factor model is then a list of rows,
// and never a copy.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace tdcc {

struct Exposures {
  const double* values;
  size_t factors;
  std::vector<int32_t> rows;

  const double* row(size_t i) const { return values + static_cast<size_t>(rows[i]) * factors; }
};

// With x_i for row i. `weights` has a number for each row, and `vector` one for each factor.
struct ExposureKernels {
  // Σ w_i x_i
  void (*sumRows)(const Exposures&, const double* weights, double* out);
  // Each x_i · vector, and the same with the squares of x_i's elements.
  void (*dotRows)(const Exposures&, const double* vector, double* out);
  void (*dotSquares)(const Exposures&, const double* vector, double* out);
  // Σ w_i x_i x_i', factors × factors.
  void (*sumOuterProducts)(const Exposures&, const double* weights, double* out);
  // Each x_i' M x_i, for a symmetric M.
  void (*quadraticForms)(const Exposures&, const double* matrix, double* out);
};

}  // namespace tdcc
