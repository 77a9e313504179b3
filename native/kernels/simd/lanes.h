// A vector of doubles, and what kernels need to be written once for it and for a plain double.
#pragma once

#define TDCC_INLINE inline __attribute__((always_inline))
#define TDCC_UNROLL _Pragma("GCC unroll 16")

namespace tdcc::TDCC_SIMD {

constexpr size_t kWidth = TDCC_WIDTH;
using Lanes = double __attribute__((vector_size(TDCC_WIDTH * sizeof(double))));
using LaneBits = uint64_t __attribute__((vector_size(TDCC_WIDTH * sizeof(double))));

template <class Value>
constexpr size_t kLanesOf = sizeof(Value) / sizeof(double);

template <class Value>
TDCC_INLINE Value splat(double number) {
  return number - Value{};
}

TDCC_INLINE double lane(double value, size_t /*index*/) { return value; }
TDCC_INLINE double lane(Lanes value, size_t index) { return value[index]; }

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

template <class Value>
TDCC_INLINE double sumLanes(Value value, size_t count = kLanesOf<Value>) {
  double sum = 0;
  for (size_t l = 0; l < count; ++l) sum += lane(value, l);
  return sum;
}

// Of the first `count` lanes, each of which is between 1e-36 and 1e36.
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
  const double* rows[kLanesOf<Value>];

  TDCC_INLINE Value operator[](size_t index) const {
    return gatherLanes<Value>(rows, index, std::make_index_sequence<kLanesOf<Value>>());
  }
};

// Of two vectors cut into runs of Run lanes: the even runs of both, alternating, or the odd ones.
template <size_t Run, bool Odd, size_t... Lane>
TDCC_INLINE Lanes interleave(Lanes a, Lanes b, std::index_sequence<Lane...> /*all*/) {
#if defined(__clang__)
  return __builtin_shufflevector(a, b, ((Lane & Run) != 0 ? kWidth + Lane - Run : Lane) + (Odd ? Run : 0)...);
#else
  return __builtin_shuffle(a, b,
                           LaneBits{((Lane & Run) != 0 ? kWidth + Lane - Run : Lane) + (Odd ? Run : 0)...});
#endif
}

// From a vector of elements for each date, to a Value of dates for each element. It uses up `rows`.
TDCC_INLINE void storeTransposed(Lanes* rows, double* out) { std::memcpy(out, rows, sizeof(Lanes)); }

template <size_t Run = 1>
TDCC_INLINE void storeTransposed(Lanes* rows, Lanes* out) {
  TDCC_UNROLL
  for (size_t l = 0; l < kWidth; ++l) {
    if constexpr (Run == kWidth) {
      out[l] = rows[l];
    } else if ((l & Run) == 0) {
      const Lanes first = rows[l];
      rows[l] = interleave<Run, false>(first, rows[l + Run], std::make_index_sequence<kWidth>());
      rows[l + Run] = interleave<Run, true>(first, rows[l + Run], std::make_index_sequence<kWidth>());
    }
  }
  if constexpr (Run < kWidth) storeTransposed<2 * Run>(rows, out);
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
  explicit Array(size_t count) : buffer_(count * kLanesOf<Value>) {}
  TDCC_INLINE Value* data() { return reinterpret_cast<Value*>(buffer_.data()); }
  TDCC_INLINE const Value* data() const { return reinterpret_cast<const Value*>(buffer_.data()); }
  TDCC_INLINE Value& operator[](size_t index) { return data()[index]; }
  TDCC_INLINE const Value& operator[](size_t index) const { return data()[index]; }

 private:
  Buffer buffer_;
};

// A sum of logarithms taken as one logarithm of a product. `renormalize` moves the product's exponent into
// an integer, and must be called before the product can leave the range of a double.
class LogProduct {
 public:
  TDCC_INLINE void multiply(Lanes factor) { mantissa_ *= factor; }

  TDCC_INLINE void renormalize() {
    constexpr uint64_t kBias = 1023;
    constexpr uint64_t kFraction = (uint64_t{1} << 52U) - 1;
    const auto bits = reinterpret_cast<LaneBits>(mantissa_);
    exponent_ += (bits >> 52U) - kBias;
    mantissa_ = reinterpret_cast<Lanes>((bits & kFraction) | (kBias << 52U));
  }

  // Over lanes first to last − 1.
  TDCC_INLINE double log(size_t first, size_t last) {
    constexpr double kLogTwo = 0.69314718055994530942;
    renormalize();
    double mantissa = 1;
    int64_t exponent = 0;
    for (size_t l = first; l < last; ++l) {
      mantissa *= mantissa_[l];
      exponent += static_cast<int64_t>(exponent_[l]);
    }
    return std::log(mantissa) + kLogTwo * static_cast<double>(exponent);
  }

 private:
  Lanes mantissa_ = Lanes{} + 1;
  LaneBits exponent_{};
};

// Sixteen factors between 1e-18 and 1e18 cannot overflow or underflow.
constexpr size_t kFactorsPerRun = 16;

}  // namespace tdcc::TDCC_SIMD
