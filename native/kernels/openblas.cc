#include "openblas.h"

#include <dlfcn.h>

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

// A function of the OpenMP runtime that OpenBLAS uses, or null. It is looked up and not linked, since there
// are several runtimes, and the other builds have none.
void* openMpFunction(const char* name) {
  if (openblas_get_parallel() != kOpenMp) return nullptr;
#if !defined(__APPLE__)
  // Outside macOS, a runtime that the host has loaded globally takes the place of OpenBLAS's own.
  if (void* global = dlsym(RTLD_DEFAULT, name)) return global;
#endif
  Dl_info library{};
  if (dladdr(reinterpret_cast<void*>(&openblas_get_parallel), &library) == 0) return nullptr;
  void* handle = dlopen(library.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
  return handle == nullptr ? nullptr : dlsym(handle, name);
}

// They are found as the addon loads, which is when OpenBLAS is bound to its runtime.
const auto getOpenMpThreads = reinterpret_cast<int (*)()>(openMpFunction("omp_get_max_threads"));
const auto setOpenMpThreads = reinterpret_cast<void (*)(int)>(openMpFunction("omp_set_num_threads"));

}  // namespace

const char* threading() {
  const int build = openblas_get_parallel();
  if (build == kSerial) return "serial";
  return build == kOpenMp ? "openmp" : "pthread";
}

const char* kernelName() { return openblas_get_corename(); }
const char* configuration() { return openblas_get_config(); }

Turn::Turn() : lock_(turns(), std::defer_lock) {
  static const int kBuild = openblas_get_parallel();
  if (kBuild == kSerial) {
    // Most calls are over before a sleeping thread could be woken.
    if (!spinUntil([&] { return lock_.try_lock(); })) lock_.lock();
    return;
  }
  // Many versions of the OpenMP build, 0.3.30 among them, obey only the calling thread's OpenMP setting.
  if (getOpenMpThreads != nullptr && setOpenMpThreads != nullptr) openMpThreads_ = getOpenMpThreads();
  if (openMpThreads_ != 1) setOpenMpThreads(1);
  // The others, and the pthread build, obey this. It frees buffers that all threads share, so it is set once.
  static std::once_flag once;
  std::call_once(once, openblas_set_num_threads, 1);
}

Turn::~Turn() {
  if (openMpThreads_ != 1) setOpenMpThreads(openMpThreads_);
}

}  // namespace tdcc::openblas
