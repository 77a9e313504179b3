#include "dense.h"

#include <algorithm>
#include <vector>

#include "openblas.h"

// The Fortran names are the ones that every build of OpenBLAS has: Debian's has no LAPACKE. To Fortran our
// row-major lower triangle is an upper one. Trailing size_t arguments are its hidden string lengths.
extern "C" {
void dpotrf_(const char*, const int*, double*, const int*, int*, size_t);
void dpotri_(const char*, const int*, double*, const int*, int*, size_t);
void dsyevd_(const char*, const char*, const int*, double*, const int*, double*, double*, const int*, int*,
             const int*, int*, size_t, size_t);
void dsyevr_(const char*, const char*, const char*, const int*, double*, const int*, const double*,
             const double*, const int*, const int*, const double*, int*, double*, double*, const int*, int*,
             double*, const int*, int*, const int*, int*, size_t, size_t, size_t);
void dsytrd_(const char*, const int*, double*, const int*, double*, double*, double*, double*, const int*,
             int*, size_t);
void dormtr_(const char*, const char*, const char*, const int*, const int*, double*, const int*,
             const double*, double*, const int*, double*, const int*, int*, size_t, size_t, size_t);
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
// Of LAPACK's blocked routines, which take fewer columns at a time if their room is less.
constexpr size_t kWidestPanel = 64;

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

bool symmetricEigen(double* matrix, size_t n, double* eigenvalues) {
  const int size = static_cast<int>(n);
  // LAPACK's minimum for divide and conquer, and room for a blocked reduction.
  std::vector<double> work(1 + 70 * n + 2 * n * n);
  std::vector<int> integers(3 + 5 * n);
  const int workSize = static_cast<int>(work.size());
  const int integerCount = static_cast<int>(integers.size());
  int info = 0;
  openblas::call(dsyevd_, "V", "U", &size, matrix, &size, eigenvalues, work.data(), &workSize,
                 integers.data(), &integerCount, &info, 1, 1);
  return info == 0;
}

bool leadingEigen(double* matrix, size_t n, size_t count, double* eigenvalues, double* vectors) {
  const int size = static_cast<int>(n);
  const int first = static_cast<int>(n - count + 1);
  // LAPACK's minimum, and room for a blocked reduction. It may find n eigenvalues before it drops any.
  std::vector<double> work(90 * n), values(n);
  std::vector<int> integers(10 * n), supports(2 * n);
  const int workSize = static_cast<int>(work.size());
  const int integerCount = static_cast<int>(integers.size());
  int found = 0;
  int info = 0;
  openblas::call(dsyevr_, "V", "I", "U", &size, matrix, &size, &kZero, &kZero, &first, &size, &kZero, &found,
                 values.data(), vectors, &size, supports.data(), work.data(), &workSize, integers.data(),
                 &integerCount, &info, 1, 1, 1);
  std::copy_n(values.begin(), count, eigenvalues);
  return info == 0 && found == static_cast<int>(count);
}

void tridiagonalize(double* matrix, size_t n, const Tridiagonal& out) {
  const int size = static_cast<int>(n);
  std::vector<double> work(kWidestPanel * n);
  const int workSize = static_cast<int>(work.size());
  int info = 0;
  openblas::call(dsytrd_, "U", &size, matrix, &size, out.diagonal, out.below, out.factors, work.data(),
                 &workSize, &info, 1);
}

void rotate(double* reflections, const double* factors, size_t n, double* vectors, size_t count) {
  const int size = static_cast<int>(n);
  const int columns = static_cast<int>(count);
  std::vector<double> work(kWidestPanel * (count + kWidestPanel + 1));
  const int workSize = static_cast<int>(work.size());
  int info = 0;
  openblas::call(dormtr_, "L", "U", "T", &size, &columns, reflections, &size, factors, vectors, &size,
                 work.data(), &workSize, &info, 1, 1, 1);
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
