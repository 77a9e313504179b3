#pragma once

#include <cstddef>
#include <cstring>
#include <memory>
#include <new>

namespace tdcc {

// Doubles in one cache line, which is also the widest vector that we use.
constexpr size_t kLineDoubles = 8;

constexpr size_t ceilDivide(size_t count, size_t step) { return (count + step - 1) / step; }
constexpr size_t padToLine(size_t count) { return ceilDivide(count, kLineDoubles) * kLineDoubles; }

// Doubles on a cache line. A fixed alignment also keeps the order of vectorised sums fixed.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(size_t count) : Buffer(unfilled(count)) { std::memset(data(), 0, bytes(count)); }

  // For large arrays that threads are about to write in full.
  static Buffer unfilled(size_t count) {
    Buffer buffer;
    buffer.data_.reset(static_cast<double*>(::operator new(bytes(count), kAlignment)));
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
