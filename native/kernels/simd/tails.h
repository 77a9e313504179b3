// How the quadratic form q of `count` returns enters −2 log L: as itself for the normal, and for a t with ν
// degrees of freedom as (ν + count) log(1 + q / (ν − 2)).
#pragma once

#include "lanes.h"

namespace tdcc::TDCC_SIMD {

struct Tails {
  double degrees;
  double count;

  bool normal() const { return degrees == 0; }

  template <class Value>
  TDCC_INLINE Value growth(Value quadratic) const {
    return 1 + quadratic / splat<Value>(degrees - 2);
  }

  // Summed over the first `dates` lanes.
  template <class Value>
  TDCC_INLINE double penalty(Value quadratic, size_t dates) const {
    return normal() ? sumLanes(quadratic, dates) : (degrees + count) * sumOfLogs(growth(quadratic), dates);
  }

  // A t's derivative of the penalty in q.
  template <class Value>
  TDCC_INLINE Value weight(Value quadratic) const {
    return splat<Value>(degrees + count) / (splat<Value>(degrees - 2) + quadratic);
  }

  // A t's derivative of log L in ν, given log(growth) and weight · q, or their sums over several.
  double score(double logGrowth, double weighted) const { return (weighted / (degrees - 2) - logGrowth) / 2; }
};

}  // namespace tdcc::TDCC_SIMD
