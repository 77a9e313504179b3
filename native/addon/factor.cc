// The factor model's fit, and products with any factor model's exposures.
#include "../kernels/factor.h"

#include <cmath>

#include "../kernels/simd/dispatch.h"
#include "addon.h"

namespace tdcc::addon {
namespace {

double numberFrom(const Napi::Value& value, const char* name, double least, double most) {
  const double number = value.IsNumber() ? value.As<Napi::Number>().DoubleValue() : std::nan("");
  if (!(number >= least && number <= most)) refuse(value.Env(), name, "a number in its range");
  return number;
}

Table returnsIn(const Napi::Value& value, size_t width) {
  const Span<double> values = doubles(value, "returns");
  return {values.data, rowCount(value.Env(), values, "returns", width), width};
}

// (returns, out)
Napi::Value measure(const Napi::CallbackInfo& info) {
  const Span<double> out = doubles(info[1], "out");
  measureAssets(currentRun(info.Env()),
                {returnsIn(info[0], rowCount(info.Env(), out, "out", kAssetSizes)), out.data});
  return info.Env().Undefined();
}

// (returns, scales, trimOneIn, out)
Napi::Value trimmed(const Napi::CallbackInfo& info) {
  const Span<double> scales = doubles(info[1], "scales");
  const Table returns = returnsIn(info[0], scales.size);
  trimmedMeanSquares(currentRun(info.Env()), returns, scales.data,
                     integer(info[2], "trimOneIn", 0, kLargestCount),
                     doubles(info[3], "out", returns.length));
  return info.Env().Undefined();
}

// (returns, dateScales, limits, weights, a, b, power, grace, assets, standardized, figures)
Napi::Value standardized(const Napi::CallbackInfo& info) {
  const Span<double> figures = doubles(info[10], "figures");
  const Table returns = returnsIn(info[0], rowCount(info.Env(), figures, "figures", kAssetFigures));
  const std::vector<int32_t> assets = indices(info[8], "assets", returns.width);
  std::vector<int32_t> places(returns.width, -1);
  for (size_t row = 0; row < assets.size(); ++row) places[assets[row]] = static_cast<int32_t>(row);
  standardize(
      currentRun(info.Env()),
      {returns, doubles(info[1], "dateScales", returns.length), doubles(info[2], "limits", returns.length),
       doubles(info[3], "weights", (kHalfLives + 1) * returns.length), numberFrom(info[4], "a", 0, 1),
       numberFrom(info[5], "b", 0, 1), numberFrom(info[6], "power", -0.5, 0.5),
       static_cast<double>(integer(info[7], "grace", 0, kLargestCount)), std::move(places),
       doubles(info[9], "standardized", assets.size() * returns.length), figures.data});
  return info.Env().Undefined();
}

// (values, power, out)
Napi::Value powers(const Napi::CallbackInfo& info) {
  const Span<double> values = doubles(info[0], "values");
  currentRun(info.Env())
      .simd->factor.powers({values.data, values.size, numberFrom(info[1], "power", -0.5, 0.5),
                            doubles(info[2], "out", values.size)});
  return info.Env().Undefined();
}

// (standardized, loadings, factors, weights, out)
Napi::Value residuals(const Napi::CallbackInfo& info) {
  const Span<double> factors = doubles(info[2], "factors");
  const Span<double> weights = doubles(info[3], "weights");
  const Span<double> out = doubles(info[4], "out");
  const size_t assets = rowCount(info.Env(), out, "out", kHalfLives);
  const size_t dates = rowCount(info.Env(), weights, "weights", kHalfLives);
  const size_t factorCount = rowCount(info.Env(), factors, "factors", dates);
  residualSquares(currentRun(info.Env()),
                  {assets, dates, factorCount, doubles(info[0], "standardized", assets * dates),
                   doubles(info[1], "loadings", assets * factorCount), factors.data, weights.data, out.data});
  return info.Env().Undefined();
}

// How many numbers a kernel takes or gives.
enum class Size { rows, factors, factorsSquared };

// (table, factors, rows, input, out)
template <auto Kernel, Size Input, Size Output>
Napi::Value overExposures(const Napi::CallbackInfo& info) {
  const Span<double> table = doubles(info[0], "table");
  const size_t factors = integer(info[1], "factors", 1, kLargestMatrix);
  const Exposures exposures{table.data, factors,
                            indices(info[2], "rows", rowCount(info.Env(), table, "table", factors))};
  const auto countOf = [&](Size size) {
    if (size == Size::rows) return exposures.rows.size();
    return size == Size::factors ? factors : factors * factors;
  };
  (currentRun(info.Env()).simd->exposures.*Kernel)(exposures, doubles(info[3], "input", countOf(Input)),
                                                   doubles(info[4], "out", countOf(Output)));
  return info.Env().Undefined();
}

}  // namespace

void exportFactor(Napi::Object exports) {
  exportFunction(exports, "measureAssets", measure);
  exportFunction(exports, "trimmedMeanSquares", trimmed);
  exportFunction(exports, "standardize", standardized);
  exportFunction(exports, "powers", powers);
  exportFunction(exports, "residualSquares", residuals);
  using Kernels = ExposureKernels;
  exportFunction(exports, "sumRows", overExposures<&Kernels::sumRows, Size::rows, Size::factors>);
  exportFunction(exports, "dotRows", overExposures<&Kernels::dotRows, Size::factors, Size::rows>);
  exportFunction(exports, "dotSquares", overExposures<&Kernels::dotSquares, Size::factors, Size::rows>);
  exportFunction(exports, "sumOuterProducts",
                 overExposures<&Kernels::sumOuterProducts, Size::rows, Size::factorsSquared>);
  exportFunction(exports, "quadraticForms",
                 overExposures<&Kernels::quadraticForms, Size::factorsSquared, Size::rows>);
}

}  // namespace tdcc::addon
