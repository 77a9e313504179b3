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
  Path path() const { return path_; }
  const DateKernels& kernels(const Run& run) const;

  // Packed. Kept only where the mode is not thin; a thin mode's is made again in each pass.
  const double* moment(size_t k, size_t date) const { return moments_[k].data() + date * momentStride(k); }
  double* moment(size_t k, size_t date) { return moments_[k].data() + date * momentStride(k); }

  // Adds a copy in single precision, unless there is one. It is in blocks of dates, with a cache line for
  // each entry. The last block is filled up with the last date.
  void keepSingles(const Run& run) const;
  // The first entry at this date. Those after it are kLineFloats apart.
  const float* singles(size_t date) const {
    return reinterpret_cast<const float*>(singles_.data()) + date / kLineFloats * kLineFloats * entries_ +
           date % kLineFloats;
  }

  // out = Σ_t weights[t] P_kt as a full matrix, for weights ≥ 0.
  void weightedMoment(const Run& run, size_t k, const double* weights, double* out) const;

 private:
  size_t momentStride(size_t k) const { return padToLine(modes_[k].packedSize()); }

  size_t length_;
  size_t entries_;
  Path path_;
  std::vector<Mode> modes_;
  Buffer values_;
  mutable Buffer singles_;  // Only the thread that made the sample calls for it.
  std::vector<Buffer> moments_;
  double sumOfSquares_ = 0;
};

}  // namespace tdcc
