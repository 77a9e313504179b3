#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <stdexcept>

namespace tdcc {

struct SimdKernels;

// How one caller's passes run.
struct Run {
  int threads = 1;
  const std::atomic<int32_t>* abortFlag = nullptr;
  const SimdKernels* simd = nullptr;

  bool aborted() const { return abortFlag != nullptr && abortFlag->load(std::memory_order_relaxed) != 0; }
};

struct Aborted : std::runtime_error {
  Aborted() : std::runtime_error("aborted") {}
};

// Hands out task numbers in rising order, so a thread's recursion over dates only moves forward.
class TaskQueue {
 public:
  TaskQueue(const Run& run, size_t count) : run_(run), count_(count) {}
  bool next(size_t& task) {
    task = next_.fetch_add(1, std::memory_order_relaxed);
    return task < count_ && !aborted();
  }
  bool aborted() const { return run_.aborted(); }

 private:
  const Run& run_;
  size_t count_;
  std::atomic<size_t> next_{0};
};

// Runs `work` on the caller and on as many helper threads as the budget has free. Each task must write
// its own outputs: then the result does not depend on who ran it.
void shareTasks(const Run& run, size_t count, const std::function<void(TaskQueue&)>& work);
void forEachTask(const Run& run, size_t count, const std::function<void(size_t)>& work);

// One budget for the process: JavaScript threads at work on a job, and helpers, both count against it.
void setThreadBudget(int cores);
void enterBudget();
void leaveBudget();

}  // namespace tdcc
