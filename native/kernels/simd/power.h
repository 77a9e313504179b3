// A power in every lane at once. The factor model takes one of each return, and std::pow would be half its
// fit.
#pragma once

#include "lanes.h"

namespace tdcc::TDCC_SIMD {

constexpr double kLnTwo = 0.69314718055994530942;
// Added to a double of less than 2⁵¹, it rounds that to an integer and leaves it in the lowest bits.
constexpr double kRounder = 0x1.8p52;
constexpr uint64_t kMantissaBits = 52;

// For values that are normal and above 0.
TDCC_INLINE Lanes logarithm(Lanes value) {
  // value = 2^exponent · m, with m from √½ to √2.
  constexpr uint64_t kRootHalf = 0x3fe6a09e667f3bcd, kOne = 0x3ff0000000000000;
  const LaneBits shifted = reinterpret_cast<LaneBits>(value) + (kOne - kRootHalf);
  const auto m = reinterpret_cast<Lanes>((shifted & ((uint64_t{1} << kMantissaBits) - 1)) + kRootHalf);
  const Lanes exponent = reinterpret_cast<Lanes>(reinterpret_cast<LaneBits>(splat<Lanes>(kRounder)) +
                                                 (shifted >> kMantissaBits)) -
                         (kRounder + 1023);
  // log m = 2 (s + s³/3 + s⁵/5 + …), where |s| < 0.172.
  const Lanes s = (m - 1) / (m + 1);
  auto series = splat<Lanes>(2.0 / 19);
  TDCC_UNROLL
  for (int odd = 17; odd > 0; odd -= 2) series = series * (s * s) + 2.0 / odd;
  return kLnTwo * exponent + s * series;
}

// For values from −700 to 700.
TDCC_INLINE Lanes exponential(Lanes value) {
  const Lanes rounded = value * (1 / kLnTwo) + kRounder;
  const Lanes rest = value - (rounded - kRounder) * kLnTwo;
  // Taylor's series, where |rest| < 0.347.
  double coefficient = 1.0 / 479001600;
  auto series = splat<Lanes>(coefficient);
  TDCC_UNROLL
  for (int order = 12; order > 0; --order) {
    coefficient *= order;
    series = series * rest + coefficient;
  }
  return reinterpret_cast<Lanes>(reinterpret_cast<LaneBits>(series) +
                                 (reinterpret_cast<LaneBits>(rounded) << kMantissaBits));
}

// For a power from −½ to ½.
TDCC_INLINE Lanes raised(Lanes value, double power) { return exponential(power * logarithm(value)); }

inline void powersPass(const Powers& job) {
  for (size_t i = 0; i < job.count; i += kWidth) {
    storeLanes(raised(loadLanes(job.values + i, job.count - i, 1), job.power), job.out + i, job.count - i);
  }
}

}  // namespace tdcc::TDCC_SIMD
