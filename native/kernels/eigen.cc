// The eigensystems of dense.h.
#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "dense.h"
#include "openblas.h"

// These are declared as in dense.cc.
extern "C" {
void dsyevd_(const char*, const char*, const int*, double*, const int*, double*, double*, const int*, int*,
             const int*, int*, size_t, size_t);
void dstein_(const int*, const double*, const double*, const int*, const double*, const int*, const int*,
             double*, const int*, double*, int*, int*, int*);
void dstedc_(const char*, const int*, double*, double*, double*, const int*, double*, const int*, int*,
             const int*, int*, size_t);
void dsytrd_(const char*, const int*, double*, const int*, double*, double*, double*, double*, const int*,
             int*, size_t);
void dormtr_(const char*, const char*, const char*, const int*, const int*, double*, const int*,
             const double*, double*, const int*, double*, const int*, int*, size_t, size_t, size_t);
}

namespace tdcc::dense {
namespace {

// Of LAPACK's blocked routines, which take fewer columns at a time if their room is less.
constexpr size_t kWidestPanel = 64;

void reflect(const char* transpose, double* reflections, const double* factors, size_t n, double* vectors,
             size_t count) {
  const int size = static_cast<int>(n);
  const int columns = static_cast<int>(count);
  std::vector<double> work(kWidestPanel * (count + kWidestPanel + 1));
  const int workSize = static_cast<int>(work.size());
  int info = 0;
  openblas::call(dormtr_, "L", "U", transpose, &size, &columns, reflections, &size, factors, vectors, &size,
                 work.data(), &workSize, &info, 1, 1, 1);
}

// The `count` largest eigenvalues, by bisection on Sturm's count. LAPACK takes one at a time, so that each
// division waits for the last. Taking them all together is several times quicker.
void bisectLeading(const Tridiagonal& matrix, size_t n, size_t count, double* eigenvalues) {
  double radius = 0;
  for (size_t i = 0; i < n; ++i) {
    const double beside =
        (i > 0 ? std::abs(matrix.below[i - 1]) : 0) + (i + 1 < n ? std::abs(matrix.below[i]) : 0);
    radius = std::max(radius, std::abs(matrix.diagonal[i]) + beside);
  }
  const double leastPivot = std::numeric_limits<double>::min() * std::max(1.0, radius * radius);
  std::fill_n(eigenvalues, count, 0.0);
  std::vector<double> pivots(count), smaller(count);
  for (int bit = 1; bit <= std::numeric_limits<double>::digits + 2; ++bit) {
    std::fill(pivots.begin(), pivots.end(), 1.0);
    std::fill(smaller.begin(), smaller.end(), 0.0);
    for (size_t i = 0; i < n; ++i) {
      const double diagonal = matrix.diagonal[i],
                   square = i > 0 ? matrix.below[i - 1] * matrix.below[i - 1] : 0;
      for (size_t j = 0; j < count; ++j) {
        const double pivot = diagonal - eigenvalues[j] - square / pivots[j];
        pivots[j] = std::abs(pivot) < leastPivot ? -leastPivot : pivot;
        smaller[j] += pivot < leastPivot ? 1.0 : 0.0;
      }
    }
    const double step = std::ldexp(radius, -bit);
    for (size_t j = 0; j < count; ++j)
      eigenvalues[j] += smaller[j] > static_cast<double>(n - count + j) ? -step : step;
  }
}

// The leading eigensystem of a tridiagonal matrix, by inverse iteration.
bool iterateLeading(const Tridiagonal& matrix, size_t n, size_t count, double* eigenvalues, double* vectors) {
  bisectLeading(matrix, n, count, eigenvalues);
  const int size = static_cast<int>(n);
  const int wanted = static_cast<int>(count);
  std::vector<double> work(5 * n);
  std::vector<int> blocks(n, 1), ends(n, size), integers(n), failed(count);
  int info = 0;
  openblas::call(dstein_, &size, matrix.diagonal, matrix.below, &wanted, eigenvalues, blocks.data(),
                 ends.data(), vectors, &size, work.data(), integers.data(), failed.data(), &info);
  return info == 0 && std::all_of(vectors, vectors + count * n, [](double x) { return std::isfinite(x); });
}

// The same from the whole eigensystem, by divide and conquer. It uses up the matrix.
bool selectLeading(const Tridiagonal& matrix, size_t n, size_t count, double* eigenvalues, double* vectors) {
  const int size = static_cast<int>(n);
  std::vector<double> all(n * n), work(1 + 4 * n + n * n);
  std::vector<int> integers(3 + 5 * n);
  const int workSize = static_cast<int>(work.size());
  const int integerCount = static_cast<int>(integers.size());
  int info = 0;
  openblas::call(dstedc_, "I", &size, matrix.diagonal, matrix.below, all.data(), &size, work.data(),
                 &workSize, integers.data(), &integerCount, &info, 1);
  std::copy_n(matrix.diagonal + n - count, count, eigenvalues);
  std::copy_n(all.data() + (n - count) * n, count * n, vectors);
  return info == 0;
}

}  // namespace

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
  std::vector<double> parts(3 * n);
  const Tridiagonal reduced{parts.data(), parts.data() + n, parts.data() + 2 * n};
  tridiagonalize(matrix, n, reduced);
  // Inverse iteration is the quicker for a few, but may fail where many eigenvalues are equal.
  const bool found = (4 * count <= n && iterateLeading(reduced, n, count, eigenvalues, vectors)) ||
                     selectLeading(reduced, n, count, eigenvalues, vectors);
  reflect("N", matrix, reduced.factors, n, vectors, count);
  return found;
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
  reflect("T", reflections, factors, n, vectors, count);
}

}  // namespace tdcc::dense
