#include "matrix_garch.h"

#include <numeric>

#include "simd/dispatch.h"

namespace tdcc {

size_t matrixGarchParameterCount(const TensorSample& sample) {
  size_t count = 3;
  for (const Mode& mode : sample.modes()) count += 3 * mode.packedSize();
  return count;
}

MatrixGarchValue evaluateMatrixGarch(const Run& run, const TensorSample& sample, const double* parameters,
                                     double* gradient) {
  const size_t length = sample.length();
  const double omega = parameters[0];
  const double a = parameters[1];
  const double b = parameters[2];

  // Each date's y and its derivatives in (ω, a, b).
  std::vector<double> trace(4 * length);
  double shock = sample.sumOfSquares() / static_cast<double>(length);
  const double start[4] = {shock, 0, 0, 0};
  const double* previous = start;
  for (size_t t = 0; t < length; ++t) {
    double* current = &trace[4 * t];
    current[0] = omega + a * shock + b * previous[0];
    current[1] = 1 + b * previous[1];
    current[2] = shock + b * previous[2];
    current[3] = previous[0] + b * previous[3];
    shock = std::transform_reduce(sample.row(t), sample.row(t) + sample.entries(), sample.row(t), 0.0);
    previous = current;
  }

  const DateKernels& dates = sample.kernels(run);
  TaskSums values(ceilDivide(length, kMatrixGarchDatesPerTask), 2);
  TaskSums gradients(values.tasks(), matrixGarchParameterCount(sample));
  shareTasks(run, values.tasks(), [&](TaskQueue& queue) {
    dates.matrixGarch(sample, parameters, trace.data(), values, gradients, queue);
  });
  gradients.total(gradient);
  double totals[2];
  values.total(totals);
  const auto [logDeterminant, quadratic] = totals;
  return {-0.5 * (kLogTwoPi * static_cast<double>(length * sample.entries()) + logDeterminant + quadratic),
          quadratic};
}

}  // namespace tdcc
