#include "threads.h"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "spin.h"

namespace tdcc {
namespace {

class Helper {
 public:
  Helper() { std::thread(&Helper::serve, this).detach(); }

  void offer(const std::function<void()>& job) {
    job_ = &job;
    moveTo(State::offered);
  }

  // A helper that has not started yet is not waited for: the caller has done every task by now.
  void finish() {
    State expected = State::offered;
    if (!state_.compare_exchange_strong(expected, State::idle)) await(State::idle);
  }

 private:
  enum class State { idle, offered, working };

  void serve() {
    for (;;) {
      await(State::offered);
      State expected = State::offered;
      if (!state_.compare_exchange_strong(expected, State::working)) continue;
      (*job_)();
      moveTo(State::idle);
    }
  }

  void moveTo(State state) {
    {
      const std::lock_guard<std::mutex> lock(mutex_);
      state_ = state;
    }
    changed_.notify_all();
  }

  void await(State state) {
    const auto reached = [&] { return state_ == state; };
    if (spinUntil(reached)) return;
    std::unique_lock<std::mutex> lock(mutex_);
    changed_.wait(lock, reached);
  }

  std::atomic<State> state_{State::idle};
  const std::function<void()>* job_ = nullptr;
  std::mutex mutex_;
  std::condition_variable changed_;
};

struct Budget {
  std::mutex mutex;
  int cores = 1;
  int busy = 0;
  std::vector<Helper*> idle;
};

// Never destroyed: helpers sleep until the process ends, and must not be joined by an exit handler.
Budget& budget() {
  static auto* const instance = new Budget;
  return *instance;
}

std::vector<Helper*> borrowHelpers(size_t wanted) {
  std::vector<Helper*> helpers;
  if (wanted == 0) return helpers;
  helpers.reserve(wanted);
  Budget& shared = budget();
  const std::lock_guard<std::mutex> lock(shared.mutex);
  while (helpers.size() < wanted && shared.busy < shared.cores) {
    if (shared.idle.empty()) {
      try {
        shared.idle.push_back(new Helper);
      } catch (const std::system_error&) {
        break;  // The system allows no more threads, so the caller does the work.
      }
    }
    helpers.push_back(shared.idle.back());
    shared.idle.pop_back();
    ++shared.busy;
  }
  return helpers;
}

void returnHelpers(const std::vector<Helper*>& helpers) {
  if (helpers.empty()) return;
  Budget& shared = budget();
  const std::lock_guard<std::mutex> lock(shared.mutex);
  shared.idle.insert(shared.idle.end(), helpers.begin(), helpers.end());
  shared.busy -= static_cast<int>(helpers.size());
}

}  // namespace

void shareTasks(const Run& run, size_t count, const std::function<void(TaskQueue&)>& work) {
  if (count == 0) return;
  TaskQueue queue(run, count);
  std::mutex failureMutex;
  std::exception_ptr failure;
  const std::function<void()> job = [&] {
    try {
      work(queue);
    } catch (...) {
      const std::lock_guard<std::mutex> lock(failureMutex);
      failure = std::current_exception();
    }
  };

  const std::vector<Helper*> helpers = borrowHelpers(std::min(static_cast<size_t>(run.threads), count) - 1);
  for (Helper* helper : helpers) helper->offer(job);
  job();
  for (Helper* helper : helpers) helper->finish();
  returnHelpers(helpers);

  if (failure) std::rethrow_exception(failure);
  if (run.aborted()) throw Aborted();
}

void forEachTask(const Run& run, size_t count, const std::function<void(size_t)>& work) {
  shareTasks(run, count, [&](TaskQueue& queue) {
    for (size_t task = 0; queue.next(task);) work(task);
  });
}

void setThreadBudget(int cores) {
  const std::lock_guard<std::mutex> lock(budget().mutex);
  budget().cores = cores;
}

void enterBudget() {
  const std::lock_guard<std::mutex> lock(budget().mutex);
  ++budget().busy;
}

void leaveBudget() {
  const std::lock_guard<std::mutex> lock(budget().mutex);
  --budget().busy;
}

}  // namespace tdcc
