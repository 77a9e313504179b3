// D_t and F_t of correlation.h, for any series of symmetric matrices. Every thread runs it over all dates,
// its own or not: that costs little beside the factorisations, and gives the same bits however the dates are
// shared.
#pragma once

#include "moments_pass.h"

namespace tdcc::TDCC_SIMD {

// `Source` has the members of a MomentReader.
template <class Value, class Source = MomentReader<Value>>
class DecayedSum {
  static constexpr size_t kDates = kLanesOf<Value>;
  using Scalar = ScalarOf<Value>;
  using Elements = VectorOf<Value>;

 public:
  // One D for each β, around the n × n `mean`. With `withSlope` there must be only one, and F is kept too.
  DecayedSum(Source source, size_t n, const double* mean, std::vector<double> betas, bool withSlope)
      : size_(padToLine<Scalar>(n * (n + 1) / 2)),
        withSlope_(withSlope),
        source_(std::move(source)),
        mean_(size_),
        betas_(std::move(betas)),
        states_(size_ * (withSlope ? 2 : betas_.size())),
        deviation_(size_),
        slope_(withSlope ? size_ : 0) {
    packLower(mean, n, mean_.data());
  }

  // Moves to the group that starts at `date`. `select` must then be called once for each β.
  void moveTo(size_t date) {
    for (source_.load(date_); date_ < date; source_.load(date_ += kDates)) {
      for (size_t b = 0; b < betas_.size(); ++b) withSlope_ ? run<true, false>(b) : run<false, false>(b);
    }
    date_ += kDates;
  }

  // Makes the group's D, and F, for one β.
  void select(size_t betaIndex) { withSlope_ ? run<true, true>(betaIndex) : run<false, true>(betaIndex); }

  // Each is packed.
  struct Terms {
    const Scalar* mean;
    const Value* deviation;
    const Value* slope;
  };
  Terms terms() const { return {mean_.data(), deviation_.data(), slope_.data()}; }

 private:
  // Takes one β's state through the loaded dates, with elements in the lanes.
  template <bool WithSlope, bool Keep>
  void run(size_t betaIndex) {
    // A float holds 1 − β to full precision, and not β.
    const auto decay = static_cast<Scalar>(1 - betas_[betaIndex]);
    const Scalar beta = 1 - decay;
    const LaneRows<Value> moments = source_.rows();
    const auto* mean = reinterpret_cast<const Elements*>(mean_.data());
    auto* state = reinterpret_cast<Elements*>(states_.data() + betaIndex * size_);
    const size_t vectors = size_ / kLanesOf<Elements>;
    for (size_t i = 0; i < vectors; ++i) {
      Elements deviations[kDates], slopes[kDates];
      Elements deviation = state[i];
      Elements slope = WithSlope ? state[vectors + i] : Elements{};
      TDCC_UNROLL
      for (size_t l = 0; l < kDates; ++l) {
        deviations[l] = deviation;
        slopes[l] = slope;
        slope = deviation + beta * slope;
        deviation = (reinterpret_cast<const Elements*>(moments.rows[l])[i] - mean[i]) +
                    (deviation - decay * deviation);
      }
      state[i] = deviation;
      if (WithSlope) state[vectors + i] = slope;
      if (Keep) storeTransposed(deviations, &deviation_[i * kLanesOf<Elements>]);
      if (Keep && WithSlope) storeTransposed(slopes, &slope_[i * kLanesOf<Elements>]);
    }
  }

  size_t size_;  // Of a packed matrix, with its padding.
  bool withSlope_;
  Source source_;
  Array<Scalar> mean_;
  std::vector<double> betas_;
  Array<Scalar> states_;  // At `date_`: each β's D, or D and then F.
  Array<Value> deviation_;
  Array<Value> slope_;
  size_t date_ = 0;
};

}  // namespace tdcc::TDCC_SIMD
