#include "../kernels/pool.h"
#include "addon.h"

namespace tdcc::addon {
namespace {

constexpr size_t kLargestBatch = 4096;

std::vector<Napi::Value> batchOf(const Napi::Value& value, const char* name) {
  const size_t count = value.IsArray() ? value.As<Napi::Array>().Length() : 0;
  if (count == 0 || count > kLargestBatch) refuse(value.Env(), name, "an array of Float64Arrays");
  return list(value, name, count);
}

std::vector<double*> arraysIn(const std::vector<Napi::Value>& batch, size_t size) {
  std::vector<double*> arrays(batch.size());
  for (size_t i = 0; i < batch.size(); ++i) arrays[i] = doubles(batch[i], "each array", size);
  return arrays;
}

// (an array for each date, weights, scales, out)
Napi::Value weigh(const Napi::CallbackInfo& info) {
  const std::vector<Napi::Value> dates = batchOf(info[0], "history");
  const Span<double> scales = doubles(info[2], "scales");
  const size_t n = rowCount(info.Env(), scales, "scales", 2);
  weighHistory(currentRun(info.Env()),
               {n, arraysIn(dates, 2 * n), doubles(info[1], "weights", dates.size()), scales.data},
               doubles(info[3], "out", 2 * n * dates.size()));
  return info.Env().Undefined();
}

// (rates, sums, entering, leaving, scales, a matrix for each date)
Napi::Value movingSums(const Napi::CallbackInfo& info) {
  const std::vector<Napi::Value> batch = batchOf(info[5], "out");
  const Span<double> entering = doubles(info[2], "entering");
  const size_t n = rowCount(info.Env(), entering, "entering", batch.size());
  const std::vector<double*> out = arraysIn(batch, n * n);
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
  gaussianTerms(currentRun(info.Env()), arraysIn(batch, n * n), n, returns.data,
                doubles(info[2], "out", kGaussianTerms * batch.size()));
  return info.Env().Undefined();
}

}  // namespace

void exportEnsemble(Napi::Object exports) {
  exportFunction(exports, "weighHistory", weigh);
  exportFunction(exports, "addMovingSums", movingSums);
  exportFunction(exports, "gaussianTerms", terms);
}

}  // namespace tdcc::addon
