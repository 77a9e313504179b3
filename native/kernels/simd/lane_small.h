// Factors and substitutions for small matrices, with one date in each lane. With the size known they need no
// padding, and their columns stay in registers.
#pragma once

#include "lane_products.h"

namespace tdcc::TDCC_SIMD {

constexpr size_t kLargestSmall = 16;
// One for every size, so that a kernel also works on the last rows of a larger factor.
constexpr size_t kSmallPitch = kLargestSmall + 1;

// Element i of column m is at starts[m] + i * stride.
struct Columns {
  const size_t* starts;
  size_t count;
  size_t stride;
};

template <class Value, size_t Size>
struct SmallKernels {
  // In place, with the reciprocals on the diagonal. Multiplies `pivots` by the determinant.
  static void cholesky(Value* __restrict matrix, LogProduct<Value>& __restrict pivots) {
    TDCC_UNROLL
    for (size_t j = 0; j < Size; ++j) {
      Value column[Size];
      TDCC_UNROLL
      for (size_t i = j; i < Size; ++i) column[i] = matrix[i * kSmallPitch + j];
      for (size_t k = 0; k < j; ++k) {
        TDCC_UNROLL
        for (size_t i = j; i < Size; ++i)
          column[i] -= matrix[i * kSmallPitch + k] * matrix[j * kSmallPitch + k];
      }
      pivots.multiply(column[j]);
      if (j % kBlock == kBlock - 1) pivots.renormalize();
      const Value reciprocal = matrix[j * kSmallPitch + j] = inverseRoot(column[j]);
      TDCC_UNROLL
      for (size_t i = j + 1; i < Size; ++i) matrix[i * kSmallPitch + j] = column[i] * reciprocal;
    }
  }

  // L⁻¹ times each column of `source`, or L⁻ᵀ if `Backward`. The `target` may be the source.
  template <bool Backward>
  static void substitute(const Value* __restrict factor, Columns columns, const Value* source,
                         Value* target) {
    // Two at a time share each load of the factor, where there are registers for them.
    constexpr size_t kCount = Size < kColumnsAtOnce * kBlock - 1 ? 2 : 1;
    const auto [starts, count, stride] = columns;
    size_t m = 0;
    for (; m + kCount <= count; m += kCount)
      substituteSome<Backward, kCount>(factor, starts + m, stride, source, target);
    if (kCount > 1 && m < count) substituteSome<Backward, 1>(factor, starts + m, stride, source, target);
  }

  // v'(L L')⁻¹v
  static Value quadratic(const Value* factor, const Value* column) {
    Value solved[Size], total{};
    TDCC_UNROLL
    for (size_t i = 0; i < Size; ++i) {
      solved[i] = column[i];
      TDCC_UNROLL
      for (size_t j = 0; j < i; ++j) solved[i] -= factor[i * kSmallPitch + j] * solved[j];
      solved[i] *= factor[i * kSmallPitch + i];
      total += solved[i] * solved[i];
    }
    return total;
  }

 private:
  template <bool Backward, size_t Count>
  static TDCC_INLINE void substituteSome(const Value* __restrict factor, const size_t* starts, size_t stride,
                                         const Value* source, Value* target) {
    constexpr size_t kLast = Size - 1;
    Value solved[Count][Size];
    const Value* from[Count];
    Value* to[Count];
    TDCC_UNROLL
    for (size_t c = 0; c < Count; ++c) {
      from[c] = source + starts[c];
      to[c] = target + starts[c];
    }
    TDCC_UNROLL
    for (size_t step = 0; step < Size; ++step) {
      const size_t i = Backward ? kLast - step : step;
      TDCC_UNROLL
      for (size_t c = 0; c < Count; ++c) solved[c][step] = from[c][i * stride];
      TDCC_UNROLL
      for (size_t j = 0; j < step; ++j) {
        const Value element = factor[Backward ? (kLast - j) * kSmallPitch + i : i * kSmallPitch + j];
        TDCC_UNROLL
        for (size_t c = 0; c < Count; ++c) solved[c][step] -= element * solved[c][j];
      }
      const Value reciprocal = factor[i * kSmallPitch + i];
      TDCC_UNROLL
      for (size_t c = 0; c < Count; ++c) to[c][i * stride] = solved[c][step] *= reciprocal;
    }
  }
};

// Those kernels, for a size that is known at run time.
template <class Value>
struct SmallAlgebra {
  void (*cholesky)(Value*, LogProduct<Value>&);
  void (*forward)(const Value*, Columns, const Value*, Value*);
  void (*backward)(const Value*, Columns, const Value*, Value*);

  static const SmallAlgebra& of(size_t size) {
    return among(size, std::make_index_sequence<kLargestSmall>());
  }

 private:
  template <size_t... Index>
  static const SmallAlgebra& among(size_t size, std::index_sequence<Index...> /*sizes*/) {
    static constexpr SmallAlgebra kBySize[] = {
        {SmallKernels<Value, Index + 1>::cholesky, SmallKernels<Value, Index + 1>::template substitute<false>,
         SmallKernels<Value, Index + 1>::template substitute<true>}...};
    return kBySize[size - 1];
  }
};

// This table is apart, so that it is not compiled in single precision, in which nothing scans.
template <class Value, size_t... Index>
auto smallQuadratic(size_t size, std::index_sequence<Index...> /*sizes*/) {
  static constexpr std::array kBySize{&SmallKernels<Value, Index + 1>::quadratic...};
  return kBySize[size - 1];
}

}  // namespace tdcc::TDCC_SIMD
