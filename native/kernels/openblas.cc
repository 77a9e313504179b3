#include "openblas.h"

#include "spin.h"

extern "C" {
void openblas_set_num_threads(int);
int openblas_get_parallel();
char* openblas_get_corename();
char* openblas_get_config();
}

namespace tdcc::openblas {
namespace {

// The values of openblas_get_parallel.
constexpr int kSerial = 0;
constexpr int kOpenMp = 2;

// Never destroyed, since a worker may be in a call when the process ends.
std::mutex& turns() {
  static auto* const instance = new std::mutex;
  return *instance;
}

}  // namespace

const char* threading() {
  const int build = openblas_get_parallel();
  if (build == kSerial) return "serial";
  return build == kOpenMp ? "openmp" : "pthread";
}

const char* kernelName() { return openblas_get_corename(); }
const char* configuration() { return openblas_get_config(); }

std::unique_lock<std::mutex> enter() {
  static const int kBuild = openblas_get_parallel();
  std::unique_lock<std::mutex> turn(turns(), std::defer_lock);
  if (kBuild == kSerial) {
    // Most calls are over before a sleeping thread could be woken.
    if (!spinUntil([&] { return turn.try_lock(); })) turn.lock();
    return turn;
  }
  // The OpenMP build keeps the number of threads for each caller. Setting it changes shared buffers.
  thread_local bool limited = false;
  if (!limited) {
    const std::lock_guard<std::mutex> setting(turns());
    openblas_set_num_threads(1);
    limited = true;
  }
  return turn;
}

}  // namespace tdcc::openblas
