// The factor model's passes down the columns of a table, with an asset in each lane.
#pragma once

#include "lanes.h"
#include "power.h"

namespace tdcc::TDCC_SIMD {

constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();
constexpr double kNever = std::numeric_limits<double>::infinity();

// A task's columns, as groups of lanes × dates. Gives the number of columns.
inline size_t copyColumns(const Table& table, size_t first, Lanes* out) {
  const size_t count = std::min(kEntriesPerTask, table.width - first);
  for (size_t t = 0; t < table.length; ++t) {
    prefetchRow(table.values + first, table.width, t, table.length, count);
    const double* row = table.values + t * table.width + first;
    for (size_t i = 0; i < count; i += kWidth) {
      out[i / kWidth * table.length + t] = loadLanes(row + i, count - i, kMissing);
    }
  }
  return count;
}

inline size_t groupsPerTask(const Table& table) {
  return ceilDivide(std::min(kEntriesPerTask, table.width), kWidth);
}

inline void measurePass(const AssetSizes& job, TaskQueue& queue) {
  const Table& table = job.returns;
  Array<Lanes> columns(groupsPerTask(table) * table.length);
  for (size_t task = 0; queue.next(task);) {
    const size_t first = task * kEntriesPerTask;
    const size_t count = copyColumns(table, first, columns.data());
    for (size_t i = 0; i < count; i += kWidth) {
      const Lanes* x = columns.data() + i / kWidth * table.length;
      Lanes sum{}, returns{}, longest{}, missing = splat<Lanes>(kNever);
      for (size_t t = 0; t < table.length; ++t) {
        sum += ifObserved<true>(x[t], magnitude(x[t]), Lanes{});
        returns += ifObserved<true>(x[t], splat<Lanes>(1), Lanes{});
        missing = ifObserved<true>(x[t], Lanes{}, missing + 1);
        longest = missing > longest ? missing : longest;
      }
      storeLanes(sum / returns, job.out + first + i, count - i);
      storeLanes(longest, job.out + table.width + first + i, count - i);
    }
  }
}

// In place, x becomes z: 0 where a live asset has no return, and NaN where it is not live.
inline void removeLevel(const Standardizing& job, Lanes* x, Lanes* figures) {
  const size_t length = job.returns.length;
  const double* mix = job.weights + kHalfLives * length;
  Lanes squares{}, live{}, cover{}, missing = splat<Lanes>(job.grace + 1);
  for (size_t t = 0; t < length; ++t) {
    missing = ifObserved<true>(x[t], Lanes{}, missing + 1);
    const Lanes z = ifObserved<true>(x[t], x[t] * job.dateScales[t], Lanes{});
    const Lanes isLive = missing > job.grace ? Lanes{} : splat<Lanes>(1);
    x[t] = missing > job.grace ? splat<Lanes>(kMissing) : z;
    squares += z * z;
    live += isLive;
    cover += mix[t] * isLive;
  }
  figures[kMeanSquare] = squares / live;
  figures[kCover] = cover;
  figures[kLiveDates] = live;
  figures[kDatesMissing] = missing;
}

// In place, z becomes y.
inline void removeOwnVolatility(const Standardizing& job, Lanes* z, Lanes* figures) {
  const size_t length = job.returns.length;
  const double* mix = job.weights + kHalfLives * length;
  const double a = job.a, b = job.b, power = -job.power;
  const Lanes scale = 1 / figures[kMeanSquare];
  Lanes squares{}, own = splat<Lanes>(1);
  for (size_t t = 0; t < length; ++t) {
    const Lanes y = z[t] * raised(own, power);
    own = (1 - a - b) + a * ifObserved<true>(z[t], z[t] * z[t] * scale, own) + b * own;
    squares += ifObserved<true>(y, mix[t] * y * y, Lanes{});
    z[t] = y;
  }
  figures[kOwnVariance] = own;
  figures[kScale] = 1 / inverseRoot(squares / figures[kCover]);
}

// In place, y becomes u.
inline void foldOutliers(const Standardizing& job, Lanes* y, Lanes* figures) {
  const size_t length = job.returns.length;
  const Lanes scale = 1 / figures[kScale];
  Lanes excess[kHalfLives]{};
  for (size_t t = 0; t < length; ++t) {
    const double limit = job.limits[t];
    const Lanes v = y[t] * scale;
    const Lanes u = magnitude(v) > limit ? limit * limit / v : v;
    const Lanes lost = magnitude(v) > limit ? v * v - u * u : Lanes{};
    for (size_t h = 0; h < kHalfLives; ++h) excess[h] += job.weights[h * length + t] * lost;
    y[t] = u;
  }
  for (size_t h = 0; h < kHalfLives; ++h) figures[kExcess + h] = excess[h];
}

inline void standardizePass(const Standardizing& job, TaskQueue& queue) {
  const Table& table = job.returns;
  Array<Lanes> columns(groupsPerTask(table) * table.length);
  for (size_t task = 0; queue.next(task);) {
    const size_t first = task * kEntriesPerTask;
    const size_t count = copyColumns(table, first, columns.data());
    for (size_t i = 0; i < count; i += kWidth) {
      Lanes* values = columns.data() + i / kWidth * table.length;
      Lanes figures[kAssetFigures];
      removeLevel(job, values, figures);
      removeOwnVolatility(job, values, figures);
      foldOutliers(job, values, figures);
      for (size_t row = 0; row < kAssetFigures; ++row) {
        storeLanes(figures[row], job.figures + row * table.width + first + i, count - i);
      }
      for (size_t l = 0; l < std::min(kWidth, count - i); ++l) {
        const int32_t place = job.places[first + i + l];
        if (place < 0) continue;
        double* out = job.standardized + static_cast<size_t>(place) * table.length;
        for (size_t t = 0; t < table.length; ++t) out[t] = values[t][l];
      }
    }
  }
}

}  // namespace tdcc::TDCC_SIMD
