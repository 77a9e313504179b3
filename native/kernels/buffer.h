#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <new>

namespace tdcc {

// Doubles in one cache line, which is also the widest vector that we use.
constexpr size_t kLineDoubles = 8;

constexpr size_t ceilDivide(size_t count, size_t step) { return (count + step - 1) / step; }
template <class Scalar = double>
constexpr size_t padToLine(size_t count) {
  constexpr size_t kLine = kLineDoubles * sizeof(double) / sizeof(Scalar);
  return ceilDivide(count, kLine) * kLine;
}

// For a pass down `count` columns of a table at row t. The processor does not prefetch strides as long as a
// row.
inline void prefetchRow(const double* column, size_t width, size_t t, size_t length, size_t count) {
  constexpr size_t kRowsAhead = 12;
  if (t + kRowsAhead >= length) return;
  const double* ahead = column + (t + kRowsAhead) * width;
  for (size_t i = 0; i < count; i += kLineDoubles) __builtin_prefetch(ahead + i);
  __builtin_prefetch(ahead + count - 1);
}

// For a large array that is about to be written for the first time, where the faults of small pages would
// cost more than the writing. A smaller one is likely to reuse memory that has its pages already.
inline void preferHugePages([[maybe_unused]] double* values, [[maybe_unused]] size_t count) {
#if defined(MADV_HUGEPAGE)
  constexpr size_t kHugePage = size_t{1} << 21U;
  const size_t size = count * sizeof(double);
  if (size < 8 * kHugePage) return;
  const size_t skipped = -reinterpret_cast<uintptr_t>(values) % kHugePage;
  madvise(reinterpret_cast<char*>(values) + skipped, (size - skipped) / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
}

// Doubles on a cache line. A fixed alignment also keeps the order of vectorised sums fixed.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(size_t count) : Buffer(unfilled(count)) { std::memset(data(), 0, bytes(count)); }

  // For large arrays that threads are about to write in full.
  static Buffer unfilled(size_t count) {
    Buffer buffer;
    buffer.data_.reset(static_cast<double*>(::operator new(bytes(count), kAlignment)));
    preferHugePages(buffer.data(), count);
    return buffer;
  }

  double* data() { return data_.get(); }
  const double* data() const { return data_.get(); }
  double& operator[](size_t index) { return data()[index]; }
  double operator[](size_t index) const { return data()[index]; }

 private:
  static constexpr std::align_val_t kAlignment{kLineDoubles * sizeof(double)};
  static constexpr size_t bytes(size_t count) { return padToLine(count) * sizeof(double); }
  struct Release {
    void operator()(double* data) const { ::operator delete(data, kAlignment); }
  };
  std::unique_ptr<double, Release> data_;
};

}  // namespace tdcc
