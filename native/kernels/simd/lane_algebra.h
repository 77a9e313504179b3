// One mode's per-date algebra with one date in each lane. OpenBlasAlgebra has the same members.
// Matrices are n × n with rows `pitch()` apart, and only their lower triangles count.
#pragma once

#include "date_group.h"
#include "lane_triangles.h"

namespace tdcc::TDCC_SIMD {

template <class Vector>
class LaneAlgebra {
 public:
  using Value = Vector;
  static constexpr size_t kDatesPerTask = 16;

  explicit LaneAlgebra(const Mode& mode)
      : n_(mode.size),
        padded_(paddedSize(n_)),
        pitch_(pitchOf(n_)),
        factor_(padded_ * pitch_),
        panel_(kBlock * pitch_) {}

  // Fill this with a matrix R, and then call `factorize`.
  Value* matrix() { return factor_.data(); }
  size_t pitch() const { return pitch_; }

  // R = L L'. Returns log|R| summed over the first `dates` lanes. Where R is not positive definite,
  // whatever is whitened with it is not finite.
  double factorize(size_t dates) {
    LogProduct<Value> pivots;
    laneCholesky(factor_.data(), n_, pivots);
    return pivots.log(0, dates);
  }

  // Each column of the unfolding becomes L⁻¹ times itself.
  void whiten(const Mode& mode, Value* tensor) {
    if (n_ <= kLargestUnrolled) {
      substituteBySize(mode, factor_.data(), tensor, std::make_index_sequence<kLargestUnrolled>());
      return;
    }
    for (size_t first = 0; first < mode.columns(); first += kBlock) {
      const size_t count = loadPanel(mode, tensor, first, 0);
      solveRows(factor_.data(), n_, 0, panel_.data());
      for (size_t c = 0; c < count; ++c) {
        copyStrided(&panel_[c * pitch_], 1, tensor + mode.starts[first + c], mode.stride, n_);
      }
    }
  }

  // Σ v'R⁻¹v over the columns of the unfolding. If `triangular`, column m is zero before its element m.
  Value quadratic(const Mode& mode, const Value* tensor, bool triangular) {
    Value total{};
    for (size_t first = 0; first < mode.columns(); first += kBlock) {
      const size_t from = triangular ? first : 0;
      const size_t count = loadPanel(mode, tensor, first, from);
      solveRows(factor_.data(), n_, from, panel_.data());
      for (size_t c = 0; c < count; ++c) total += sumOfSquares(&panel_[c * pitch_ + from], n_ - from);
    }
    return total;
  }

  // Each of `count` adjacent columns becomes L times itself.
  void colour(Value* columns, size_t count) {
    for (size_t i = n_; i-- > 0;) {
      const Value* row = &factor_[i * pitch_];
      const Value diagonal = 1 / row[i];
      for (Value* column = columns; column < columns + count * n_; column += n_) {
        Value sum = diagonal * column[i];
        for (size_t j = 0; j < i; ++j) sum += row[j] * column[j];
        column[i] = sum;
      }
    }
  }

  // Fills `matrix()` with mat_k mat_k'.
  void gram(const Mode& mode, const Value* tensor) { laneGram(mode, tensor, factor_.data(), pitch_); }

  // The derivative of M log|R| + tr(R⁻¹G) in R, which is U(M I − Z Z')U' for U = L⁻ᵀ and the fully
  // whitened unfolding Z. It takes the factor's place.
  const Value* sensitivity(const Mode& mode, const Value* whitened) {
    if (inverse_.data() == nullptr) {
      inverse_ = Array<Value>(padded_ * pitch_);
      if (mode.thin()) columns_ = Array<Value>(padded_ * pitchOf(mode.columns()));
    }
    invert();
    if (mode.thin()) {
      sensitivityByColumns(mode, whitened);
    } else {
      sensitivityByGram(mode, whitened);
    }
    return factor_.data();
  }

 private:
  static void copyStrided(const Value* source, size_t sourceStep, Value* target, size_t targetStep,
                          size_t count) {
    for (size_t i = 0; i < count; ++i) target[i * targetStep] = source[i * sourceStep];
  }

