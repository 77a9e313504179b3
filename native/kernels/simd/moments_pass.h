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
  using Scalar = ScalarOf<Value>;
  using Elements = VectorOf<Value>;
  static constexpr size_t kElements = kLanesOf<Elements>;

 public:
  MomentReader(const TensorSample& sample, size_t k)
      : sample_(sample),
        k_(k),
        mode_(sample.modes()[k]),
        stride_(padToLine<Scalar>(mode_.packedSize() + kElements)),
        columns_(mode_.thin() ? mode_.entries() + kElements : 0),
        packed_(mode_.thin() ? kLanesOf<Value> * stride_ : 0) {}

  // Lanes past the last date repeat that date.
  void load(size_t first) {
    for (size_t l = 0; l < kLanesOf<Value>; ++l) {
      const size_t date = std::min(first + l, sample_.length() - 1);
      rows_.rows[l] = mode_.thin() ? make(date, packed_.data() + l * stride_) : stored(date);
    }
  }

  const LaneRows<Value>& rows() const { return rows_; }

 private:
  const Scalar* stored(size_t date) const {
    if constexpr (kIsSingle<Value>) {
      return sample_.singleMoment(k_, date);
    } else {
      return sample_.moment(k_, date);
    }
  }

  // A row's last vector runs on into the next row, which then overwrites it.
  const Scalar* make(size_t date, Scalar* packed) {
    mode_.unfold(sample_.row(date), columns_.data());
    const size_t n = mode_.size;
    const Scalar* first = columns_.data();
    const Scalar* last = first + mode_.entries();
    const Scalar scale = 1 / static_cast<Scalar>(mode_.columns());
    Scalar* row = packed;
    for (size_t i = 0; i < n; row += ++i) {
      for (size_t j = 0; j <= i; j += kElements) {
        Elements sum{}, run;
        for (const Scalar* column = first; column < last; column += n) {
          std::memcpy(&run, column + j, sizeof run);
          sum += column[i] * run;
        }
        sum *= scale;
        std::memcpy(row + j, &sum, sizeof sum);
      }
    }
    std::fill_n(row, kElements, Scalar{});
    return packed;
  }

  const TensorSample& sample_;
  size_t k_;
  const Mode& mode_;
  size_t stride_;
  Array<Scalar> columns_;
  Array<Scalar> packed_;
  LaneRows<Value> rows_{};
};

}  // namespace tdcc::TDCC_SIMD
