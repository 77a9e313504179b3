// Engle's recursion. Each recursion has these three parts: its formulas, and the sums that they read, for a
// whole mode and for pairs.
#pragma once

#include "decayed_sum.h"
#include "pairs.h"

namespace tdcc::TDCC_SIMD {

// An element of Q, and its derivatives in the weights.
template <class Value, class Sum>
struct DccFormulas {
  Sum sum;
  ScalarOf<Value> alpha;

  TDCC_INLINE Value q(size_t at) const { return sum.mean[at] + alpha * sum.deviation[at]; }
  TDCC_INLINE void slopes(size_t at, Value* out) const {
    out[0] = sum.deviation[at];
    out[1] = alpha * sum.slope[at];
  }
};

template <class Value>
class DccMode {
  using Sum = DecayedSum<Value>;

 public:
  static constexpr size_t kWeights = weightCount(Recursion::dcc);

  DccMode(const TensorSample& sample, const CorrelationModel& model, size_t k,
          const std::vector<double>& betas, bool withSlopes)
      : sum_({sample, k}, sample.modes()[k].size, model.modes[k].intercept, betas, withSlopes) {}

  void moveTo(size_t date) { sum_.moveTo(date); }
  void select(size_t betaIndex) { sum_.select(betaIndex); }
  DccFormulas<Value, typename Sum::Terms> at(const ModeWeights& weights) const {
    return {sum_.terms(), static_cast<ScalarOf<Value>>(weights.alpha)};
  }

 private:
  Sum sum_;
};

struct DccPairs {
  static constexpr size_t kWeights = weightCount(Recursion::dcc);
  PairSum sum;

  void start(const PairLanes& pairs, const CorrelationModel& model) {
    pairs.blocksOf(model.modes[0].intercept, sum.mean);
  }

  TDCC_INLINE DccFormulas<Lanes, const PairSum&> at(const ModeWeights& weights) const {
    return {sum, weights.alpha};
  }

  TDCC_INLINE void advance(Lanes x, Lanes y, const ModeWeights& weights) {
    Lanes products[kBlockSize];
    pairProducts(x, y, sum.mean, products);
    sum.advance(products, weights.beta);
  }
};

}  // namespace tdcc::TDCC_SIMD
