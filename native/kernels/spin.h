#pragma once

#include <chrono>

namespace tdcc {

// An optimiser step between two passes is shorter than this, and waking a thread costs a tenth of a pass.
constexpr std::chrono::microseconds kSpinTime{300};

inline void relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  __asm__ __volatile__("yield");
#endif
}

// False if the condition did not come about in that time, and the caller should sleep.
template <class Condition>
bool spinUntil(Condition condition) {
  const auto deadline = std::chrono::steady_clock::now() + kSpinTime;
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    for (int i = 0; i < 16; ++i) relax();
  }
  return true;
}

}  // namespace tdcc
