#pragma once

#include <cstddef>
#include <vector>

namespace tdcc {

// Where one mode's unfolding lies in a row-major tensor: element i of column m is at starts[m] + i * stride.
struct Mode {
  size_t size;
  size_t stride;
  std::vector<size_t> starts;

  Mode(size_t outer, size_t modeSize, size_t inner) : size(modeSize), stride(inner) {
    starts.reserve(outer * inner);
    for (size_t slab = 0; slab < outer; ++slab) {
      for (size_t column = 0; column < inner; ++column) starts.push_back(slab * size * inner + column);
    }
  }

  size_t columns() const { return starts.size(); }
  size_t entries() const { return size * columns(); }
  size_t packedSize() const { return size * (size + 1) / 2; }

  // Few columns for its size, as in a vector: its Gram matrix is larger than the data that it comes from.
  bool thin() const { return 2 * columns() <= size; }

  // Copies the unfolding out, one column after another.
  template <class Scalar>
  void unfold(const double* tensor, Scalar* out) const {
    for (const size_t start : starts) {
      for (size_t i = 0; i < size; ++i) *out++ = static_cast<Scalar>(tensor[start + i * stride]);
    }
  }

  void fold(const double* unfolded, double* tensor) const {
    for (const size_t start : starts) {
      for (size_t i = 0; i < size; ++i) tensor[start + i * stride] = *unfolded++;
    }
  }
};

using Shape = std::vector<size_t>;

inline size_t product(const Shape& shape, size_t first, size_t last) {
  size_t count = 1;
  for (size_t k = first; k < last; ++k) count *= shape[k];
  return count;
}

inline size_t entryCount(const Shape& shape) { return product(shape, 0, shape.size()); }

inline Mode modeOf(const Shape& shape, size_t k) {
  return {product(shape, 0, k), shape[k], product(shape, k + 1, shape.size())};
}

// Symmetric matrices that recur over dates are kept as their lower triangle, row after row.
template <class Scalar>
void packLower(const double* matrix, size_t n, Scalar* packed) {
  for (size_t i = 0; i < n; ++i) {
    for (size_t j = 0; j <= i; ++j) *packed++ = static_cast<Scalar>(matrix[i * n + j]);
  }
}

inline void unpackSymmetric(const double* packed, size_t n, double* matrix) {
  for (size_t i = 0; i < n; ++i) {
    for (size_t j = 0; j <= i; ++j) matrix[i * n + j] = matrix[j * n + i] = *packed++;
  }
}

}  // namespace tdcc
