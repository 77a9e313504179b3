#include "gaps.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "buffer.h"
#include "dense.h"

namespace tdcc {
namespace {

constexpr size_t kRowsPerTask = 32;

// The k × k normal matrix over the observed columns: that of all of them less the gaps', or summed anew if
// that is less work. `whole` includes the penalties.
void normalMatrix(const GapRegression& problem, const double* row, size_t gaps, const Buffer& whole,
                  Buffer& picked, Buffer& normal) {
  const size_t k = problem.regressors;
  const bool subtract = 2 * gaps <= problem.table.width;
  size_t count = 0;
  for (size_t i = 0; i < problem.table.width; ++i) {
    if (std::isnan(row[i]) == subtract) std::copy_n(problem.design + i * k, k, picked.data() + k * count++);
  }
  for (size_t a = 0; a < k * k; ++a) normal[a] = subtract ? whole[a] : 0;
  for (size_t a = 0; a < k && !subtract; ++a) normal[a * k + a] = problem.penalties[a];
  if (count > 0) dense::addOuterProducts(normal.data(), k, 1, subtract ? -1 : 1, picked.data(), count);
}

// `inverse` is that of the normal matrix. `picked` has room for two copies of the design.
void fillRow(const GapRegression& problem, size_t t, const Buffer& inverse, Buffer& picked) {
  const size_t k = problem.regressors;
  const size_t width = problem.table.width;
  const double* row = problem.table.values + t * width;
  double* solved = picked.data() + width * k;
  size_t count = 0;
  for (size_t i = 0; i < width; ++i) {
    if (std::isnan(row[i])) std::copy_n(problem.design + i * k, k, picked.data() + k * count++);
  }
  dense::multiply({picked.data(), false}, {inverse.data(), false}, count, k, k, solved);
  for (size_t i = 0; i < width; ++i) {
    if (!std::isnan(row[i])) continue;
    const double* d = problem.design + i * k;
    problem.filled[t * width + i] = std::inner_product(d, d + k, problem.coefficients + t * k, 0.0);
    problem.leverages[t * width + i] = std::inner_product(d, d + k, solved, 0.0);
    solved += k;
  }
}

}  // namespace

void regressRows(const Run& run, const GapRegression& problem) {
  const size_t k = problem.regressors;
  const size_t width = problem.table.width;
  Buffer whole(k * k);
  for (size_t a = 0; a < k; ++a) whole[a * k + a] = problem.penalties[a];
  dense::addOuterProducts(whole.data(), k, 1, 1, problem.design, width);

  shareTasks(run, ceilDivide(problem.table.length, kRowsPerTask), [&](TaskQueue& queue) {
    Buffer block = Buffer::unfilled(std::min(kRowsPerTask, problem.table.length) * width);
    Buffer picked = Buffer::unfilled(2 * width * k);
    Buffer normal(k * k);
    for (size_t task = 0; queue.next(task);) {
      const size_t first = task * kRowsPerTask;
      const size_t rows = std::min(kRowsPerTask, problem.table.length - first);
      const double* values = problem.table.values + first * width;
      std::transform(values, values + rows * width, block.data(),
                     [](double x) { return std::isnan(x) ? 0 : x; });
      dense::multiply({block.data(), false}, {problem.design, false}, rows, width, k,
                      problem.coefficients + first * k);
      if (problem.filled != nullptr) {
        std::copy_n(block.data(), rows * width, problem.filled + first * width);
        std::fill_n(problem.leverages + first * width, rows * width, 0.0);
      }
      for (size_t t = first; t < first + rows; ++t) {
        const double* row = problem.table.values + t * width;
        const auto gaps =
            static_cast<size_t>(std::count_if(row, row + width, [](double x) { return std::isnan(x); }));
        normalMatrix(problem, row, gaps, whole, picked, normal);
        dense::cholesky(normal.data(), k);
        dense::solveLower(normal.data(), k, problem.coefficients + t * k, 1);
        dense::solveLowerTransposed(normal.data(), k, problem.coefficients + t * k, 1);
        if (problem.filled == nullptr || gaps == 0) continue;
        dense::inverseFromCholesky(normal.data(), k);
        dense::mirrorLower(normal.data(), k);
        fillRow(problem, t, normal, picked);
      }
    }
  });
}

}  // namespace tdcc