  // Up to four columns of the unfolding, from their element `from`, as the panel's rows. Returns how many.
  size_t loadPanel(const Mode& mode, const Value* tensor, size_t first, size_t from) {
    const size_t count = std::min(kBlock, mode.columns() - first);
    const Value* columns[kBlock];
    for (size_t c = 0; c < kBlock; ++c) columns[c] = tensor + mode.starts[first + std::min(c, count - 1)];
    Value* panel = panel_.data();
    const size_t n = n_, pitch = pitch_, stride = mode.stride;
    for (size_t i = from; i < paddedSize(n); ++i) {
      TDCC_UNROLL
      for (size_t c = 0; c < kBlock; ++c) panel[c * pitch + i] = i < n ? columns[c][i * stride] : Value{};
    }
    return count;
  }

  // inverse_ = U, which is upper triangular.
  void invert() {
    for (size_t first = 0; first < padded_; first += kBlock) {
      Value* rows = &inverse_[first * pitch_];
      for (size_t r = 0; r < kBlock; ++r) {
        for (size_t j = first; j < padded_; ++j) rows[r * pitch_ + j] = Value{};
        rows[r * pitch_ + first + r] = splat<Value>(1);
      }
      solveRows(factor_.data(), n_, first, rows);
    }
  }

  // Rows `first` to `first` + 3 of U, times four other rows.
  TDCC_INLINE Tile<Value> byInverse(size_t first, const Value* rows) const {
    return dotTile(&inverse_[first * pitch_ + first], rows + first, pitch_, n_ - first);
  }

  // Column block j of the result replaces that of the middle matrix, which no later block needs.
  void sensitivityByGram(const Mode& mode, const Value* whitened) {
    gram(mode, whitened);
    Value* middle = factor_.data();
    const size_t n = n_, pitch = pitch_;
    for (size_t i = 0; i < n; ++i) {
      for (size_t j = 0; j < i; ++j) middle[j * pitch + i] = middle[i * pitch + j] = -middle[i * pitch + j];
      middle[i * pitch + i] = static_cast<ScalarOf<Value>>(mode.columns()) - middle[i * pitch + i];
    }
    for (size_t j = 0; j < n; j += kBlock) {
      for (size_t k = j; k < n; k += kBlock) storeTile(byInverse(j, middle + k * pitch), &panel_[k], pitch);
      for (size_t i = j; i < n; i += kBlock)
        storeTile(byInverse(i, panel_.data()), middle + i * pitch + j, pitch);
    }
  }

  // The same as M U U' − Y Y', for the few columns Y = U Z.
  void sensitivityByColumns(const Mode& mode, const Value* whitened) {
    const size_t count = mode.columns();
    const size_t width = pitchOf(count);
    for (size_t first = 0; first < count; first += kBlock) {
      loadPanel(mode, whitened, first, 0);
      for (size_t i = 0; i < n_; i += kBlock)
        storeTile(byInverse(i, panel_.data()), &columns_[i * width + first], width);
    }
    for (size_t i = 0; i < n_; i += kBlock) {
      for (size_t j = 0; j <= i; j += kBlock) {
        Value* corner = &factor_[i * pitch_ + j];
        storeTile(dotTile(&columns_[i * width], &columns_[j * width], width, count), corner, pitch_);
        Tile<Value> tile = byInverse(i, &inverse_[j * pitch_]);
        TDCC_UNROLL
        for (size_t r = 0; r < kBlock; ++r) {
          TDCC_UNROLL
          for (size_t c = 0; c < kBlock; ++c) {
            tile.at[r][c] = static_cast<ScalarOf<Value>>(count) * tile.at[r][c] - corner[r * pitch_ + c];
          }
        }
        storeTile(tile, corner, pitch_);
      }
    }
  }

  size_t n_;
  size_t padded_;
  size_t pitch_;
  Array<Value> factor_;
  Array<Value> panel_;  // Four rows.
  Array<Value> inverse_;
  Array<Value> columns_;
};

}  // namespace tdcc::TDCC_SIMD
