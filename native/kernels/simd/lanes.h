// Vectors of doubles and of floats, and what kernels need to be written once for them and for a plain double.
#pragma once

#define TDCC_INLINE inline __attribute__((always_inline))
#define TDCC_UNROLL _Pragma("GCC unroll 16")

namespace tdcc::TDCC_SIMD {

constexpr size_t kWidth = TDCC_WIDTH;
using Lanes = double __attribute__((vector_size(TDCC_WIDTH * sizeof(double))));
using LaneBits = uint64_t __attribute__((vector_size(TDCC_WIDTH * sizeof(double))));
// Twice the lanes in the same register.
using Singles = float __attribute__((vector_size(sizeof(Lanes))));
using SingleBits = uint32_t __attribute__((vector_size(sizeof(Lanes))));

template <class Value>
constexpr bool kIsSingle = std::is_same_v<Value, Singles>;
template <class Value>
using ScalarOf = std::conditional_t<kIsSingle<Value>, float, double>;
// The vector of the same precision.
template <class Value>
using VectorOf = std::conditional_t<kIsSingle<Value>, Singles, Lanes>;
template <class Value>
constexpr size_t kLanesOf = sizeof(Value) / sizeof(ScalarOf<Value>);

template <class Value>
TDCC_INLINE Value splat(double number) {
  return static_cast<ScalarOf<Value>>(number) - Value{};
}

TDCC_INLINE double lane(double value, size_t /*index*/) { return value; }
template <class Vector>
TDCC_INLINE double lane(Vector value, size_t index) {
  return value[index];
}

TDCC_INLINE Lanes magnitude(Lanes value) {
  return reinterpret_cast<Lanes>(reinterpret_cast<LaneBits>(value) & (~uint64_t{0} >> 1U));
}

// 1 / √value. It is not finite unless the value is above zero.
TDCC_INLINE double inverseRoot(double value) { return 1 / std::sqrt(value); }
TDCC_INLINE Lanes inverseRoot(Lanes value) {
#if TDCC_WIDTH == 8
  // A 14-bit estimate and the series of (1 − e)^(−1/2) reach full precision, far sooner than the divider
  // does.
  const Lanes estimate = _mm512_maskz_rsqrt14_pd(0xff, value);
  const Lanes e = 1 - value * estimate * estimate;
  return estimate + estimate * e * ((0.5 + 0.375 * e) + e * e * (0.3125 + 0.2734375 * e));
#else
  Lanes root{};
  for (size_t l = 0; l < kWidth; ++l) root[l] = __builtin_sqrt(value[l]);
  return root * (1 / value);
#endif
}
TDCC_INLINE Singles inverseRoot(Singles value) {
#if TDCC_WIDTH == 8
  const Singles estimate = _mm512_maskz_rsqrt14_ps(0xffff, value);
  return estimate + 0.5F * estimate * (1 - value * estimate * estimate);
#else
  Singles root{};
  for (size_t l = 0; l < kLanesOf<Singles>; ++l) root[l] = __builtin_sqrtf(value[l]);
  return root * (1 / value);
#endif
}

template <class Value>
TDCC_INLINE double sumLanes(Value value, size_t count = kLanesOf<Value>) {
  double sum = 0;
  for (size_t l = 0; l < count; ++l) sum += lane(value, l);
  return sum;
}

// Of the first `count` lanes, each of which is between 1e-18 and 1e18.
template <class Value>
TDCC_INLINE double sumOfLogs(Value value, size_t count) {
  double product = 1;
  for (size_t l = 0; l < count; ++l) product *= lane(value, l);
  return std::log(product);
}

// With zeros after the first `count` lanes.
TDCC_INLINE double firstLanes(double value, size_t /*count*/) { return value; }
TDCC_INLINE Lanes firstLanes(Lanes value, size_t count) {
  for (size_t l = count; l < kWidth; ++l) value[l] = 0;
  return value;
}

template <class Value, size_t... Lane>
TDCC_INLINE Value gatherLanes(const double* const* rows, size_t index, std::index_sequence<Lane...> /*all*/) {
  return Value{rows[Lane][index]...};
}

// `present` where the value is a number, and `absent` where it is NaN. Without gaps, it is never NaN.
template <bool Gaps>
inline Lanes ifObserved(Lanes value, Lanes present, Lanes absent) {
  if constexpr (Gaps) return value == value ? present : absent;  // NOLINT(misc-redundant-expression)
  return present;
}

// One row for each lane.
template <class Value>
struct LaneRows {
  const ScalarOf<Value>* rows[kLanesOf<Value>];

