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
    Array<Value> gram;
  };
  std::vector<Stored> modes;
  for (size_t k = 0; k < sample.modes().size(); ++k) {
    const Mode& mode = sample.modes()[k];
    if (!mode.thin()) modes.push_back({k, Algebra(mode), Array<Value>(mode.size * mode.size)});
  }
  if (modes.empty()) return;

  for (DateGroups<Value> group(sample, Algebra::kDatesPerTask, queue); group.next();) {
    for (Stored& stored : modes) {
      const Mode& mode = sample.modes()[stored.k];
      const double scale = 1 / static_cast<double>(mode.columns());
      stored.algebra.gram(mode, group.tensor(), stored.gram.data());
      for (size_t l = 0; l < group.count(); ++l) {
        double* packed = sample.moment(stored.k, group.first() + l);
        std::fill(packed + mode.packedSize(), packed + padToLine(mode.packedSize()), 0.0);
        for (size_t i = 0; i < mode.size; ++i) {
          for (size_t j = 0; j <= i; ++j) *packed++ = scale * lane(stored.gram[i * mode.size + j], l);
        }
      }
    }
  }
}

// Gives any date's packed P_kt, aligned and padded with zeros to a cache line.
class MomentReader {
 public:
  MomentReader(const TensorSample& sample, size_t k)
      : sample_(sample),
        k_(k),
        mode_(sample.modes()[k]),
        columns_(mode_.thin() ? mode_.entries() : 0),
        packed_(mode_.thin() ? mode_.packedSize() : 0) {}

  const double* at(size_t date) {
    if (!mode_.thin()) return sample_.moment(k_, date);
    mode_.unfold(sample_.row(date), columns_.data());
    const size_t n = mode_.size;
    const double scale = 1 / static_cast<double>(mode_.columns());
    double* __restrict row = packed_.data();
    for (size_t i = 0; i < n; row += ++i) {
      const double* __restrict column = columns_.data();
      for (size_t j = 0; j <= i; ++j) row[j] = scale * column[i] * column[j];
      for (size_t m = 1; m < mode_.columns(); ++m) {
        column += n;
        for (size_t j = 0; j <= i; ++j) row[j] += scale * column[i] * column[j];
      }
    }
    return packed_.data();
  }

 private:
  const TensorSample& sample_;
  size_t k_;
  const Mode& mode_;
  Buffer columns_;
  Buffer packed_;
};

// The packed matrices of the latest group of dates. Date t is in row t mod the number of lanes.
template <class Value>
class History {
 public:
  explicit History(size_t packedSize) : stride_(padToLine(packedSize)), rows_(kLanesOf<Value> * stride_) {}

  size_t vectors() const { return stride_ / kWidth; }
  Lanes* at(size_t date) { return reinterpret_cast<Lanes*>(rows_.data() + date % kLanesOf<Value> * stride_); }

  LaneRows<Value> group() const {
    LaneRows<Value> rows{};
    for (size_t l = 0; l < kLanesOf<Value>; ++l) rows.rows[l] = rows_.data() + l * stride_;
    return rows;
  }

 private:
  size_t stride_;
  Buffer rows_;
};

}  // namespace tdcc::TDCC_SIMD
