#include "kronecker.h"

#include <algorithm>

#include "buffer.h"
#include "dense.h"

namespace tdcc {
namespace {

// Tensors are taken in batches of about this many numbers, which stay in the second-level cache.
constexpr size_t kBatchDoubles = 16384;

// From this length, the rows of one slab are worth a call to OpenBLAS.
constexpr size_t kLongRow = 16;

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
    if (taken == 1) {
      std::copy_n(source, entries, out + first * entries);
    } else {
      transpose(source, entries, taken, out + first * entries);
    }
  }
}

void modeMultiply(const Shape& shape, size_t k, const double* matrix, const double* tensors, size_t count,
                  double* out) {
  const size_t n = shape[k];
  const size_t inner = product(shape, k + 1, shape.size());
  for (size_t at = 0; at < count * entryCount(shape); at += n * inner) {
    dense::multiply({matrix, false}, {tensors + at, false}, n, n, inner, out + at);
  }
}

void modeCrossProduct(const Shape& shape, size_t k, const double* left, const double* right, size_t count,
                      double* out) {
  const size_t n = shape[k];
  const size_t inner = product(shape, k + 1, shape.size());
  const size_t slabs = count * product(shape, 0, k);
  if (inner == 1) {
    dense::multiply({left, true}, {right, false}, n, slabs, n, out);
  } else if (inner >= kLongRow || slabs == 1) {
    for (size_t slab = 0; slab < slabs; ++slab) {
      const size_t at = slab * n * inner;
      dense::multiply({left + at, false}, {right + at, true}, n, inner, n, out, slab > 0);
    }
  } else {
    const size_t size = slabs * n * inner;
    Buffer columns = Buffer::unfilled(2 * size);
    const auto unfolded = [&](const double* tensors, double* target) {
      for (size_t at = 0; at < size; at += n * inner) transpose(tensors + at, n, inner, target + at);
      return target;
    };
    const double* leftColumns = unfolded(left, columns.data());
    const double* rightColumns = right == left ? leftColumns : unfolded(right, columns.data() + size);
    dense::multiply({leftColumns, true}, {rightColumns, false}, n, slabs * inner, n, out);
  }
}

}  // namespace tdcc