  TDCC_INLINE Value operator[](size_t index) const {
    return gatherLanes<Value>(rows, index, std::make_index_sequence<kLanesOf<Value>>());
  }
};

template <class Vector>
using BitsOf = std::conditional_t<kIsSingle<Vector>, SingleBits, LaneBits>;

// Of two vectors cut into runs of Run lanes: the even runs of both, alternating, or the odd ones.
template <size_t Run, bool Odd, class Vector, size_t... Lane>
TDCC_INLINE Vector interleave(Vector a, Vector b, std::index_sequence<Lane...> /*all*/) {
  constexpr size_t kOther = kLanesOf<Vector> - Run;
#if defined(__clang__)
  return __builtin_shufflevector(a, b, Lane + ((Lane & Run) != 0 ? kOther : 0) + (Odd ? Run : 0)...);
#else
  return __builtin_shuffle(a, b,
                           BitsOf<Vector>{Lane + ((Lane & Run) != 0 ? kOther : 0) + (Odd ? Run : 0)...});
#endif
}

// From a vector of elements for each date, to a Value of dates for each element. It uses up `rows`.
TDCC_INLINE void storeTransposed(Lanes* rows, double* out) { std::memcpy(out, rows, sizeof(Lanes)); }

template <size_t Run = 1, class Vector>
TDCC_INLINE void storeTransposed(Vector* rows, Vector* out) {
  constexpr size_t kSide = kLanesOf<Vector>;
  TDCC_UNROLL
  for (size_t l = 0; l < kSide; ++l) {
    if constexpr (Run == kSide) {
      out[l] = rows[l];
    } else if ((l & Run) == 0) {
      const Vector first = rows[l];
      rows[l] = interleave<Run, false>(first, rows[l + Run], std::make_index_sequence<kSide>());
      rows[l + Run] = interleave<Run, true>(first, rows[l + Run], std::make_index_sequence<kSide>());
    }
  }
  if constexpr (Run < kSide) storeTransposed<2 * Run>(rows, out);
}

// The first `count` lanes from memory, and `filler` in the others.
TDCC_INLINE Lanes loadLanes(const double* source, size_t count, double filler) {
  Lanes value = splat<Lanes>(filler);
  if (count >= kWidth) {
    std::memcpy(&value, source, sizeof value);
  } else {
    for (size_t l = 0; l < count; ++l) value[l] = source[l];
  }
  return value;
}

// out[i] = rows[i], for i below `count`.
template <class Value>
TDCC_INLINE void gatherRun(const LaneRows<Value>& rows, size_t count, Value* out) {
  size_t i = 0;
  for (; i + kWidth <= count; i += kWidth) {
    Lanes block[kLanesOf<Value>];
    TDCC_UNROLL
    for (size_t l = 0; l < kLanesOf<Value>; ++l) block[l] = loadLanes(rows.rows[l] + i, kWidth, 0);
    storeTransposed(block, out + i);
  }
  for (; i < count; ++i) out[i] = rows[i];
}

TDCC_INLINE void storeLanes(Lanes value, double* target, size_t count) {
  if (count >= kWidth) {
    std::memcpy(target, &value, sizeof value);
  } else {
    for (size_t l = 0; l < count; ++l) target[l] = value[l];
  }
}

// Zeroed, aligned values. Lanes on the heap must live in one of these: the standard allocator is compiled
// for the baseline, and aligns them too loosely.
template <class Value>
class Array {
 public:
  Array() = default;
  explicit Array(size_t count) : buffer_(ceilDivide(count * sizeof(Value), sizeof(double))) {}
  TDCC_INLINE Value* data() { return reinterpret_cast<Value*>(buffer_.data()); }
  TDCC_INLINE const Value* data() const { return reinterpret_cast<const Value*>(buffer_.data()); }
  TDCC_INLINE Value& operator[](size_t index) { return data()[index]; }
  TDCC_INLINE const Value& operator[](size_t index) const { return data()[index]; }

 private:
  Buffer buffer_;
};

// A sum of logarithms taken as one logarithm of a product. `renormalize` moves the product's exponent into
// an integer, and must be called before the product can leave the range of its type.
template <class Vector = Lanes>
class LogProduct {
  using Scalar = ScalarOf<Vector>;
  using Word = std::conditional_t<kIsSingle<Vector>, uint32_t, uint64_t>;

 public:
  TDCC_INLINE void multiply(Vector factor) { mantissa_ *= factor; }

  TDCC_INLINE void renormalize() {
    constexpr Word kBias = std::numeric_limits<Scalar>::max_exponent - 1;
    constexpr Word kDigits = std::numeric_limits<Scalar>::digits - 1;
    const auto bits = reinterpret_cast<BitsOf<Vector>>(mantissa_);
    exponent_ += (bits >> kDigits) - kBias;
    mantissa_ = reinterpret_cast<Vector>((bits & ((Word{1} << kDigits) - 1)) | (kBias << kDigits));
  }

  // Over lanes first to last − 1.
  TDCC_INLINE double log(size_t first, size_t last) {
    constexpr double kLogTwo = 0.69314718055994530942;
    renormalize();
    double mantissa = 1;
    int64_t exponent = 0;
    for (size_t l = first; l < last; ++l) {
      mantissa *= mantissa_[l];
      exponent += static_cast<std::make_signed_t<Word>>(exponent_[l]);
    }
    return std::log(mantissa) + kLogTwo * static_cast<double>(exponent);
  }

 private:
  Vector mantissa_ = Vector{} + 1;
  BitsOf<Vector> exponent_{};
};

// Sixteen factors between 1e-18 and 1e18 cannot overflow or underflow.
constexpr size_t kFactorsPerRun = 16;

}  // namespace tdcc::TDCC_SIMD
