// Dense and Kronecker algebra. Results go into the caller's arrays, which belong to the caller's realm.
#include <algorithm>
#include <cmath>

#include "../kernels/columns.h"
#include "../kernels/dense.h"
#include "../kernels/gaps.h"
#include "../kernels/gram.h"
#include "../kernels/kronecker.h"
#include "addon.h"

namespace tdcc::addon {
namespace {

// A product with this many multiplications takes about a millisecond, and is worth sharing among threads.
constexpr size_t kSharedProducts = size_t{1} << 24U;

// (matrix) → 0, or the order of the first leading block that is not positive definite
Napi::Value cholesky(const Napi::CallbackInfo& info) {
  const Span<double> matrix = doubles(info[0], "matrix");
  const size_t n = orderOf(info.Env(), matrix, "matrix");
  const size_t failedAt = dense::cholesky(matrix.data, n);
  dense::clearUpper(matrix.data, n);
  return Napi::Number::New(info.Env(), static_cast<double>(failedAt));
}

// (factor)
Napi::Value choleskyInverse(const Napi::CallbackInfo& info) {
  const Span<double> factor = doubles(info[0], "factor");
  const size_t n = orderOf(info.Env(), factor, "factor");
  dense::inverseFromCholesky(factor.data, n);
  dense::mirrorLower(factor.data, n);
  return info.Env().Undefined();
}

// (factor, vectors)
Napi::Value choleskySolve(const Napi::CallbackInfo& info) {
  const Span<double> factor = doubles(info[0], "factor");
  const Span<double> vectors = doubles(info[1], "vectors");
  const size_t n = orderOf(info.Env(), factor, "factor");
  const size_t count = rowCount(info.Env(), vectors, "vectors", n);
  dense::solveLower(factor.data, n, vectors.data, count);
  dense::solveLowerTransposed(factor.data, n, vectors.data, count);
  return info.Env().Undefined();
}

// LAPACK's error handler prints, or stops the process, on some inputs that are not finite.
bool isFinite(Span<double> matrix) {
  return std::all_of(matrix.data, matrix.data + matrix.size, [](double x) { return std::isfinite(x); });
}

// (matrix, eigenvalues) → whether it converged
Napi::Value symmetricEigen(const Napi::CallbackInfo& info) {
  const Span<double> matrix = doubles(info[0], "matrix");
  const size_t n = orderOf(info.Env(), matrix, "matrix");
  double* eigenvalues = doubles(info[1], "eigenvalues", n);
  return Napi::Boolean::New(info.Env(),
                            isFinite(matrix) && dense::symmetricEigen(matrix.data, n, eigenvalues));
}

// (matrix, eigenvalues, vectors) → whether it converged
Napi::Value leadingEigen(const Napi::CallbackInfo& info) {
  const Span<double> matrix = doubles(info[0], "matrix");
  const size_t n = orderOf(info.Env(), matrix, "matrix");
  const Span<double> eigenvalues = doubles(info[1], "eigenvalues");
  if (eigenvalues.size == 0 || eigenvalues.size > n) refuse(info.Env(), "eigenvalues", "from 1 to n numbers");
  double* vectors = doubles(info[2], "vectors", eigenvalues.size * n);
  return Napi::Boolean::New(
      info.Env(),
      isFinite(matrix) && dense::leadingEigen(matrix.data, n, eigenvalues.size, eigenvalues.data, vectors));
}

// (table, ofColumns, out): its lower triangle
Napi::Value gramOf(const Napi::CallbackInfo& info) {
  const Span<double> table = doubles(info[0], "table");
  const Span<double> out = doubles(info[2], "out");
  const size_t count = orderOf(info.Env(), out, "out");
  gram(currentRun(info.Env()),
       {table.data, count, rowCount(info.Env(), table, "table", count), boolean(info[1], "ofColumns")},
       out.data);
  return info.Env().Undefined();
}

// (left, leftTransposed, right, rightTransposed, depth, out)
Napi::Value multiply(const Napi::CallbackInfo& info) {
  const Span<double> left = doubles(info[0], "left");
  const Span<double> right = doubles(info[2], "right");
  const size_t depth = integer(info[4], "depth", 1, kLargestCount);
  const size_t rows = rowCount(info.Env(), left, "left", depth);
  const size_t columns = rowCount(info.Env(), right, "right", depth);
  const bool leftTransposed = boolean(info[1], "leftTransposed");
  const dense::Operand other{right.data, boolean(info[3], "rightTransposed")};
  double* out = doubles(info[5], "out", rows * columns);
  if (leftTransposed || left.size * columns < kSharedProducts) {
    dense::multiply({left.data, leftTransposed}, other, rows, depth, columns, out);
  } else {
    multiplyInParts(currentRun(info.Env()), {left.data, rows, depth, false}, other, columns, out);
  }
  return info.Env().Undefined();
}

// (shape, factors, tensors, out)
Napi::Value multiplyKronecker(const Napi::CallbackInfo& info) {
  const Shape shape = shapeOf(info[0]);
  const std::vector<Napi::Value> matrices = list(info[1], "factors", shape.size());
  std::vector<const double*> factors;
  for (size_t k = 0; k < shape.size(); ++k) {
    factors.push_back(matrices[k].IsNull() ? nullptr : doubles(matrices[k], "factor", shape[k] * shape[k]));
  }
  const Span<double> tensors = doubles(info[2], "tensors");
  const size_t count = rowCount(info.Env(), tensors, "tensors", entryCount(shape));
  kroneckerMultiply(shape, factors, tensors.data, count, doubles(info[3], "out", tensors.size));
  return info.Env().Undefined();
}

// (shape, mode, matrix, tensors, out)
Napi::Value multiplyMode(const Napi::CallbackInfo& info) {
  const Shape shape = shapeOf(info[0]);
  const size_t k = integer(info[1], "mode", 0, shape.size() - 1);
  const Span<double> tensors = doubles(info[3], "tensors");
  modeMultiply(shape, k, doubles(info[2], "matrix", shape[k] * shape[k]), tensors.data,
               rowCount(info.Env(), tensors, "tensors", entryCount(shape)),
               doubles(info[4], "out", tensors.size));
  return info.Env().Undefined();
}

// (shape, mode, left, right, out)
Napi::Value crossProduct(const Napi::CallbackInfo& info) {
  const Shape shape = shapeOf(info[0]);
  const size_t k = integer(info[1], "mode", 0, shape.size() - 1);
  const Span<double> left = doubles(info[2], "left");
  const size_t count = rowCount(info.Env(), left, "left", entryCount(shape));
  modeCrossProduct(shape, k, left.data, doubles(info[3], "right", left.size), count,
                   doubles(info[4], "out", shape[k] * shape[k]));
  return info.Env().Undefined();
}

Table tableOf(const Napi::Value& value, size_t width) {
  const Span<double> values = doubles(value, "values");
  return {values.data, rowCount(value.Env(), values, "values", width), width};
}

// (values, out)
Napi::Value columnSums(const Napi::CallbackInfo& info) {
  const Span<double> out = doubles(info[1], "out");
  sumColumns(currentRun(info.Env()), tableOf(info[0], rowCount(info.Env(), out, "out", kColumnSums)),
             out.data);
  return info.Env().Undefined();
}

// (values, center, out)
Napi::Value subtract(const Napi::CallbackInfo& info) {
  const Span<double> center = doubles(info[1], "center");
  const Table table = tableOf(info[0], center.size);
  subtractFromRows(currentRun(info.Env()), table, center.data,
                   doubles(info[2], "out", table.length * table.width));
  return info.Env().Undefined();
}

// (values, design, penalties, coefficients, filled or null, leverages or null)
Napi::Value regress(const Napi::CallbackInfo& info) {
  const Span<double> design = doubles(info[1], "design");
  const Span<double> penalties = doubles(info[2], "penalties");
  if (penalties.size > kLargestMatrix) refuse(info.Env(), "penalties", "fewer numbers");
  const Table table = tableOf(info[0], rowCount(info.Env(), design, "design", penalties.size));
  const size_t cells = table.length * table.width;
  const bool fills = !info[4].IsNull() || !info[5].IsNull();
  regressRows(currentRun(info.Env()), {table, penalties.size, design.data, penalties.data,
                                       doubles(info[3], "coefficients", table.length * penalties.size),
                                       fills ? doubles(info[4], "filled", cells) : nullptr,
                                       fills ? doubles(info[5], "leverages", cells) : nullptr});
  return info.Env().Undefined();
}

}  // namespace

void exportAlgebra(Napi::Object exports) {
  exportFunction(exports, "sumColumns", columnSums);
  exportFunction(exports, "subtractFromRows", subtract);
  exportFunction(exports, "regressRows", regress);
  exportFunction(exports, "cholesky", cholesky);
  exportFunction(exports, "choleskyInverse", choleskyInverse);
  exportFunction(exports, "choleskySolve", choleskySolve);
  exportFunction(exports, "symmetricEigen", symmetricEigen);
  exportFunction(exports, "leadingEigen", leadingEigen);
  exportFunction(exports, "gram", gramOf);
  exportFunction(exports, "multiply", multiply);
  exportFunction(exports, "kroneckerMultiply", multiplyKronecker);
  exportFunction(exports, "modeMultiply", multiplyMode);
  exportFunction(exports, "modeCrossProduct", crossProduct);
}

}  // namespace tdcc::addon
