#include "columns.h"

#include <algorithm>
#include <cmath>

#include "task_sums.h"

namespace tdcc {
namespace {

constexpr size_t kRowsPerTask = 64;

// The compiler vectorises this, given pointers that are apart and -fno-trapping-math.
void addRow(const double* __restrict row, double weight, size_t width, double* __restrict sums,
            double* __restrict squares, double* __restrict weighted, double* __restrict counts,
            double* __restrict zeros) {
  for (size_t i = 0; i < width; ++i) {
    const double x = row[i];
    const double square = x * x, product = weight * x;
    const bool present = !std::isnan(x);
    sums[i] += present ? x : 0.0;
    squares[i] += present ? square : 0.0;
    weighted[i] += present ? product : 0.0;
    counts[i] += present ? 1.0 : 0.0;
    zeros[i] += x == 0 ? 1.0 : 0.0;
  }
}

}  // namespace

void sumColumns(const Run& run, const Table& table, double* out) {
  const size_t width = table.width;
  TaskSums parts(ceilDivide(table.length, kRowsPerTask), kColumnSums * width);
  forEachTask(run, parts.tasks(), [&](size_t task) {
    double* __restrict sums = parts.row(task);
    for (size_t t = task * kRowsPerTask; t < std::min(table.length, (task + 1) * kRowsPerTask); ++t) {
      const double* __restrict row = table.values + t * width;
      const double weight = std::sqrt(static_cast<double>(2 + t));
      addRow(row, weight, width, sums, sums + width, sums + 2 * width, sums + 3 * width, sums + 4 * width);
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
