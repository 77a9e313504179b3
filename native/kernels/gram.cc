#include "gram.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "buffer.h"

namespace tdcc {
namespace {

// Large enough that OpenBLAS spends little of its time packing. The tiles are the same for any threads.
constexpr size_t kLargestTile = 384;

}  // namespace

void gram(const Run& run, const dense::Vectors& vectors, double* out) {
  const size_t side = padToLine(ceilDivide(vectors.count, ceilDivide(vectors.count, kLargestTile)));
  const size_t tiles = ceilDivide(vectors.count, side);
  const auto rangeOf = [&](size_t tile) {
    return dense::Range{tile * side, std::min(side, vectors.count - tile * side)};
  };
  // The tiles below the diagonal come first, since each takes twice as long as one on it.
  std::vector<std::pair<size_t, size_t>> tasks;
  for (size_t distance = tiles; distance-- > 0;) {
    for (size_t row = distance; row < tiles; ++row) tasks.emplace_back(row, row - distance);
  }
  forEachTask(run, tasks.size(), [&](size_t task) {
    dense::gramTile(vectors, rangeOf(tasks[task].first), rangeOf(tasks[task].second), out);
  });
}

void multiplyInParts(const Run& run, const dense::Vectors& left, dense::Operand right, size_t columns,
                     double* out) {
  forEachTask(run, ceilDivide(left.count, kLargestTile), [&](size_t task) {
    const size_t first = task * kLargestTile;
    dense::multiply({left.values + first * left.depth, false}, right,
                    std::min(kLargestTile, left.count - first), left.depth, columns, out + first * columns);
  });
}

}  // namespace tdcc
