// The ensemble's check of its own forecasts.
#include "../kernels/forecast_check.h"
#include "addon.h"

namespace tdcc::addon {
namespace {

constexpr size_t kLargestBatch = 1024;

std::vector<Napi::Value> batchOf(const Napi::Value& value, const char* name) {
  const size_t count = value.IsArray() ? value.As<Napi::Array>().Length() : 0;
  if (count == 0 || count > kLargestBatch) refuse(value.Env(), name, "an array of a few matrices");
  return list(value, name, count);
}

std::vector<double*> matricesIn(const std::vector<Napi::Value>& batch, size_t n) {
  std::vector<double*> matrices(batch.size());
  for (size_t i = 0; i < batch.size(); ++i) matrices[i] = doubles(batch[i], "matrix", n * n);
  return matrices;
}

// (rates, sums, entering, leaving, scales, a matrix for each date)
Napi::Value movingSums(const Napi::CallbackInfo& info) {
  const std::vector<Napi::Value> batch = batchOf(info[5], "out");
  const Span<double> entering = doubles(info[2], "entering");
  const size_t n = rowCount(info.Env(), entering, "entering", batch.size());
  const std::vector<double*> out = matricesIn(batch, n);
  addMovingSums(currentRun(info.Env()),
                {n, batch.size(), doubles(info[0], "rates", 3 * kMovingSums),
                 doubles(info[1], "sums", kMovingSums * n * n), entering.data,
                 doubles(info[3], "leaving", entering.size), doubles(info[4], "scales", entering.size)},
                out);
  return info.Env().Undefined();
}

// (matrices, a row of returns for each, out)
Napi::Value terms(const Napi::CallbackInfo& info) {
  const std::vector<Napi::Value> batch = batchOf(info[0], "matrices");
  const Span<double> returns = doubles(info[1], "returns");
  const size_t n = rowCount(info.Env(), returns, "returns", batch.size());
  gaussianTerms(currentRun(info.Env()), matricesIn(batch, n), n, returns.data,
                doubles(info[2], "out", kGaussianTerms * batch.size()));
  return info.Env().Undefined();
}

}  // namespace

void exportCheck(Napi::Object exports) {
  exportFunction(exports, "addMovingSums", movingSums);
  exportFunction(exports, "gaussianTerms", terms);
}

}  // namespace tdcc::addon
