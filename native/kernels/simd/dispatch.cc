#include "dispatch.h"

namespace tdcc {

std::vector<const SimdKernels*> supportedKernels() {
  std::vector<const SimdKernels*> kernels{&baseline::kKernels};
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    kernels.push_back(&avx2::kKernels);
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
      kernels.push_back(&avx512::kKernels);
    }
  }
#endif
  return kernels;
}

}  // namespace tdcc
