#pragma once

#include "buffer.h"
#include "mode.h"
#include "threads.h"

namespace tdcc {

// Two ways to do the per-date algebra: one date in each SIMD lane, or OpenBLAS on one date at a time.
enum class Path { lanes, openblas };

struct DateKernels;

// A series of tensors, with each date's P_kt = mat_k mat_k' / M_k, which no parameter changes.
class TensorSample {
 public:
  TensorSample(const Run& run, const double* values, size_t length, const Shape& shape, Path path);

  size_t length() const { return length_; }
  size_t entries() const { return entries_; }
  const std::vector<Mode>& modes() const { return modes_; }
  const double* row(size_t date) const { return values_.data() + date * entries_; }
  double sumOfSquares() const { return sumOfSquares_; }
  const DateKernels& kernels(const Run& run) const;

  // Packed. Kept only where the mode is not thin; a thin mode's is made again in each pass.
  const double* moment(size_t k, size_t date) const { return moments_[k].data() + date * momentStride(k); }
  double* moment(size_t k, size_t date) { return moments_[k].data() + date * momentStride(k); }

  // out = Σ_t weights[t] P_kt as a full matrix, for weights ≥ 0.
  void weightedMoment(const Run& run, size_t k, const double* weights, double* out) const;

 private:
  size_t momentStride(size_t k) const { return padToLine(modes_[k].packedSize()); }

  size_t length_;
  size_t entries_;
  Path path_;
  std::vector<Mode> modes_;
  Buffer values_;
  std::vector<Buffer> moments_;
  double sumOfSquares_ = 0;
};

}  // namespace tdcc
