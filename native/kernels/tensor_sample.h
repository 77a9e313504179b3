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

  // Adds a copy in single precision for the run's instruction set, unless there is one.
  void keepSingles(const Run& run) const;
  // The group of dates that starts here, as a vector for each entry. Lanes past the last date repeat that
  // date.
  const float* singles(size_t date) const { return floatsOf(singles_) + date * entries_; }
  const float* singleMoment(size_t k, size_t date) const {
    return floatsOf(singleMoments_[k]) + date * padToLine<float>(modes_[k].packedSize());
  }

  // out = Σ_t weights[t] P_kt as a full matrix, for weights ≥ 0.
  void weightedMoment(const Run& run, size_t k, const double* weights, double* out) const;

 private:
  static float* floatsOf(Buffer& buffer) { return reinterpret_cast<float*>(buffer.data()); }
  size_t momentStride(size_t k) const { return padToLine(modes_[k].packedSize()); }

  size_t length_;
  size_t entries_;
  Path path_;
  std::vector<Mode> modes_;
  Buffer values_;
  std::vector<Buffer> moments_;
  double sumOfSquares_ = 0;
  // Made on first use, which needs no lock: a sample belongs to one JavaScript thread.
  mutable size_t singleLanes_ = 0;
  mutable Buffer singles_;
  mutable std::vector<Buffer> singleMoments_;
};

}  // namespace tdcc
