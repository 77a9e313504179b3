// Passes over the columns of a row-major table.
#pragma once

#include "threads.h"

namespace tdcc {

struct Table {
  const double* values;
  size_t length;
  size_t width;
};

// Three rows of `width`: the sums, the sums of squares, and sums weighted by row. Equal columns have equal
// bits.
constexpr size_t kColumnSums = 3;
void sumColumns(const Run& run, const Table& table, double* out);

void subtractFromRows(const Run& run, const Table& table, const double* center, double* out);

}  // namespace tdcc
