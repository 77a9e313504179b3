// The correlation log-likelihood and its per-date scores, for any algebra and recursion.
#pragma once

#include "mode_correlations.h"
#include "tails.h"

namespace tdcc::TDCC_SIMD {

template <class Algebra, template <class> class Sums>
void correlationPass(const TensorSample& sample, const CorrelationModel& model, TaskSums& sums,
                     double* scores, TaskQueue& queue) {
  using Value = typename Algebra::Value;
  constexpr size_t kWeights = Sums<Value>::kWeights;
  const size_t order = model.modes.size(), width = model.parameterCount();
  const Tails tails{model.degrees, static_cast<double>(sample.entries())};
  std::vector<ModeCorrelations<Algebra, Sums<Value>>> modes;
  modes.reserve(order);
  for (size_t k = 0; k < order; ++k) {
    modes.emplace_back(sample, model, k, std::vector<double>{model.modes[k].beta}, scores != nullptr);
  }

  for (DateGroups<Value> group(sample, Algebra::kDatesPerTask, queue); group.next();) {
    double* sum = sums.row(group.task());
    // Another thread zeroed it, so it is in that one's cache.
    __builtin_prefetch(sum, 1);
    double logDeterminants = 0;
    for (auto& mode : modes) logDeterminants += mode.whiten(group);
    const Value quadratic = sumOfSquares(group.tensor(), sample.entries());
    sum[0] += logDeterminants + tails.penalty(quadratic, group.count());
    sum[1] += sumLanes(quadratic, group.count());
    if (scores == nullptr) continue;

    double* rows = scores + group.first() * width;
    if (!tails.normal()) {
      // A t's scores in R are the normal's for returns that are scaled by the root of their weight.
      const Value weight = tails.weight(quadratic), root = weight * inverseRoot(weight);
      for (size_t i = 0; i < sample.entries(); ++i) group.tensor()[i] *= root;
      for (size_t l = 0; l < group.count(); ++l) {
        rows[(l + 1) * width - 1] =
            tails.score(std::log(tails.growth(lane(quadratic, l))), lane(weight * quadratic, l));
      }
    }
    for (size_t k = 0; k < order; ++k) {
      Value own[kWeights];
      modes[k].scores(group.tensor(), own);
      for (size_t l = 0; l < group.count(); ++l) {
        for (size_t p = 0; p < kWeights; ++p) rows[l * width + k * kWeights + p] = lane(own[p], l);
      }
    }
  }
}

}  // namespace tdcc::TDCC_SIMD
