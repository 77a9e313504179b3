#include "../kernels/garch.h"
#include "addon.h"

namespace tdcc::addon {
namespace {

// (values, meanSquares, signed?) → sample
Napi::Value createSample(const Napi::CallbackInfo& info) {
  const Span<double> values = doubles(info[0], "values");
  const Span<double> meanSquares = doubles(info[1], "meanSquares");
  const size_t length = rowCount(info.Env(), values, "values", meanSquares.size);
  return Handle<GarchSample>::wrap(
      info.Env(),
      std::make_unique<GarchSample>(currentRun(info.Env()), values.data, length, meanSquares.size,
                                    meanSquares.data, !info[2].IsUndefined() && boolean(info[2], "signed")));
}

// (sample, entries, parameters, out)
Napi::Value likelihood(const Napi::CallbackInfo& info) {
  const GarchSample& sample = Handle<GarchSample>::unwrap(info[0]);
  const std::vector<int32_t> entries = indices(info[1], "entries", sample.entries());
  const size_t count = garchParameters(sample.isSigned());
  sample.evaluate(currentRun(info.Env()),
                  {entries.size(), entries.data(), doubles(info[2], "parameters", count * entries.size()),
                   doubles(info[3], "out", garchOutputs(count) * entries.size())});
  return info.Env().Undefined();
}

// (values, omega, a, b, g, variances, standardized, logLikelihoods)
Napi::Value filter(const Napi::CallbackInfo& info) {
  const Span<double> values = doubles(info[0], "values");
  const Span<double> omega = doubles(info[1], "omega");
  const size_t entries = omega.size;
  filterGarch(currentRun(info.Env()),
              {rowCount(info.Env(), values, "values", entries), entries, values.data, omega.data,
               doubles(info[2], "a", entries), doubles(info[3], "b", entries), doubles(info[4], "g", entries),
               doubles(info[5], "variances", entries), doubles(info[6], "standardized", values.size),
               doubles(info[7], "logLikelihoods", entries)});
  return info.Env().Undefined();
}

}  // namespace

void exportGarch(Napi::Object exports) {
  exportFunction(exports, "createGarchSample", createSample);
  exportFunction(exports, "releaseGarchSample", Handle<GarchSample>::release);
  exportFunction(exports, "garchLikelihood", likelihood);
  exportFunction(exports, "garchFilter", filter);
}

}  // namespace tdcc::addon
