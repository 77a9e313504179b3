#include "columns.h"

#include <algorithm>
#include <cmath>

#include "task_sums.h"

namespace tdcc {
namespace {

constexpr size_t kRowsPerTask = 64;

}  // namespace

void sumColumns(const Run& run, const Table& table, double* out) {
  const size_t width = table.width;
  TaskSums parts(ceilDivide(table.length, kRowsPerTask), kColumnSums * width);
  forEachTask(run, parts.tasks(), [&](size_t task) {
    double* __restrict sums = parts.row(task);
    for (size_t t = task * kRowsPerTask; t < std::min(table.length, (task + 1) * kRowsPerTask); ++t) {
      const double* __restrict row = table.values + t * width;
      const double weight = std::sqrt(static_cast<double>(2 + t));
      for (size_t i = 0; i < width; ++i) {
        sums[i] += row[i];
        sums[width + i] += row[i] * row[i];
        sums[2 * width + i] += weight * row[i];
      }
    }
  });
  parts.total(out);
}

void subtractFromRows(const Run& run, const Table& table, const double* center, double* out) {
  const size_t width = table.width;
  preferHugePages(out, table.length * width);
  forEachTask(run, ceilDivide(table.length, kRowsPerTask), [&](size_t task) {
    for (size_t t = task * kRowsPerTask; t < std::min(table.length, (task + 1) * kRowsPerTask); ++t) {
      for (size_t i = 0; i < width; ++i) out[t * width + i] = table.values[t * width + i] - center[i];
    }
  });
}

}  // namespace tdcc
