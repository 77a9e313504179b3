// The likelihoods of a tensor sample: DCC, composite DCC and matrix GARCH.
#include <algorithm>
#include <array>

#include "../kernels/correlation.h"
#include "../kernels/matrix_garch.h"
#include "../kernels/vector_blocks.h"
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
  CorrelationModel model;

  double* scores(const Napi::Value& value) const {
    return value.IsNull() ? nullptr : doubles(value, "scores", model.parameterCount() * sample.length());
  }

  // A pass takes the recursions up to its `last`.
  void require(Napi::Env env, Recursion last) const {
    if (model.recursion > last) refuse(env, "recursion", "one that this pass takes");
  }

  void requireNegatives(Napi::Env env) const {
    if (model.recursion == Recursion::adcc && model.negatives == nullptr)
      refuse(env, "negatives", "a sample");
  }
};

Recursion recursionOf(const Napi::Value& value) {
  const std::string name = value.IsUndefined() ? "dcc" : text(value, "recursion");
  const std::array<std::string, 4> names{"dcc", "adcc", "cdcc", "deco"};
  const auto* const found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) refuse(value.Env(), "recursion", "dcc, adcc, cdcc or deco");
  return static_cast<Recursion>(found - names.begin());
}

bool isSet(const Napi::Value& value, const char* name) {
  return !value.IsUndefined() && boolean(value, name);
}

bool sameLayout(const TensorSample& a, const TensorSample& b) {
  const auto sameSize = [](const Mode& one, const Mode& other) { return one.size == other.size; };
  return a.length() == b.length() &&
         std::equal(a.modes().begin(), a.modes().end(), b.modes().begin(), b.modes().end(), sameSize);
}

ModeWeights weightsAt(const double* values, Recursion recursion) {
  return {values[0], values[1], weightCount(recursion) > 2 ? values[2] : 0};
}

// (sample, intercepts, parameters, …), with an optional object at `variantAt`:
// { recursion, student, rough, movingIntercepts, negativeMeans, negatives }
Problem problemOf(const Napi::CallbackInfo& info, size_t variantAt) {
  const size_t order = SampleHandle::unwrap(info[0]).modes().size();
  const Napi::Object variant =
      info[variantAt].IsObject() ? info[variantAt].As<Napi::Object>() : Napi::Object::New(info.Env());
  CorrelationModel model;
  model.recursion = recursionOf(variant.Get("recursion"));
  model.movingIntercepts = isSet(variant.Get("movingIntercepts"), "movingIntercepts");
  model.rough = isSet(variant.Get("rough"), "rough");
  const bool student = isSet(variant.Get("student"), "student");
  const Napi::Value negatives = variant.Get("negatives");
  const std::vector<Napi::Value> intercepts = list(info[1], "intercepts", order);
  const std::vector<Napi::Value> negativeMeans =
      model.recursion == Recursion::adcc ? list(variant.Get("negativeMeans"), "negativeMeans", order)
                                         : intercepts;

  const TensorSample& sample = SampleHandle::unwrap(info[0]);
  if (!negatives.IsUndefined()) {
    model.negatives = &SampleHandle::unwrap(negatives);
    if (!sameLayout(sample, *model.negatives))
      refuse(info.Env(), "negatives", "a sample of the same shape and length");
  }
  const size_t count = weightCount(model.recursion);
  const double* parameters = doubles(info[2], "dynamics", count * order + (student ? 1 : 0));
  if (student) model.degrees = parameters[count * order];
  if (student && !(model.degrees > 2)) refuse(info.Env(), "the degrees of freedom", "above 2");
  for (size_t k = 0; k < order; ++k) {
    const size_t n = sample.modes()[k].size;
    model.modes.push_back({weightsAt(parameters + count * k, model.recursion),
                           doubles(intercepts[k], "intercept", n * n),
                           doubles(negativeMeans[k], "negativeMean", n * n)});
  }
  return {sample, std::move(model)};
}

Napi::Value valueObject(Napi::Env env, double logLikelihood, double quadratic) {
  Napi::Object result = Napi::Object::New(env);
  result.Set("logLikelihood", logLikelihood);
  result.Set("quadratic", quadratic);
  return result;
}

// (…problem, scores or null, variant) → { logLikelihood, quadratic }
Napi::Value correlation(const Napi::CallbackInfo& info) {
  const Problem problem = problemOf(info, 4);
  problem.requireNegatives(info.Env());
  if (problem.model.rough) {
    problem.require(info.Env(), Recursion::dcc);
    if (problem.sample.path() != Path::lanes) refuse(info.Env(), "rough", "false on the path openblas");
  }
  const CorrelationValue value =
      evaluateCorrelation(currentRun(info.Env()), problem.sample, problem.model, problem.scores(info[3]));
  return valueObject(info.Env(), value.logLikelihood, value.quadratic);
}

// (…problem, rows of a mode and its weights, out, variant)
Napi::Value scan(const Napi::CallbackInfo& info) {
  const Problem problem = problemOf(info, 5);
  problem.require(info.Env(), Recursion::adcc);
  problem.requireNegatives(info.Env());
  const size_t width = 1 + weightCount(problem.model.recursion);
  const Span<double> rows = doubles(info[3], "points");
  std::vector<ScanPoint> points(rowCount(info.Env(), rows, "points", width));
  for (size_t i = 0; i < points.size(); ++i) {
    const double* row = rows.data + width * i;
    if (!(row[0] >= 0 && row[0] < static_cast<double>(problem.model.modes.size()))) {
      refuse(info.Env(), "points", "modes of the sample");
    }
    points[i] = {weightsAt(row + 1, problem.model.recursion), static_cast<size_t>(row[0])};
  }
  scanCorrelation(currentRun(info.Env()), problem.sample, problem.model, points,
                  doubles(info[4], "out", points.size()));
  return info.Env().Undefined();
}

// (…problem, scores or null, variant) → log-likelihood
Napi::Value composite(const Napi::CallbackInfo& info) {
  const Problem problem = problemOf(info, 4);
  problem.require(info.Env(), Recursion::cdcc);
  if (problem.model.modes.size() != 1) refuse(info.Env(), "sample", "a series of vectors");
  return Napi::Number::New(info.Env(), evaluateComposite(currentRun(info.Env()), problem.sample,
                                                         problem.model, problem.scores(info[3])));
}

// (sample, intercept, [β, α_1, α_2, …], out)
Napi::Value blockTerms(const Napi::CallbackInfo& info) {
  const TensorSample& sample = SampleHandle::unwrap(info[0]);
  const Span<double> weights = doubles(info[2], "weights");
  if (weights.size < 2) refuse(info.Env(), "weights", "a β and at least one α");
  const BlockProblem problem{doubles(info[1], "intercept", sample.entries() * sample.entries()),
                             weights.data[0],
                             {weights.data + 1, weights.data + weights.size}};
  vectorTerms(currentRun(info.Env()), sample, problem,
              doubles(info[3], "out", 2 * sample.length() * problem.alphas.size()));
  return info.Env().Undefined();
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
  exportFunction(exports, "vectorTerms", blockTerms);
  exportFunction(exports, "matrixGarchLikelihood", matrixGarch);
}

}  // namespace tdcc::addon
