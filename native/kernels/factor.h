// The factor model's passes over a table of returns. docs/model.md has the equations.
#pragma once

#include <cstdint>
#include <vector>

#include "columns.h"

namespace tdcc {

// In every table of returns here, a row is a date, a column is an asset, and NaN is a missing return.

// Two rows of `width`: each asset's mean |x|, and the most dates that it has gone without a return. That is
// infinite if its first return is missing.
constexpr size_t kAssetSizes = 2;
struct AssetSizes {
  Table returns;
  double* out;
};
void measureAssets(const Run& run, const AssetSizes& sizes);

// For each date, the mean of (x · scale)² without the largest ⌈count / trimOneIn⌉ of them, or without
// the odd ones if those are more. It is NaN where none is left. A `trimOneIn` of 0 leaves none out.
void trimmedMeanSquares(const Run& run, const Table& returns, const double* scales, size_t trimOneIn,
                        double* out);

constexpr size_t kHalfLives = 3;

// Rows of `width` that `standardize` writes. The last is the first of kHalfLives.
enum AssetFigure : size_t { kMeanSquare, kOwnVariance, kScale, kCover, kLiveDates, kDatesMissing, kExcess };
constexpr size_t kAssetFigures = kExcess + kHalfLives;

// Takes the level and each asset's own volatility out of the returns, and folds the outliers back.
struct Standardizing {
  Table returns;
  // For each date: what the level multiplies its returns by, and the size above which one is an outlier.
  const double* dateScales;
  const double* limits;
  // Rows of `length`: the dates' weights under each half-life, and then their mix.
  const double* weights;
  // The own variance's track, and the power of it that divides a return.
  double a;
  double b;
  double power;
  // The most dates after its last return on which an asset is still live.
  double grace;
  // Each asset's row in `standardized`, or −1 if it has none.
  std::vector<int32_t> places;
  // Assets × dates, with NaN where an asset is not live.
  double* standardized;
  double* figures;
};
void standardize(const Run& run, const Standardizing& job);

// Each value is above 0.
struct Powers {
  const double* values;
  size_t count;
  double power;
  double* out;
};

// For each asset, kHalfLives weighted sums over the dates of (u − V f)².
struct Residuals {
  size_t assets;
  size_t dates;
  size_t factorCount;
  const double* standardized;  // assets × dates
  const double* loadings;      // assets × factors
  const double* factors;       // dates × factors
  const double* weights;       // kHalfLives × dates
  double* out;                 // assets × kHalfLives
};
void residualSquares(const Run& run, const Residuals& job);

}  // namespace tdcc
