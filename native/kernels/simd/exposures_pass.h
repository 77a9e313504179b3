// The kernels of ../exposures.h, with a factor in each lane.
#pragma once

#include "lanes.h"

namespace tdcc::TDCC_SIMD {

// Rows that are worked on together, so that their sums do not wait on each other.
constexpr size_t kRowsAtOnce = 8;
// Rows that are copied together, and stay in the first cache while their products are taken.
constexpr size_t kPanelRows = 24;

inline void sumRowsPass(const Exposures& exposures, const double* weights, double* out) {
  const size_t factors = exposures.factors;
  Array<Lanes> sums(ceilDivide(factors, kWidth));
  Lanes* sum = sums.data();
  for (size_t i = 0; i < exposures.rows.size(); ++i) {
    const double weight = weights[i];
    if (weight == 0) continue;
    const double* row = exposures.row(i);
    for (size_t j = 0; j < factors; j += kWidth)
      sum[j / kWidth] += weight * loadLanes(row + j, factors - j, 0);
  }
  std::memcpy(out, sum, factors * sizeof(double));
}

// One number for each of kWidth vectors: the sum of its lanes. It uses up the vectors.
TDCC_INLINE Lanes sumEach(Lanes* vectors) {
  Lanes transposed[kWidth], sums{};
  storeTransposed(vectors, transposed);
  for (const Lanes& part : transposed) sums += part;
  return sums;
}

template <bool Squares>
void dotRowsPass(const Exposures& exposures, const double* vector, double* out) {
  const size_t factors = exposures.factors, count = exposures.rows.size();
  for (size_t first = 0; first < count; first += kWidth) {
    const double* rows[kWidth];
    for (size_t l = 0; l < kWidth; ++l) rows[l] = exposures.row(std::min(first + l, count - 1));
    Lanes sums[kWidth]{};
    for (size_t j = 0; j < factors; j += kWidth) {
      const Lanes part = loadLanes(vector + j, factors - j, 0);
      TDCC_UNROLL
      for (size_t l = 0; l < kWidth; ++l) {
        const Lanes x = loadLanes(rows[l] + j, factors - j, 0);
        sums[l] += (Squares ? x * x : x) * part;
      }
    }
    storeLanes(sumEach(sums), out + first, count - first);
  }
}

// Up to kPanelRows rows, each padded with zeros to `side` numbers.
class Panel {
 public:
  explicit Panel(const Exposures& exposures)
      : exposures_(exposures), side_(padToLine(exposures.factors)), values_(kPanelRows * side_ / kWidth) {}

  size_t side() const { return side_; }
  const Lanes* vectors(size_t i) const { return values_.data() + i * side_ / kWidth; }
  const double* numbers(size_t i) const { return reinterpret_cast<const double*>(vectors(i)); }

  // From row `first` on, each times its weight if there are any. Gives the number of rows.
  size_t load(size_t first, const double* weights) {
    const size_t count = std::min(kPanelRows, exposures_.rows.size() - first), factors = exposures_.factors;
    for (size_t i = 0; i < count; ++i) {
      const double* row = exposures_.row(first + i);
      const double weight = weights != nullptr ? weights[first + i] : 1;
      Lanes* out = values_.data() + i * side_ / kWidth;
      for (size_t j = 0; j < factors; j += kWidth)
        out[j / kWidth] = weight * loadLanes(row + j, factors - j, 0);
    }
    return count;
  }

 private:
  const Exposures& exposures_;
  size_t side_;
  Array<Lanes> values_;
};

// Adds to kRowsAtOnce rows of `sums` from `row` on, in Columns vectors from `column` on.
template <size_t Columns>
TDCC_INLINE void addTile(const Panel& left, const Panel& right, size_t count, size_t row, size_t column,
                         Lanes* sums) {
  const size_t stride = left.side() / kWidth;
  Lanes tile[kRowsAtOnce][Columns]{};
  for (size_t i = 0; i < count; ++i) {
    const double* numbers = left.numbers(i) + row;
    const Lanes* vectors = right.vectors(i) + column;
    TDCC_UNROLL
    for (size_t r = 0; r < kRowsAtOnce; ++r) {
      for (size_t c = 0; c < Columns; ++c) tile[r][c] += numbers[r] * vectors[c];
    }
  }
  TDCC_UNROLL
  for (size_t r = 0; r < kRowsAtOnce; ++r) {
    for (size_t c = 0; c < Columns; ++c) sums[(row + r) * stride + column + c] += tile[r][c];
  }
}

inline void outerProductsPass(const Exposures& exposures, const double* weights, double* out) {
  // Only AVX-512 has the registers for a tile of two vectors.
  constexpr size_t kColumns = kWidth == 8 ? 2 : 1;
  Panel plain(exposures), weighted(exposures);
  const size_t side = plain.side(), factors = exposures.factors;
  Array<Lanes> sums(side * side / kWidth);
  for (size_t first = 0; first < exposures.rows.size(); first += kPanelRows) {
    const size_t count = plain.load(first, nullptr);
    weighted.load(first, weights);
    for (size_t row = 0; row < side; row += kRowsAtOnce) {
      const size_t end = (row + kRowsAtOnce) / kWidth;
      size_t column = 0;
      for (; column + kColumns <= end; column += kColumns) {
        addTile<kColumns>(plain, weighted, count, row, column, sums.data());
      }
      if (column < end) addTile<1>(plain, weighted, count, row, column, sums.data());
    }
  }
  for (size_t j = 0; j < factors; ++j) {
    for (size_t l = 0; l <= j; ++l) {
      out[j * factors + l] = out[l * factors + j] = sums[(j * side + l) / kWidth][l % kWidth];
    }
  }
}

inline void quadraticFormsPass(const Exposures& exposures, const double* matrix, double* out) {
  Panel panel(exposures);
  const size_t factors = exposures.factors, stride = panel.side() / kWidth;
  // The lower triangle, with each element below the diagonal counted twice.
  Array<Lanes> triangle(factors * stride);
  for (size_t j = 0; j < factors; ++j) {
    for (size_t l = 0; l <= j; ++l) {
      triangle[j * stride + l / kWidth][l % kWidth] = (l < j ? 2 : 1) * matrix[j * factors + l];
    }
  }
  for (size_t first = 0; first < exposures.rows.size(); first += kPanelRows) {
    const size_t count = panel.load(first, nullptr);
    for (size_t i = 0; i < count; i += kRowsAtOnce) {
      Lanes forms[kRowsAtOnce]{};
      for (size_t column = 0; column * kWidth < factors; ++column) {
        Lanes products[kRowsAtOnce]{};
        for (size_t j = column * kWidth; j < factors; ++j) {
          TDCC_UNROLL
          for (size_t r = 0; r < kRowsAtOnce; ++r) {
            products[r] += panel.numbers(i + r)[j] * triangle[j * stride + column];
          }
        }
        TDCC_UNROLL
        for (size_t r = 0; r < kRowsAtOnce; ++r) forms[r] += products[r] * panel.vectors(i + r)[column];
      }
      for (size_t r = 0; r < kRowsAtOnce && i + r < count; r += kWidth) {
        storeLanes(sumEach(forms + r), out + first + i + r, count - i - r);
      }
    }
  }
}

}  // namespace tdcc::TDCC_SIMD
