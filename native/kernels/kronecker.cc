#include "kronecker.h"

#include <algorithm>

#include "buffer.h"
#include "dense.h"

namespace tdcc {
namespace {

// Tensors are taken in batches of about this many numbers, which stay in the second-level cache.
constexpr size_t kBatchDoubles = 16384;

size_t batchSize(size_t entries, size_t count) {
  return std::clamp<size_t>(kBatchDoubles / entries, 1, count);
}

void transpose(const double* matrix, size_t rows, size_t columns, double* out) {
  for (size_t i = 0; i < rows; ++i) {
    for (size_t j = 0; j < columns; ++j) out[j * rows + i] = matrix[i * columns + j];
  }
}

}  // namespace

// Each step multiplies the last mode and moves it to the front, in one matrix product. After K steps the
// modes are back in order, with the batch as the last index.
void kroneckerMultiply(const Shape& shape, const std::vector<const double*>& factors, const double* tensors,
                       size_t count, double* out) {
  const size_t entries = entryCount(shape);
  const size_t batch = batchSize(entries, count);
  Buffer scratch = Buffer::unfilled(2 * batch * entries);
  for (size_t first = 0; first < count; first += batch) {
    const size_t taken = std::min(batch, count - first);
    const double* source = tensors + first * entries;
    for (size_t k = shape.size(); k-- > 0;) {
      double* target = scratch.data() + (k % 2) * batch * entries;
      const size_t others = taken * entries / shape[k];
      if (factors[k] == nullptr) {
        transpose(source, others, shape[k], target);
      } else {
        dense::multiply({factors[k], false}, {source, true}, shape[k], shape[k], others, target);
      }
      source = target;
    }
    transpose(source, entries, taken, out + first * entries);
  }
}

void modeCrossProduct(const Shape& shape, size_t k, const double* left, const double* right, size_t count,
                      double* out) {
  const Mode mode = modeOf(shape, k);
  const size_t entries = mode.entries();
  const size_t n = mode.size;
  const size_t batch = batchSize(entries, count);
  Buffer leftColumns = Buffer::unfilled(batch * entries);
  Buffer rightColumns = Buffer::unfilled(batch * entries);
  Buffer part = Buffer::unfilled(n * n);
  std::fill_n(out, n * n, 0.0);
  for (size_t first = 0; first < count; first += batch) {
    const size_t taken = std::min(batch, count - first);
    for (size_t t = 0; t < taken; ++t) {
      mode.unfold(left + (first + t) * entries, leftColumns.data() + t * entries);
      mode.unfold(right + (first + t) * entries, rightColumns.data() + t * entries);
    }
    dense::multiply({leftColumns.data(), true}, {rightColumns.data(), false}, n, taken * mode.columns(), n,
                    part.data());
    for (size_t i = 0; i < n * n; ++i) out[i] += part[i];
  }
}

}  // namespace tdcc
