#pragma once

#include <algorithm>

#include "buffer.h"

namespace tdcc {

// Partial sums, one row a task, added in task order: the total has the same bits for any number of threads.
class TaskSums {
 public:
  TaskSums(size_t tasks, size_t width) : tasks_(tasks), width_(width), rows_(tasks * padToLine(width)) {}

  size_t tasks() const { return tasks_; }
  double* row(size_t task) { return rows_.data() + task * padToLine(width_); }

  void total(double* out) {
    std::fill_n(out, width_, 0.0);
    for (size_t task = 0; task < tasks_; ++task) {
      const double* part = row(task);
      for (size_t i = 0; i < width_; ++i) out[i] += part[i];
    }
  }

 private:
  size_t tasks_;
  size_t width_;
  Buffer rows_;
};

}  // namespace tdcc
