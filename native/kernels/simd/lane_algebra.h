// One mode's per-date algebra with one date in each lane. OpenBlasAlgebra has the same members.
// Matrices are n × n and row-major, and only their lower triangles count.
#pragma once

#include "lane_products.h"

namespace tdcc::TDCC_SIMD {

class LaneAlgebra {
 public:
  using Value = Lanes;
  static constexpr size_t kDatesPerTask = 16;

  explicit LaneAlgebra(const Mode& mode)
      : n_(mode.size), factor_(n_ * n_), inverse_(n_ * n_), middle_(n_ * n_), work_(n_ * n_) {}

  // Fill this with a matrix R, and then call `factorize`.
  Lanes* matrix() { return factor_.data(); }

  // R = L L'. Returns log|R| summed over the first `dates` lanes. Where R is not positive definite,
  // whatever is whitened with it is not finite.
  double factorize(size_t dates) {
    Lanes* factor = factor_.data();
    LogProduct pivots;
    for (size_t j = 0; j < n_; ++j) {
      Lanes reciprocal{};
      for (size_t first = j; first < n_; first += kBlock) {
        Lanes known[kBlock] = {};
        dots(n_ - first, {factor + j * n_, 1}, {factor + first * n_, 1}, n_, j, known);
        if (first == j) {
          const Lanes pivot = factor[j * n_ + j] - known[0];
          pivots.multiply(pivot);
          reciprocal = squareRoot(pivot) * (1 / pivot);
        }
        for (size_t i = first; i < std::min(n_, first + kBlock); ++i) {
          factor[i * n_ + j] = (factor[i * n_ + j] - known[i - first]) * reciprocal;
        }
      }
      factor[j * n_ + j] = reciprocal;
      if (j % kBlock == kBlock - 1) pivots.renormalize();
    }
    return pivots.log(0, dates);
  }

  // Each column of the unfolding becomes L⁻¹ times itself.
  void whiten(const Mode& mode, Lanes* tensor) { laneSubstitute(mode, factor_.data(), tensor); }

  // Each of `count` adjacent columns becomes L times itself.
  void colour(Lanes* columns, size_t count) {
    for (Lanes* column = columns; column < columns + count * n_; column += n_) {
      for (size_t i = n_; i-- > 0;) {
        Lanes sum = column[i] / factor_[i * n_ + i];
        for (size_t j = 0; j < i; ++j) sum += factor_[i * n_ + j] * column[j];
        column[i] = sum;
      }
    }
  }

  static void gram(const Mode& mode, const Lanes* tensor, Lanes* out) { laneGram(mode, tensor, out); }

  // The derivative of M log|R| + tr(R⁻¹G) in R, which is V'(M I − Z Z')V for V = L⁻¹ and the fully
  // whitened unfolding Z. The factor cannot be used afterwards.
  const Lanes* sensitivity(const Mode& mode, const Lanes* whitened) {
    invert();
    if (mode.thin()) {
      middleByColumns(mode, whitened);
    } else {
      middleByGram(mode, whitened);
    }
    for (size_t i = 0; i < n_; ++i) {
      for (size_t j = 0; j <= i; j += kBlock) {
        dots(i + 1 - j, {&inverse_[i * n_ + i], n_}, {&middle_[i * n_ + j], n_}, 1, n_ - i,
             &work_[i * n_ + j]);
      }
    }
    return work_.data();
  }

 private:
  // The upper triangle of inverse_ stays zero, so a block of columns can share one range of rows.
  void invert() {
    for (size_t i = 0; i < n_; ++i) {
      const Lanes reciprocal = factor_[i * n_ + i];
      Lanes* row = &inverse_[i * n_];
      for (size_t j = 0; j < i; j += kBlock) {
        dots(i - j, {&factor_[i * n_ + j], 1}, {&inverse_[j * n_ + j], n_}, 1, i - j, row + j);
      }
      for (size_t j = 0; j < i; ++j) row[j] *= -reciprocal;
      row[i] = reciprocal;
    }
  }

  // middle_ = (M I − Z Z') V
  void middleByGram(const Mode& mode, const Lanes* whitened) {
    laneGram(mode, whitened, work_.data());
    for (size_t i = 0; i < n_; ++i) {
      for (size_t j = 0; j < i; ++j) work_[j * n_ + i] = work_[i * n_ + j] = -work_[i * n_ + j];
      work_[i * n_ + i] = static_cast<double>(mode.columns()) - work_[i * n_ + i];
    }
    for (size_t i = 0; i < n_; ++i) {
      for (size_t j = 0; j <= i; j += kBlock) {
        dots(i + 1 - j, {&work_[i * n_ + j], 1}, {&inverse_[j * n_ + j], n_}, 1, n_ - j,
             &middle_[i * n_ + j]);
      }
    }
  }

  // The same as M V − Σ z (V'z)' over the few columns z.
  void middleByColumns(const Mode& mode, const Lanes* whitened) {
    for (size_t i = 0; i < n_; ++i) {
      for (size_t j = 0; j <= i; ++j) {
        middle_[i * n_ + j] = static_cast<double>(mode.columns()) * inverse_[i * n_ + j];
      }
    }
    for (const size_t start : mode.starts) {
      const Lanes* column = whitened + start;
      for (size_t j = 0; j < n_; j += kBlock) {
        dots(n_ - j, {column + j * mode.stride, mode.stride}, {&inverse_[j * n_ + j], n_}, 1, n_ - j,
             &work_[j]);
      }
      for (size_t i = 0; i < n_; ++i) {
        const Lanes element = column[i * mode.stride];
        for (size_t j = 0; j <= i; ++j) middle_[i * n_ + j] -= element * work_[j];
      }
    }
  }

  size_t n_;
  Array<Lanes> factor_;  // L, with the reciprocals of its diagonal.
  Array<Lanes> inverse_;
  Array<Lanes> middle_;
  Array<Lanes> work_;
};

}  // namespace tdcc::TDCC_SIMD
