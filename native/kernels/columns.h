// Passes over the columns of a row-major table.
#pragma once

#include "threads.h"

namespace tdcc {

struct Table {
  const double* values;
  size_t length;
  size_t width;
};

// Five rows of `width`: the sums, the sums of squares, sums weighted by row, the counts of values, and those
// of zeros. NaN is left out. Equal columns have equal bits.
constexpr size_t kColumnSums = 5;
void sumColumns(const Run& run, const Table& table, double* out);

void subtractFromRows(const Run& run, const Table& table, const double* center, double* out);

}  // namespace tdcc
