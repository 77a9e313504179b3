// D_t and F_t of correlation.h for one mode. Every thread runs the recursion over all dates, its own or not:
// that costs little beside the factorisations, and gives the same bits however the dates are shared.
#pragma once

#include "moments_pass.h"

namespace tdcc::TDCC_SIMD {

template <class Value>
class DccRecursion {
 public:
  // One D for each β. F is kept for the first, if `withSlope`.
  DccRecursion(const TensorSample& sample, size_t k, const double* intercept, std::vector<double> betas,
               bool withSlope)
      : n_(sample.modes()[k].size),
        moments_(sample, k),
        intercept_(sample.modes()[k].packedSize()),
        betas_(std::move(betas)),
        slope_(withSlope ? sample.modes()[k].packedSize() : 0),
        scales_(n_) {
    packLower(intercept, n_, intercept_.data());
    for (size_t i = 0; i < betas_.size(); ++i) deviations_.emplace_back(sample.modes()[k].packedSize());
  }

  void advanceTo(size_t date) {
    const auto* intercept = reinterpret_cast<const Lanes*>(intercept_.data());
    for (; date_ < date; ++date_) {
      const auto* moment = reinterpret_cast<const Lanes*>(moments_.at(date_));
      for (size_t b = 0; b < betas_.size(); ++b) {
        const double beta = betas_[b];
        const Lanes* deviation = deviations_[b].at(date_);
        if (b == 0) {
          const Lanes* slope = slope_.at(date_);
          Lanes* nextSlope = slope_.at(date_ + 1);
          const size_t vectors = slope_.vectors();
          for (size_t i = 0; i < vectors; ++i) nextSlope[i] = deviation[i] + beta * slope[i];
        }
        Lanes* next = deviations_[b].at(date_ + 1);
        const size_t vectors = deviations_[b].vectors();
        for (size_t i = 0; i < vectors; ++i) next[i] = (moment[i] - intercept[i]) + beta * deviation[i];
      }
    }
  }

  // R_t for the group, from Q_t = C + α D_t with the β at `betaIndex`.
  void correlation(double alpha, size_t betaIndex, Value* __restrict out) {
    const LaneRows<Value> deviation = deviations_[betaIndex].group();
    const double* intercept = intercept_.data();
    Value* scales = scales_.data();
    for (size_t i = 0, diagonal = 0; i < n_; diagonal += ++i + 1) {
      scales[i] = 1 / squareRoot(intercept[diagonal] + alpha * deviation[diagonal]);
    }
    for (size_t i = 0, row = 0; i < n_; row += ++i) {
      for (size_t j = 0; j < i; ++j) {
        out[i * n_ + j] = (intercept[row + j] + alpha * deviation[row + j]) * scales[i] * scales[j];
      }
      out[i * n_ + i] = splat<Value>(1);
    }
  }

  // The log-likelihood's derivatives in α and β, given the sensitivity W to the last `correlation`.
  // With u = diag(Q)^(−1/2), ∂R_ij = u_i u_j [∂Q_ij − Q_ij (u_i² ∂Q_ii + u_j² ∂Q_jj) / 2].
  void scores(double alpha, const Value* sensitivity, Value* rowSums, Value* out) const {
    const LaneRows<Value> deviation = deviations_[0].group();
    const LaneRows<Value> slope = slope_.group();
    const double* intercept = intercept_.data();
    const Value* scales = scales_.data();
    Value byAlpha{}, byBeta{};
    for (size_t i = 0, row = 0; i < n_; row += ++i) {
      Value rowSum{}, rowAlpha{}, rowBeta{};
      for (size_t j = 0; j < i; ++j) {
        const Value weight = sensitivity[i * n_ + j] * scales[i] * scales[j];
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
  size_t n_;
  MomentReader moments_;
  Buffer intercept_;
  std::vector<double> betas_;
  std::vector<History<Value>> deviations_;
  History<Value> slope_;
  Array<Value> scales_;
  size_t date_ = 0;
};

}  // namespace tdcc::TDCC_SIMD
