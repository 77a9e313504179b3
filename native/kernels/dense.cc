#include "dense.h"

#include <algorithm>

#include "openblas.h"

// The Fortran names are the ones that every build of OpenBLAS has: Debian's has no LAPACKE. To Fortran our
// row-major lower triangle is an upper one. Trailing size_t arguments are its hidden string lengths.
extern "C" {
void dpotrf_(const char*, const int*, double*, const int*, int*, size_t);
void dpotri_(const char*, const int*, double*, const int*, int*, size_t);
void dtrsv_(const char*, const char*, const char*, const int*, const double*, const int*, double*,
            const int*);
void dtrsm_(const char*, const char*, const char*, const char*, const int*, const int*, const double*,
            const double*, const int*, double*, const int*);
void dtrmm_(const char*, const char*, const char*, const char*, const int*, const int*, const double*,
            const double*, const int*, double*, const int*);
void dsyrk_(const char*, const char*, const int*, const int*, const double*, const double*, const int*,
            const double*, double*, const int*);
void dgemv_(const char*, const int*, const int*, const double*, const double*, const int*, const double*,
            const int*, const double*, double*, const int*);
void dgemm_(const char*, const char*, const int*, const int*, const int*, const double*, const double*,
            const int*, const double*, const int*, const double*, double*, const int*);
}

namespace tdcc::dense {
namespace {

constexpr double kOne = 1;
constexpr double kZero = 0;
constexpr int kAdjacent = 1;

void solveTriangle(const char* transpose, const double* factor, size_t n, double* vectors, size_t count) {
  const int size = static_cast<int>(n);
  const int columns = static_cast<int>(count);
  if (count == 1) {
    openblas::call(dtrsv_, "U", transpose, "N", &size, factor, &size, vectors, &kAdjacent);
  } else {
    openblas::call(dtrsm_, "L", "U", transpose, "N", &size, &columns, &kOne, factor, &size, vectors, &size);
  }
}

}  // namespace

size_t cholesky(double* matrix, size_t n) {
  const int size = static_cast<int>(n);
  int info = 0;
  openblas::call(dpotrf_, "U", &size, matrix, &size, &info, 1);
  if (info != 0) return static_cast<size_t>(info);
  // OpenBLAS lets a NaN pivot through.
  for (size_t i = 0; i < n; ++i) {
    if (!(matrix[i * n + i] > 0)) return i + 1;
  }
  return 0;
}

void inverseFromCholesky(double* factor, size_t n) {
  const int size = static_cast<int>(n);
  int info = 0;
  openblas::call(dpotri_, "U", &size, factor, &size, &info, 1);
}

void solveLower(const double* factor, size_t n, double* vectors, size_t count) {
  solveTriangle("T", factor, n, vectors, count);
}

void solveLowerTransposed(const double* factor, size_t n, double* vectors, size_t count) {
  solveTriangle("N", factor, n, vectors, count);
}

void multiplyLower(const double* factor, size_t n, double* vectors, size_t count) {
  const int size = static_cast<int>(n);
  const int columns = static_cast<int>(count);
  openblas::call(dtrmm_, "L", "U", "T", "N", &size, &columns, &kOne, factor, &size, vectors, &size);
}

void addOuterProducts(double* matrix, size_t n, double keep, double weight, const double* vectors,
                      size_t count) {
  const int size = static_cast<int>(n);
  const int depth = static_cast<int>(count);
  openblas::call(dsyrk_, "U", "N", &size, &depth, &weight, vectors, &size, &keep, matrix, &size);
}

void multiply(Operand left, Operand right, size_t rows, size_t depth, size_t columns, double* out,
              bool adding) {
  const int m = static_cast<int>(rows);
  const int k = static_cast<int>(depth);
  const int n = static_cast<int>(columns);
  const int leftStride = left.transposed ? m : k;
  const int rightStride = right.transposed ? k : n;
  if (columns == 1) {
    const int leftRows = left.transposed ? k : m;
    if (!adding) std::fill_n(out, rows, 0.0);  // dgemv scales what is there, and 0 · NaN is NaN.
    openblas::call(dgemv_, left.transposed ? "N" : "T", &leftStride, &leftRows, &kOne, left.values,
                   &leftStride, right.values, &kAdjacent, &kOne, out, &kAdjacent);
    return;
  }
  openblas::call(dgemm_, right.transposed ? "T" : "N", left.transposed ? "T" : "N", &n, &m, &k, &kOne,
                 right.values, &rightStride, left.values, &leftStride, adding ? &kOne : &kZero, out, &n);
}

void gramTile(const Vectors& vectors, Range rows, Range columns, double* out) {
  const int m = static_cast<int>(rows.size);
  const int n = static_cast<int>(columns.size);
  const int count = static_cast<int>(vectors.count);
  const int depth = static_cast<int>(vectors.depth);
  const int stride = vectors.areColumns ? count : depth;
  const size_t spacing = vectors.areColumns ? 1 : vectors.depth;
  const double* ofRows = vectors.values + rows.first * spacing;
  const char* first = vectors.areColumns ? "N" : "T";
  double* tile = out + rows.first * vectors.count + columns.first;
  if (rows.first == columns.first) {
    openblas::call(dsyrk_, "U", first, &m, &depth, &kOne, ofRows, &stride, &kZero, tile, &count);
  } else {
    openblas::call(dgemm_, first, vectors.areColumns ? "T" : "N", &n, &m, &depth, &kOne,
                   vectors.values + columns.first * spacing, &stride, ofRows, &stride, &kZero, tile, &count);
  }
}

void mirrorLower(double* matrix, size_t n) {
  for (size_t i = 0; i < n; ++i) {
    for (size_t j = 0; j < i; ++j) matrix[j * n + i] = matrix[i * n + j];
  }
}

void clearUpper(double* matrix, size_t n) {
  for (size_t i = 0; i < n; ++i) std::fill(matrix + i * n + i + 1, matrix + (i + 1) * n, 0.0);
}

}  // namespace tdcc::dense
