#include "garch.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "simd/dispatch.h"

namespace tdcc {

GarchSample::GarchSample(const Run& run, const double* values, size_t length, size_t entries,
                         const double* meanSquares, bool isSigned)
    : length_(length), entries_(entries), isSigned_(isSigned), squares_(Buffer::unfilled(length * entries)) {
  forEachTask(run, ceilDivide(entries, kLineDoubles), [&](size_t task) {
    const size_t first = task * kLineDoubles;
    const size_t count = std::min(kLineDoubles, entries - first);
    double scales[kLineDoubles];
    for (size_t i = 0; i < count; ++i) scales[i] = 1 / meanSquares[first + i];
    double total = 0;
    for (size_t t = 0; t < length; ++t) {
      prefetchRow(values + first, entries, t, length, count);
      const double* row = values + t * entries + first;
      for (size_t i = 0; i < count; ++i) {
        squares_[(first + i) * length + t] = row[i] * (isSigned ? -std::abs(row[i]) : row[i]) * scales[i];
      }
      total += std::accumulate(row, row + count, 0.0);
    }
    if (std::isnan(total)) hasGaps_ = true;
  });
}

void GarchSample::evaluate(const Run& run, const GarchBatch& batch) const {
  shareTasks(run, ceilDivide(batch.count, run.simd->width),
             [&](TaskQueue& queue) { run.simd->garchLikelihood(*this, batch, queue); });
}

void filterGarch(const Run& run, const GarchFilter& filter) {
  preferHugePages(filter.standardized, filter.length * filter.entries);
  shareTasks(run, ceilDivide(filter.entries, kEntriesPerTask),
             [&](TaskQueue& queue) { run.simd->garchFilter(filter, queue); });
}

}  // namespace tdcc
