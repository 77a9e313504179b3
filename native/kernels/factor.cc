#include "factor.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>

#include "dense.h"
#include "simd/dispatch.h"

namespace tdcc {
namespace {

constexpr size_t kDatesPerTask = 16;
constexpr size_t kResidualAssetsPerTask = 64;
// Of a row's squares, from which a bound on the largest is guessed.
constexpr size_t kSampleSize = 128;
// A square is odd above this many times both 1 and its row's lower median. Up to one in three may be left out
// as odd.
constexpr double kOddSquare = 100;
constexpr size_t kOddOneIn = 3;

// A value that about twice the trimmed share of a long row lies above. Only those above need sorting.
double guessedBound(const double* row, const double* scales, size_t width, size_t trimOneIn, double* room) {
  if (width < 2 * kSampleSize) return -1;
  size_t count = 0;
  for (size_t i = 0; i < width; i += width / kSampleSize) {
    const double x = row[i] * scales[i];
    if (!std::isnan(x)) room[count++] = x * x;
  }
  const size_t rank = 2 * count / trimOneIn;
  if (rank >= count) return -1;
  std::nth_element(room, room + rank, room + count, std::greater<>());
  return room[rank];
}

// The same mean for a row with so many large squares that the odd ones may outnumber the `trimmed`.
double meanWithoutOdd(const double* row, const double* scales, size_t width, size_t trimmed, double* room) {
  size_t count = 0;
  for (size_t i = 0; i < width; ++i) {
    const double x = row[i] * scales[i];
    if (!std::isnan(x)) room[count++] = x * x;
  }
  std::sort(room, room + count);
  const double limit = kOddSquare * std::max(1.0, room[(count - 1) / 2]);
  const auto odd = static_cast<size_t>(room + count - std::upper_bound(room, room + count, limit));
  const size_t kept = count - std::max(trimmed, std::min(odd, count / kOddOneIn));
  return std::accumulate(room, room + kept, 0.0) / static_cast<double>(kept);
}

double trimmedMeanSquare(const double* row, const double* scales, size_t width, size_t trimOneIn,
                         double* room) {
  for (double bound = trimOneIn == 0 ? -1 : guessedBound(row, scales, width, trimOneIn, room);; bound = -1) {
    size_t above = 0, below = 0;
    double sum = 0;
    for (size_t i = 0; i < width; ++i) {
      const double x = row[i] * scales[i];
      const double square = x * x;
      room[above] = square;
      above += static_cast<size_t>(square > bound);
      below += static_cast<size_t>(square <= bound);
      sum += square <= bound ? square : 0.0;
    }
    const size_t count = above + below;
    const size_t trimmed = trimOneIn == 0 ? 0 : ceilDivide(count, trimOneIn);
    if (trimmed == count) return std::numeric_limits<double>::quiet_NaN();
    if (above < trimmed) continue;
    const auto large = std::count_if(room, room + above, [](double square) { return square > kOddSquare; });
    if (trimmed > 0 && (bound > kOddSquare || static_cast<size_t>(large) > trimmed)) {
      return meanWithoutOdd(row, scales, width, trimmed, room);
    }
    std::nth_element(room, room + trimmed, room + above, std::greater<>());
    return std::accumulate(room + trimmed, room + above, sum) / static_cast<double>(count - trimmed);
  }
}

}  // namespace

void measureAssets(const Run& run, const AssetSizes& sizes) {
  shareTasks(run, ceilDivide(sizes.returns.width, kEntriesPerTask),
             [&](TaskQueue& queue) { run.simd->factor.measure(sizes, queue); });
}

void trimmedMeanSquares(const Run& run, const Table& returns, const double* scales, size_t trimOneIn,
                        double* out) {
  const size_t width = returns.width;
  shareTasks(run, ceilDivide(returns.length, kDatesPerTask), [&](TaskQueue& queue) {
    Buffer room = Buffer::unfilled(width);
    for (size_t task = 0; queue.next(task);) {
      for (size_t t = task * kDatesPerTask; t < std::min(returns.length, (task + 1) * kDatesPerTask); ++t) {
        out[t] = trimmedMeanSquare(returns.values + t * width, scales, width, trimOneIn, room.data());
      }
    }
  });
}

void standardize(const Run& run, const Standardizing& job) {
  const auto rows = static_cast<size_t>(*std::max_element(job.places.begin(), job.places.end()) + 1);
  preferHugePages(job.standardized, rows * job.returns.length);
  shareTasks(run, ceilDivide(job.returns.width, kEntriesPerTask),
             [&](TaskQueue& queue) { run.simd->factor.standardize(job, queue); });
}

void residualSquares(const Run& run, const Residuals& job) {
  shareTasks(run, ceilDivide(job.assets, kResidualAssetsPerTask), [&](TaskQueue& queue) {
    Buffer squares = Buffer::unfilled(std::min(kResidualAssetsPerTask, job.assets) * job.dates);
    for (size_t task = 0; queue.next(task);) {
      const size_t first = task * kResidualAssetsPerTask;
      const size_t count = std::min(kResidualAssetsPerTask, job.assets - first);
      dense::multiply({job.loadings + first * job.factorCount, false}, {job.factors, true}, count,
                      job.factorCount, job.dates, squares.data());
      const double* __restrict standardized = job.standardized + first * job.dates;
      double* __restrict values = squares.data();
      for (size_t at = 0; at < count * job.dates; ++at) {
        const double residual = standardized[at] - values[at];
        values[at] = residual * residual;
      }
      dense::multiply({values, false}, {job.weights, true}, count, job.dates, kHalfLives,
                      job.out + first * kHalfLives);
    }
  });
}

}  // namespace tdcc
