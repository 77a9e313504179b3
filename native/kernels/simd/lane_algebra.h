// One mode's per-date algebra with one date in each lane. OpenBlasAlgebra has the same members.
// Matrices are n × n with rows `pitch()` apart, and only their lower triangles count.
#pragma once

#include "date_group.h"
#include "lane_small.h"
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
        small_(n_ <= kLargestSmall ? &SmallAlgebra<Value>::of(n_) : nullptr),
        pitch_(small_ ? kSmallPitch : pitchOf(n_)),
        factor_(padded_ * pitch_),
        panel_(small_ ? Array<Value>() : Array<Value>(kBlock * pitch_)) {}

  // Fill this with a matrix R, and then call `factorize`.
  Value* matrix() { return factor_.data(); }
  size_t pitch() const { return pitch_; }

  // R = L L'. Returns log|R| summed over the first `dates` lanes. Where R is not positive definite,
  // whatever is whitened with it is not finite.
  double factorize(size_t dates) {
    LogProduct<Value> pivots;
    small_ ? small_->cholesky(factor_.data(), pivots) : laneCholesky(factor_.data(), n_, pivots);
    return pivots.log(0, dates);
  }

  // L⁻¹ times each column of the unfolding of `source`, which may be `tensor`.
  void whiten(const Mode& mode, const Value* source, Value* tensor) {
    if (small_) {
      small_->forward(factor_.data(), {mode.starts.data(), mode.columns(), mode.stride}, source, tensor);
      return;
    }
    for (size_t first = 0; first < mode.columns(); first += kBlock) {
      const size_t count = loadPanel(mode, source, first, 0);
      solveRows(factor_.data(), n_, 0, panel_.data());
      for (size_t c = 0; c < count; ++c) {
        copyStrided(&panel_[c * pitch_], 1, tensor + mode.starts[first + c], mode.stride, n_);
      }
    }
  }

  // Σ v'R⁻¹v over the columns of an unfolding whose stride is 1. If `triangular`, column m is zero before its
  // element m.
  Value quadratic(const Mode& mode, const Value* tensor, bool triangular) {
    Value total{};
    if (small_) {
      for (size_t m = 0; m < mode.columns(); ++m) {
        const size_t from = triangular ? m : 0;
        const auto kernel = smallQuadratic<Value>(n_ - from, std::make_index_sequence<kLargestSmall>());
        total += kernel(&factor_[from * (pitch_ + 1)], tensor + mode.starts[m] + from);
      }
      return total;
    }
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
  // whitened unfolding Z. It may take the factor's place.
  const Value* sensitivity(const Mode& mode, const Value* whitened) {
    if (inverse_.data() == nullptr) {
      inverse_ = Array<Value>(padded_ * pitch_);
      if (mode.thin() && !small_) columns_ = Array<Value>(padded_ * pitchOf(mode.columns()));
    }
    if (small_) return sensitivityBySubstitution(mode, whitened);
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

  // M I − Z Z', in full.
  void makeMiddle(const Mode& mode, const Value* whitened, Value* middle) const {
    const size_t n = n_, pitch = pitch_;
    laneGram(mode, whitened, middle, pitch);
    for (size_t i = 0; i < n; ++i) {
      for (size_t j = 0; j < i; ++j) middle[j * pitch + i] = middle[i * pitch + j] = -middle[i * pitch + j];
      middle[i * pitch + i] = splat<Value>(static_cast<double>(mode.columns())) - middle[i * pitch + i];
    }
  }

  // With no need of U: by back substitution along the rows, and then down the columns.
  const Value* sensitivityBySubstitution(const Mode& mode, const Value* whitened) {
    Value* middle = inverse_.data();
    makeMiddle(mode, whitened, middle);
    size_t rows[kLargestSmall], columns[kLargestSmall];
    for (size_t i = 0; i < n_; ++i) {
      rows[i] = i * pitch_;
      columns[i] = i;
    }
    small_->backward(factor_.data(), {rows, n_, 1}, middle, middle);
    small_->backward(factor_.data(), {columns, n_, pitch_}, middle, middle);
    return middle;
  }

  // Column block j of the result replaces that of the middle matrix, which no later block needs.
  void sensitivityByGram(const Mode& mode, const Value* whitened) {
    Value* middle = factor_.data();
    makeMiddle(mode, whitened, middle);
    const size_t n = n_, pitch = pitch_;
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
  const SmallAlgebra<Value>* small_;  // Null for a larger matrix, which goes by tiles.
  size_t pitch_;
  Array<Value> factor_;
  Array<Value> panel_;    // Four rows.
  Array<Value> inverse_;  // Or a small matrix's sensitivity.
  Array<Value> columns_;
};

}  // namespace tdcc::TDCC_SIMD
