// OpenBLAS comes in three builds, and a system may swap one for another under a compiled addon. Each call
// runs on its caller's thread alone, and we parallelise above it.
#pragma once

#include <mutex>

namespace tdcc::openblas {

// "pthread", "openmp" or "serial".
const char* threading();
const char* kernelName();
const char* configuration();

// While one lives, this thread may call OpenBLAS, which then uses no other thread.
class Turn {
 public:
  Turn();
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;
  ~Turn();

 private:
  std::unique_lock<std::mutex> lock_;  // Held only for the serial build, whose callers share buffers.
  int openMpThreads_ = 1;              // This thread's own setting, which the host program gets back.
};

// Every routine must be called through this.
template <class Routine, class... Arguments>
void call(Routine routine, Arguments... arguments) {
  const Turn turn;
  routine(arguments...);
}

}  // namespace tdcc::openblas
