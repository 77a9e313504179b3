// A group is as many consecutive dates as a Value has lanes.
#pragma once

#include "lanes.h"

namespace tdcc::TDCC_SIMD {

template <class Value>
class DateGroups {
 public:
  DateGroups(const TensorSample& sample, size_t datesPerTask, TaskQueue& queue)
      : sample_(sample), datesPerTask_(datesPerTask), queue_(queue), tensor_(sample.entries()) {}

  // Moves to this thread's next group, and loads its data. Lanes past the last date repeat that date.
  bool next() {
    first_ += kLanesOf<Value>;
    if (first_ >= taskEnd_) {
      if (!queue_.next(task_)) return false;
      first_ = task_ * datesPerTask_;
      taskEnd_ = std::min(sample_.length(), first_ + datesPerTask_);
    }
    if constexpr (kIsSingle<Value>) {
      latest_ = reinterpret_cast<const Value*>(sample_.singles(first_));
    } else {
      LaneRows<Value> rows{};
      for (size_t l = 0; l < kLanesOf<Value>; ++l) rows.rows[l] = sample_.row(std::min(first_ + l, last()));
      gatherRun(rows, sample_.entries(), tensor_.data());
      latest_ = tensor_.data();
    }
    return true;
  }

  bool aborted() const { return queue_.aborted(); }
  size_t task() const { return task_; }
  size_t first() const { return first_; }
  size_t count() const { return std::min(kLanesOf<Value>, taskEnd_ - first_); }
  size_t last() const { return first_ + count() - 1; }
  bool endsTask() const { return last() + 1 == taskEnd_; }

  // The data as it stands, for a caller that writes all of `tensor()` from it. Singles are first read where
  // the sample keeps them, so that the wait for memory overlaps that work.
  const Value* takeTensor() { return std::exchange(latest_, tensor_.data()); }
  Value* tensor() { return tensor_.data(); }

 private:
  const TensorSample& sample_;
  size_t datesPerTask_;
  TaskQueue& queue_;
  Array<Value> tensor_;
  const Value* latest_ = nullptr;
  size_t task_ = 0;
  size_t first_ = 0;
  size_t taskEnd_ = 0;
};

template <class Value>
inline Value sumOfSquares(const Value* values, size_t count) {
  // In runs, since a long sum of floats would round its small squares away.
  constexpr size_t kRun = 256;
  Value total{};
  for (size_t i = 0; i < count;) {
    const size_t end = std::min(count, i + kRun);
    Value sums[4] = {};
    for (; i + 4 <= end; i += 4) {
      for (size_t r = 0; r < 4; ++r) sums[r] += values[i + r] * values[i + r];
    }
    for (; i < end; ++i) sums[0] += values[i] * values[i];
    total += (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }
  return total;
}

}  // namespace tdcc::TDCC_SIMD
