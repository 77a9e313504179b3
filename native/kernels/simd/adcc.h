// The asymmetric recursion: Q gains γ times the decayed sum of the negative parts' products.
#pragma once

#include "dcc.h"

namespace tdcc::TDCC_SIMD {

template <class Value, class Sum>
struct AdccFormulas {
  DccFormulas<Value, Sum> plain;
  Sum negative;
  double gamma;

  TDCC_INLINE Value q(size_t at) const { return plain.q(at) + gamma * negative.deviation[at]; }
  TDCC_INLINE void slopes(size_t at, Value* out) const {
    plain.slopes(at, out);
    out[1] += gamma * negative.slope[at];
    out[2] = negative.deviation[at];
  }
};

template <class Value>
class AdccMode {
  using Sum = DecayedSum<Value>;

 public:
  static constexpr size_t kWeights = weightCount(Recursion::adcc);

  AdccMode(const TensorSample& sample, const CorrelationModel& model, size_t k,
           const std::vector<double>& betas, bool withSlopes)
      : plain_(sample, model, k, betas, withSlopes),
        negative_({*model.negatives, k}, sample.modes()[k].size, model.modes[k].negativeMean, betas,
                  withSlopes) {}

  void moveTo(size_t date) {
    plain_.moveTo(date);
    negative_.moveTo(date);
  }

  void select(size_t betaIndex) {
    plain_.select(betaIndex);
    negative_.select(betaIndex);
  }

  AdccFormulas<Value, typename Sum::Terms> at(const ModeWeights& weights) const {
    return {plain_.at(weights), negative_.terms(), weights.gamma};
  }

 private:
  DccMode<Value> plain_;
  Sum negative_;
};

struct AdccPairs {
  static constexpr size_t kWeights = weightCount(Recursion::adcc);
  DccPairs plain, negative;

  void start(const PairLanes& pairs, const CorrelationModel& model) {
    plain.start(pairs, model);
    pairs.blocksOf(model.modes[0].negativeMean, negative.sum.mean);
  }

  TDCC_INLINE AdccFormulas<Lanes, const PairSum&> at(const ModeWeights& weights) const {
    return {plain.at(weights), negative.sum, weights.gamma};
  }

  // Written so that a missing return stays NaN.
  TDCC_INLINE void advance(Lanes x, Lanes y, const ModeWeights& weights) {
    plain.advance(x, y, weights);
    negative.advance(x > 0 ? Lanes{} : x, y > 0 ? Lanes{} : y, weights);
  }
};

}  // namespace tdcc::TDCC_SIMD
