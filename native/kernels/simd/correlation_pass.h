// The correlation log-likelihood and its per-date scores, on either algebra.
#pragma once

#include "dcc_recursion.h"

namespace tdcc::TDCC_SIMD {

template <class Algebra>
struct DccMode {
  using Value = typename Algebra::Value;

  const Mode& mode;
  double alpha;
  DccRecursion<Value> recursion;
  Algebra algebra;

  DccMode(const TensorSample& sample, size_t k, const ModeParameters& parameters, std::vector<double> betas,
          bool withScores)
      : mode(sample.modes()[k]),
        alpha(parameters.alpha),
        recursion(sample, k, parameters.intercept, std::move(betas), withScores),
        algebra(mode) {}

  // Whitens the group's tensor in this mode, and returns M_k log|R_kt| summed over its dates.
  double whiten(DateGroups<Value>& group) {
    recursion.moveTo(group.first());
    recursion.select(0);
    recursion.correlation(alpha, algebra.matrix(), algebra.pitch());
    const double logDeterminant = algebra.factorize(group.count());
    algebra.whiten(mode, group.tensor());
    return static_cast<double>(mode.columns()) * logDeterminant;
  }
};

template <class Algebra>
void correlationPass(const TensorSample& sample, const std::vector<ModeParameters>& parameters,
                     TaskSums& sums, double* scores, TaskQueue& queue) {
  using Value = typename Algebra::Value;
  const size_t order = parameters.size();
  std::vector<DccMode<Algebra>> modes;
  modes.reserve(order);
  size_t largest = 0;
  for (size_t k = 0; k < order; ++k) {
    modes.emplace_back(sample, k, parameters[k], std::vector<double>{parameters[k].beta}, scores != nullptr);
    largest = std::max(largest, modes[k].mode.size);
  }
  Array<Value> rowSums(largest);

  for (DateGroups<Value> group(sample, Algebra::kDatesPerTask, queue); group.next();) {
    double* sum = sums.row(group.task());
    for (DccMode<Algebra>& mode : modes) sum[0] += mode.whiten(group);
    sum[1] += sumLanes(sumOfSquares(group.tensor(), sample.entries()), group.count());
    if (scores == nullptr) continue;

    for (size_t k = 0; k < order; ++k) {
      DccMode<Algebra>& mode = modes[k];
      Value pair[2];
      mode.recursion.scores(mode.alpha, mode.algebra.sensitivity(mode.mode, group.tensor()),
                            mode.algebra.pitch(), rowSums.data(), pair);
      for (size_t l = 0; l < group.count(); ++l) {
        double* out = scores + 2 * ((group.first() + l) * order + k);
        out[0] = lane(pair[0], l);
        out[1] = lane(pair[1], l);
      }
    }
  }
}

}  // namespace tdcc::TDCC_SIMD
