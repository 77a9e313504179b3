#include "pool.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

#include "buffer.h"
#include "dense.h"

namespace tdcc {
namespace {

constexpr size_t kRowsPerTask = 32;

// Row i of each sum stays in the cache while it goes through all the dates.
void advanceRow(const MovingSums& moving, size_t i, size_t date, double* __restrict out) {
  const size_t n = moving.entries;
  const double* __restrict entering = moving.entering + date * n;
  const double* __restrict leaving = moving.leaving + date * n;
  const double* __restrict scales = moving.scales + date * n;
  double* __restrict first = moving.sums + i * n;
  double* __restrict second = first + n * n;
  double* __restrict third = second + n * n;
  std::array<double, kMovingSums> decay{}, gain{}, loss{};
  for (size_t s = 0; s < kMovingSums; ++s) {
    decay[s] = moving.rates[3 * s];
    gain[s] = moving.rates[3 * s + 1] * entering[i];
    loss[s] = moving.rates[3 * s + 2] * leaving[i];
  }
  const double scale = scales[i];
  for (size_t j = 0; j <= i; ++j) out[j] += scale * scales[j] * (first[j] + second[j] + third[j]);
  for (size_t j = 0; j <= i; ++j) {
    first[j] = decay[0] * first[j] + gain[0] * entering[j] - loss[0] * leaving[j];
    second[j] = decay[1] * second[j] + gain[1] * entering[j] - loss[1] * leaving[j];
    third[j] = decay[2] * third[j] + gain[2] * entering[j] - loss[2] * leaving[j];
  }
}

// Gives entry i the row and column of the identity, which add nothing to a determinant.
void leaveOut(double* matrix, size_t n, size_t i) {
  std::fill_n(matrix + i * n, i, 0.0);
  for (size_t row = i; row < n; ++row) matrix[row * n + i] = row == i ? 1 : 0;
}

double dot(const double* a, const double* b, size_t n) { return std::inner_product(a, a + n, b, 0.0); }

}  // namespace

void weighHistory(const Run& run, const History& history, double* out) {
  const size_t n = history.entries;
  const size_t length = history.dates.size();
  preferHugePages(out, 2 * length * n);
  forEachTask(run, ceilDivide(length, kRowsPerTask), [&](size_t task) {
    for (size_t t = task * kRowsPerTask; t < std::min(length, (task + 1) * kRowsPerTask); ++t) {
      const double root = std::sqrt(history.weights[t]);
      for (size_t part = 0; part < 2; ++part) {
        const double* vector = history.dates[t] + part * n;
        const double* scales = history.scales + part * n;
        double* row = out + (part * length + t) * n;
        for (size_t i = 0; i < n; ++i) row[i] = root * scales[i] * vector[i];
      }
    }
  });
}

void addMovingSums(const Run& run, const MovingSums& moving, const std::vector<double*>& out) {
  const size_t n = moving.entries;
  const size_t tasks = ceilDivide(n, kRowsPerTask);
  forEachTask(run, tasks, [&](size_t task) {
    // The longest rows first, so that the threads end together.
    const size_t firstRow = (tasks - 1 - task) * kRowsPerTask;
    for (size_t i = firstRow; i < std::min(n, firstRow + kRowsPerTask); ++i) {
      for (size_t date = 0; date < moving.dates; ++date) advanceRow(moving, i, date, out[date] + i * n);
    }
  });
}

void gaussianTerms(const Run& run, const std::vector<double*>& matrices, size_t entries,
                   const double* returns, double* out) {
  forEachTask(run, matrices.size(), [&](size_t task) {
    double* factor = matrices[task];
    double* terms = out + kGaussianTerms * task;
    Buffer x(entries), ones(entries);
    for (size_t i = 0; i < entries; ++i) {
      const double value = returns[task * entries + i];
      if (std::isnan(value)) leaveOut(factor, entries, i);
      x[i] = std::isnan(value) ? 0 : value;
      ones[i] = std::isnan(value) ? 0 : 1;
    }
    if (dense::cholesky(factor, entries) != 0) {
      std::fill_n(terms, kGaussianTerms, std::numeric_limits<double>::quiet_NaN());
      return;
    }
    dense::solveLower(factor, entries, x.data(), 1);
    dense::solveLower(factor, entries, ones.data(), 1);
    terms[0] = 0;
    for (size_t i = 0; i < entries; ++i) terms[0] += 2 * std::log(factor[i * entries + i]);
    terms[1] = dot(x.data(), x.data(), entries);
    terms[2] = dot(ones.data(), x.data(), entries);
    terms[3] = dot(ones.data(), ones.data(), entries);
  });
}

}  // namespace tdcc
