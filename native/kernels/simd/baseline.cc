// SSE2 on x86-64, and NEON on arm64.
#define TDCC_SIMD baseline
#define TDCC_WIDTH 2
#include "instantiate.h"
