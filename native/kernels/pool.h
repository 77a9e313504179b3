// The passes of the ensemble's pool: its weighted history, and dense forecasts for consecutive dates, made
// and scored a batch at a time. Matrices are N × N, and only their lower triangles count.
#pragma once

#include <vector>

#include "threads.h"

namespace tdcc {

// Each date has two vectors of N, one after the other, and so have the `scales`.
struct History {
  size_t entries;
  std::vector<double*> dates;
  const double* weights;  // One for each date.
  const double* scales;
};

// `out` is 2 × dates × N, and receives √weight · scales · vector.
void weighHistory(const Run& run, const History& history, double* out);

constexpr size_t kMovingSums = 3;

// Three exponentially weighted sums of y y' over a moving window. From one date to the next,
// S ← decay · S + gain · y y' − loss · w w', where y enters the window and w leaves it.
struct MovingSums {
  size_t entries;
  size_t dates;
  const double* rates;     // 3 × (decay, gain, loss)
  double* sums;            // In: those of the first date. Out: those of the date after the last.
  const double* entering;  // dates × N, as are the next two
  const double* leaving;
  const double* scales;
};

// For each date: out[date] += diag(scales) (S_1 + S_2 + S_3) diag(scales), before that date's y enters.
void addMovingSums(const Run& run, const MovingSums& moving, const std::vector<double*>& out);

// For a covariance Σ and returns x: log|Σ|, x'Σ⁻¹x, 1'Σ⁻¹x and 1'Σ⁻¹1.
constexpr size_t kGaussianTerms = 4;

// `returns` has a row for each matrix, and an entry whose return is NaN is left out. It uses up the matrices.
// One that is not positive definite gives NaN.
void gaussianTerms(const Run& run, const std::vector<double*>& matrices, size_t entries,
                   const double* returns, double* out);

}  // namespace tdcc
