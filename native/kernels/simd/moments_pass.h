// P_kt = mat_k mat_k' / M_k: stored once for most modes, and made on demand for thin ones.
#pragma once

#include "date_group.h"

namespace tdcc::TDCC_SIMD {

template <class Algebra>
void momentsPass(TensorSample& sample, TaskQueue& queue) {
  using Value = typename Algebra::Value;
  struct Stored {
    size_t k;
    Algebra algebra;
  };
  std::vector<Stored> modes;
  for (size_t k = 0; k < sample.modes().size(); ++k) {
    if (!sample.modes()[k].thin()) modes.push_back({k, Algebra(sample.modes()[k])});
  }
  if (modes.empty()) return;

  for (DateGroups<Value> group(sample, Algebra::kDatesPerTask, queue); group.next();) {
    for (Stored& stored : modes) {
      const Mode& mode = sample.modes()[stored.k];
      const double scale = 1 / static_cast<double>(mode.columns());
      stored.algebra.gram(mode, group.tensor());
      for (size_t l = 0; l < group.count(); ++l) {
        double* packed = sample.moment(stored.k, group.first() + l);
        std::fill(packed + mode.packedSize(), packed + padToLine(mode.packedSize()), 0.0);
        const auto* row = reinterpret_cast<const double*>(stored.algebra.matrix()) + l;
        for (size_t i = 0; i < mode.size; ++i, row += stored.algebra.pitch() * kLanesOf<Value>) {
          for (size_t j = 0; j <= i; ++j) *packed++ = scale * row[j * kLanesOf<Value>];
        }
      }
    }
  }
}

// The packed P_kt of a group of dates, aligned and padded with zeros to a cache line.
template <class Value>
class MomentReader {
 public:
  MomentReader(const TensorSample& sample, size_t k)
      : sample_(sample),
        k_(k),
        mode_(sample.modes()[k]),
        stride_(padToLine(mode_.packedSize() + kWidth)),
        columns_(mode_.thin() ? mode_.entries() + kWidth : 0),
        packed_(mode_.thin() ? kLanesOf<Value> * stride_ : 0) {}

  // Lanes past the last date repeat that date.
  void load(size_t first) {
    for (size_t l = 0; l < kLanesOf<Value>; ++l) {
      const size_t date = std::min(first + l, sample_.length() - 1);
      rows_.rows[l] = mode_.thin() ? make(date, packed_.data() + l * stride_) : sample_.moment(k_, date);
    }
  }

  const LaneRows<Value>& rows() const { return rows_; }

 private:
  // A row's last vector runs on into the next row, which then overwrites it.
  const double* make(size_t date, double* packed) {
    mode_.unfold(sample_.row(date), columns_.data());
    const size_t n = mode_.size;
    const double* first = columns_.data();
    const double* last = first + mode_.entries();
    const double scale = 1 / static_cast<double>(mode_.columns());
    double* row = packed;
    for (size_t i = 0; i < n; row += ++i) {
      for (size_t j = 0; j <= i; j += kWidth) {
        Lanes sum{};
        for (const double* column = first; column < last; column += n)
          sum += column[i] * loadLanes(column + j, kWidth, 0);
        storeLanes(scale * sum, row + j, kWidth);
      }
    }
    storeLanes(Lanes{}, row, kWidth);
    return packed;
  }

  const TensorSample& sample_;
  size_t k_;
  const Mode& mode_;
  size_t stride_;
  Buffer columns_;
  Buffer packed_;
  LaneRows<Value> rows_{};
};

}  // namespace tdcc::TDCC_SIMD
