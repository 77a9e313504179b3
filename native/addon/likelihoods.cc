// The likelihoods of a tensor sample: DCC, composite DCC and matrix GARCH.
#include "../kernels/correlation.h"
#include "../kernels/matrix_garch.h"
#include "addon.h"

namespace tdcc::addon {
namespace {

using SampleHandle = Handle<TensorSample>;

// (values, shape, path) → sample
Napi::Value createSample(const Napi::CallbackInfo& info) {
  const Shape shape = shapeOf(info[1]);
  const std::string path = text(info[2], "path");
  if (path != "lanes" && path != "openblas") refuse(info.Env(), "path", "lanes or openblas");
  const Span<double> values = doubles(info[0], "values");
  const size_t length = rowCount(info.Env(), values, "values", entryCount(shape));
  return SampleHandle::wrap(info.Env(),
                            std::make_unique<TensorSample>(currentRun(info.Env()), values.data, length, shape,
                                                           path == "lanes" ? Path::lanes : Path::openblas));
}

// (sample, mode, weights, out)
Napi::Value weightedMoment(const Napi::CallbackInfo& info) {
  const TensorSample& sample = SampleHandle::unwrap(info[0]);
  const size_t k = integer(info[1], "mode", 0, sample.modes().size() - 1);
  const size_t n = sample.modes()[k].size;
  sample.weightedMoment(currentRun(info.Env()), k, doubles(info[2], "weights", sample.length()),
                        doubles(info[3], "out", n * n));
  return info.Env().Undefined();
}

struct Problem {
  const TensorSample& sample;
  std::vector<ModeParameters> modes;

  double* scores(const Napi::Value& value) const {
    return value.IsNull() ? nullptr : doubles(value, "scores", 2 * modes.size() * sample.length());
  }
};

// (sample, intercepts, [α_1, β_1, …], …)
Problem problemOf(const Napi::CallbackInfo& info) {
  const size_t order = SampleHandle::unwrap(info[0]).modes().size();
  const std::vector<Napi::Value> intercepts = list(info[1], "intercepts", order);
  Problem problem{SampleHandle::unwrap(info[0]), {}};
  const double* dynamics = doubles(info[2], "dynamics", 2 * order);
  for (size_t k = 0; k < order; ++k) {
    const size_t n = problem.sample.modes()[k].size;
    problem.modes.push_back(
        {doubles(intercepts[k], "intercept", n * n), dynamics[2 * k], dynamics[2 * k + 1]});
  }
  return problem;
}

Napi::Value valueObject(Napi::Env env, double logLikelihood, double quadratic) {
  Napi::Object result = Napi::Object::New(env);
  result.Set("logLikelihood", logLikelihood);
  result.Set("quadratic", quadratic);
  return result;
}

// (…problem, scores or null) → { logLikelihood, quadratic }
Napi::Value correlation(const Napi::CallbackInfo& info) {
  const Problem problem = problemOf(info);
  const CorrelationValue value =
      evaluateCorrelation(currentRun(info.Env()), problem.sample, problem.modes, problem.scores(info[3]));
  return valueObject(info.Env(), value.logLikelihood, value.quadratic);
}

// (…problem, rows of [mode, α, β], out)
Napi::Value scan(const Napi::CallbackInfo& info) {
  const Problem problem = problemOf(info);
  const Span<double> rows = doubles(info[3], "points");
  std::vector<ScanPoint> points(rowCount(info.Env(), rows, "points", 3));
  for (size_t i = 0; i < points.size(); ++i) {
    const double* row = rows.data + 3 * i;
    if (!(row[0] >= 0 && row[0] < static_cast<double>(problem.modes.size()))) {
      refuse(info.Env(), "points", "modes of the sample");
    }
    points[i] = {static_cast<size_t>(row[0]), row[1], row[2]};
  }
  scanCorrelation(currentRun(info.Env()), problem.sample, problem.modes, points,
                  doubles(info[4], "out", points.size()));
  return info.Env().Undefined();
}

// (…problem, scores or null) → log-likelihood
Napi::Value composite(const Napi::CallbackInfo& info) {
  const Problem problem = problemOf(info);
  if (problem.modes.size() != 1) refuse(info.Env(), "sample", "a series of vectors");
  return Napi::Number::New(info.Env(), evaluateComposite(currentRun(info.Env()), problem.sample,
                                                         problem.modes[0], problem.scores(info[3])));
}

// (sample, parameters, gradient) → { logLikelihood, quadratic }
Napi::Value matrixGarch(const Napi::CallbackInfo& info) {
  const TensorSample& sample = SampleHandle::unwrap(info[0]);
  const size_t count = matrixGarchParameterCount(sample);
  const MatrixGarchValue value =
      evaluateMatrixGarch(currentRun(info.Env()), sample, doubles(info[1], "parameters", count),
                          doubles(info[2], "gradient", count));
  return valueObject(info.Env(), value.logLikelihood, value.quadratic);
}

}  // namespace

void exportLikelihoods(Napi::Object exports) {
  exportFunction(exports, "createTensorSample", createSample);
  exportFunction(exports, "releaseTensorSample", SampleHandle::release);
  exportFunction(exports, "weightedMoment", weightedMoment);
  exportFunction(exports, "correlationLikelihood", correlation);
  exportFunction(exports, "correlationScan", scan);
  exportFunction(exports, "compositeLikelihood", composite);
  exportFunction(exports, "matrixGarchLikelihood", matrixGarch);
}

}  // namespace tdcc::addon
