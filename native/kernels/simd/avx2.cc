#if defined(__x86_64__)
#define TDCC_SIMD avx2
#define TDCC_WIDTH 4
#define TDCC_TARGET "avx2,fma"
#include "instantiate.h"
#endif
