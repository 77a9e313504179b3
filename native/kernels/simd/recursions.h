// The table of recursions: for each pass, what it is compiled with.
#pragma once

#include "adcc.h"
#include "cdcc.h"
#include "composite_pass.h"
#include "correlation_pass.h"
#include "deco.h"
#include "scan_pass.h"

namespace tdcc::TDCC_SIMD {

template <class Algebra>
void anyCorrelationPass(const TensorSample& sample, const CorrelationModel& model, TaskSums& sums,
                        double* scores, TaskQueue& queue) {
  // In the order of `Recursion`.
  static constexpr std::array kPasses{&correlationPass<Algebra, DccMode>, &correlationPass<Algebra, AdccMode>,
                                      &correlationPass<Algebra, CdccMode>,
                                      &correlationPass<Equicorrelation<Algebra>, DccMode>};
  kPasses.at(static_cast<size_t>(model.recursion))(sample, model, sums, scores, queue);
}

template <class Algebra>
void anyScanPass(const TensorSample& sample, const CorrelationModel& model,
                 const std::vector<ScanPoint>& points, TaskSums& sums, TaskQueue& queue) {
  static constexpr std::array kPasses{&scanPass<Algebra, DccMode>, &scanPass<Algebra, AdccMode>};
  kPasses.at(static_cast<size_t>(model.recursion))(sample, model, points, sums, queue);
}

template <bool Student>
constexpr std::array kCompositePasses{&compositePass<DccPairs, Student>, &compositePass<AdccPairs, Student>,
                                      &compositePass<CdccPairs, Student>};

inline void anyCompositePass(const TensorSample& sample, const CorrelationModel& model, TaskSums& values,
                             TaskSums& scores, TaskQueue& queue) {
  const auto& passes = model.degrees > 0 ? kCompositePasses<true> : kCompositePasses<false>;
  passes.at(static_cast<size_t>(model.recursion))(sample, model, values, scores, queue);
}

}  // namespace tdcc::TDCC_SIMD
