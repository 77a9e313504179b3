// D_t and F_t of correlation.h for one mode. Every thread runs the recursion over all dates, its own or not:
// that costs little beside the factorisations, and gives the same bits however the dates are shared.
#pragma once

#include "moments_pass.h"

namespace tdcc::TDCC_SIMD {

template <class Value>
class DccRecursion {
  static constexpr size_t kDates = kLanesOf<Value>;

 public:
  // One D for each β. With `withSlope` there must be only one, and F is kept too.
  DccRecursion(const TensorSample& sample, size_t k, const double* intercept, std::vector<double> betas,
               bool withSlope)
      : n_(sample.modes()[k].size),
        size_(padToLine(sample.modes()[k].packedSize())),
        withSlope_(withSlope),
        moments_(sample, k),
        intercept_(size_),
        betas_(std::move(betas)),
        states_(size_ * (withSlope ? 2 : betas_.size())),
        deviation_(size_),
        slope_(withSlope ? size_ : 0),
        scales_(n_) {
    packLower(intercept, n_, intercept_.data());
  }

  // Moves to the group that starts at `date`. `select` must then be called once for each β.
  void moveTo(size_t date) {
    for (moments_.load(date_); date_ < date; moments_.load(date_ += kDates)) {
      for (size_t b = 0; b < betas_.size(); ++b) withSlope_ ? run<true, false>(b) : run<false, false>(b);
    }
    date_ += kDates;
  }

  // Makes the group's D, and F, for one β.
  void select(size_t betaIndex) { withSlope_ ? run<true, true>(betaIndex) : run<false, true>(betaIndex); }

  // R_t for the group, from Q_t = C + α D_t.
  void correlation(double alpha, Value* __restrict out, size_t pitch) {
    const Value* deviation = deviation_.data();
    const double* intercept = intercept_.data();
    Value* scales = scales_.data();
    const size_t n = n_;
    for (size_t i = 0, diagonal = 0; i < n; diagonal += ++i + 1) {
      scales[i] = inverseRoot(intercept[diagonal] + alpha * deviation[diagonal]);
    }
    for (size_t i = 0, row = 0; i < n; row += ++i) {
      for (size_t j = 0; j < i; ++j) {
        out[i * pitch + j] = (intercept[row + j] + alpha * deviation[row + j]) * scales[i] * scales[j];
      }
      out[i * pitch + i] = splat<Value>(1);
    }
  }

  // The log-likelihood's derivatives in α and β, given the sensitivity W to the last `correlation`.
  // With u = diag(Q)^(−1/2), ∂R_ij = u_i u_j [∂Q_ij − Q_ij (u_i² ∂Q_ii + u_j² ∂Q_jj) / 2].
  void scores(double alpha, const Value* sensitivity, size_t pitch, Value* __restrict rowSums,
              Value* out) const {
    const Value* deviation = deviation_.data();
    const Value* slope = slope_.data();
    const double* intercept = intercept_.data();
    const Value* scales = scales_.data();
    Value byAlpha{}, byBeta{};
    for (size_t i = 0, row = 0; i < n_; row += ++i) {
      Value rowSum{}, rowAlpha{}, rowBeta{};
      for (size_t j = 0; j < i; ++j) {
        const Value weight = sensitivity[i * pitch + j] * scales[i] * scales[j];
        const Value element = deviation[row + j];
        const Value weighted = weight * (intercept[row + j] + alpha * element);
        rowAlpha += weight * element;
        rowBeta += weight * slope[row + j];
        rowSum += weighted;
        rowSums[j] += weighted;
      }
      rowSums[i] = rowSum;
      byAlpha += rowAlpha;
      byBeta += rowBeta;
    }
    for (size_t i = 0, diagonal = 0; i < n_; diagonal += ++i + 1) {
      const Value weight = 0.5 * rowSums[i] * scales[i] * scales[i];
      byAlpha -= weight * deviation[diagonal];
      byBeta -= weight * slope[diagonal];
    }
    out[0] = -byAlpha;
    out[1] = -alpha * byBeta;
  }

 private:
  // Takes one β's state through the loaded dates, with elements in the lanes.
  template <bool WithSlope, bool Keep>
  void run(size_t betaIndex) {
    const double beta = betas_[betaIndex];
    const LaneRows<Value> moments = moments_.rows();
    const auto* intercept = reinterpret_cast<const Lanes*>(intercept_.data());
    auto* state = reinterpret_cast<Lanes*>(states_.data() + betaIndex * size_);
    const size_t vectors = size_ / kWidth;
    for (size_t i = 0; i < vectors; ++i) {
      Lanes deviations[kDates], slopes[kDates];
      Lanes deviation = state[i];
      Lanes slope = WithSlope ? state[vectors + i] : Lanes{};
      TDCC_UNROLL
      for (size_t l = 0; l < kDates; ++l) {
        deviations[l] = deviation;
        slopes[l] = slope;
        slope = deviation + beta * slope;
        deviation = (reinterpret_cast<const Lanes*>(moments.rows[l])[i] - intercept[i]) + beta * deviation;
      }
      state[i] = deviation;
      if (WithSlope) state[vectors + i] = slope;
      if (Keep) storeTransposed(deviations, &deviation_[i * kWidth]);
      if (Keep && WithSlope) storeTransposed(slopes, &slope_[i * kWidth]);
    }
  }

  size_t n_;
  size_t size_;  // Of a packed matrix, with its padding.
  bool withSlope_;
  MomentReader<Value> moments_;
  Buffer intercept_;
  std::vector<double> betas_;
  Buffer states_;  // At `date_`: each β's D, or D and then F.
  Array<Value> deviation_;
  Array<Value> slope_;
  Array<Value> scales_;
  size_t date_ = 0;
};

}  // namespace tdcc::TDCC_SIMD
