// Compiles every SIMD kernel in namespace TDCC_SIMD, for TDCC_WIDTH lanes and the features TDCC_TARGET.
//
// All shared headers come before the target is switched. An inline function compiled for AVX could
// otherwise be the one copy that the linker keeps, and crash an older processor. For the same reason the
// kernels' own headers include nothing from outside this folder. They use no lambdas, to which Clang
// does not pass the target on.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <type_traits>
#include <utility>
#include <vector>
#if defined(__x86_64__)
#include <immintrin.h>
#endif

#include "../dense.h"
#include "dispatch.h"

#define TDCC_TEXT(...) #__VA_ARGS__
#define TDCC_NAME(...) TDCC_TEXT(__VA_ARGS__)
#define TDCC_PRAGMA(...) _Pragma(TDCC_NAME(__VA_ARGS__))

#if defined(TDCC_TARGET) && defined(__clang__)
TDCC_PRAGMA(clang attribute push(__attribute__((target(TDCC_TARGET))), apply_to = function))
#elif defined(TDCC_TARGET)
#pragma GCC push_options
TDCC_PRAGMA(GCC target(TDCC_TARGET))
#endif

#include "exposures_pass.h"
#include "factor_pass.h"
#include "garch_pass.h"
#include "lane_algebra.h"
#include "matrix_garch_pass.h"
#include "moments_pass.h"
#include "openblas_algebra.h"
#include "recursions.h"

#if defined(TDCC_TARGET) && defined(__clang__)
#pragma clang attribute pop
#elif defined(TDCC_TARGET)
#pragma GCC pop_options
#endif

namespace tdcc::TDCC_SIMD {

template <class Algebra>
constexpr DateKernels kDateKernels{Algebra::kDatesPerTask, momentsPass<Algebra>, anyCorrelationPass<Algebra>,
                                   anyScanPass<Algebra>, matrixGarchPass<Algebra>};

// NOLINTNEXTLINE(misc-definitions-in-headers): each instruction set includes this file exactly once.
const SimdKernels kKernels{
    TDCC_NAME(TDCC_SIMD),
    kWidth,
    garchLikelihoodPass,
    garchFilterPass,
    anyCompositePass,
    kDateKernels<LaneAlgebra<Lanes>>,
    kDateKernels<OpenBlasAlgebra>,
    correlationPass<LaneAlgebra<Singles>, DccMode>,
    {measurePass, standardizePass, powersPass},
    {sumRowsPass, dotRowsPass<false>, dotRowsPass<true>, outerProductsPass, quadraticFormsPass}};

}  // namespace tdcc::TDCC_SIMD
