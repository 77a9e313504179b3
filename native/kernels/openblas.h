// OpenBLAS comes in three builds, and a system may swap one for another under a compiled addon. Each call
// runs on its caller's thread alone, and we parallelise above it.
#pragma once

#include <mutex>

namespace tdcc::openblas {

// "pthread", "openmp" or "serial".
const char* threading();
const char* kernelName();
const char* configuration();

// Makes this thread ready to call. The lock is held only for the serial build, whose callers share buffers.
std::unique_lock<std::mutex> enter();

// Every routine must be called through this.
template <class Routine, class... Arguments>
void call(Routine routine, Arguments... arguments) {
  const std::unique_lock<std::mutex> turn = enter();
  routine(arguments...);
}

}  // namespace tdcc::openblas
