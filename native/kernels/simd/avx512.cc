#if defined(__x86_64__)
#define TDCC_SIMD avx512
#define TDCC_WIDTH 8
#define TDCC_TARGET "avx2,fma,avx512f,avx512dq"
#include "instantiate.h"
#endif
