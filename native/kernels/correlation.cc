#include "correlation.h"

#include "simd/dispatch.h"

namespace tdcc {

CorrelationValue evaluateCorrelation(const Run& run, const TensorSample& sample,
                                     const CorrelationModel& model, double* scores) {
  const DateKernels& dates = sample.kernels(run);
  TaskSums sums(dates.taskCount(sample.length()), 2);
  if (model.rough) sample.keepSingles(run);
  const auto pass = model.rough ? run.simd->roughCorrelation : dates.correlation;
  shareTasks(run, sums.tasks(), [&](TaskQueue& queue) { pass(sample, model, sums, scores, queue); });
  double totals[2];
  sums.total(totals);
  const auto [deviance, quadratic] = totals;
  return {-0.5 * (deviance - sample.sumOfSquares()), quadratic};
}

void scanCorrelation(const Run& run, const TensorSample& sample, const CorrelationModel& model,
                     const std::vector<ScanPoint>& points, double* logLikelihoods) {
  const DateKernels& dates = sample.kernels(run);
  TaskSums sums(dates.taskCount(sample.length()), points.size());
  shareTasks(run, sums.tasks(), [&](TaskQueue& queue) { dates.scan(sample, model, points, sums, queue); });
  sums.total(logLikelihoods);
  for (size_t i = 0; i < points.size(); ++i) {
    logLikelihoods[i] = -0.5 * (logLikelihoods[i] - sample.sumOfSquares());
  }
}

double evaluateComposite(const Run& run, const TensorSample& sample, const CorrelationModel& model,
                         double* scores) {
  const size_t scoreCount = model.parameterCount() * sample.length();
  TaskSums values(ceilDivide(sample.entries() - 1, kEntriesPerTask), 1);
  TaskSums scoreSums(values.tasks(), scoreCount);
  shareTasks(run, values.tasks(),
             [&](TaskQueue& queue) { run.simd->composite(sample, model, values, scoreSums, queue); });
  if (scores != nullptr) scoreSums.total(scores);
  double logLikelihood = 0;
  values.total(&logLikelihood);
  return logLikelihood;
}

}  // namespace tdcc
