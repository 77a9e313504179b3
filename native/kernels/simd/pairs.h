// For the composite likelihood: one pair of neighbouring entries in each lane. A 2 × 2 block is its
// (x, x), (y, y) and (x, y) elements.
#pragma once

#include "lanes.h"

namespace tdcc::TDCC_SIMD {

constexpr size_t kBlockSize = 3;

// The pairs that start at entry `first`. Lanes past the last pair have only missing returns.
struct PairLanes {
  const TensorSample* sample;
  size_t first;

  size_t count() const { return sample->entries() - 1 - first; }

  // `side` is 0 for x, and 1 for y.
  TDCC_INLINE Lanes returns(size_t date, size_t side) const {
    return loadLanes(sample->row(date) + first + side, count(), std::numeric_limits<double>::quiet_NaN());
  }

  void blocksOf(const double* matrix, Lanes* out) const {
    const size_t n = sample->entries();
    for (size_t l = 0; l < kWidth; ++l) {
      const double* block = l < count() ? matrix + (first + l) * (n + 1) : nullptr;
      out[0][l] = block != nullptr ? block[0] : 1;
      out[1][l] = block != nullptr ? block[n + 1] : 1;
      out[2][l] = block != nullptr ? block[n] : 0;
    }
  }
};

// The block of products. Where either return is missing, `usual` takes its place.
TDCC_INLINE void pairProducts(Lanes x, Lanes y, const Lanes* usual, Lanes* out) {
  const Lanes both = x * y;
  out[0] = ifObserved<true>(both, x * x, usual[0]);
  out[1] = ifObserved<true>(both, y * y, usual[1]);
  out[2] = ifObserved<true>(both, both, usual[2]);
}

// A DecayedSum of blocks, a date at a time.
struct PairSum {
  Lanes mean[kBlockSize], deviation[kBlockSize], slope[kBlockSize];

  TDCC_INLINE void advance(const Lanes* products, double beta) {
    for (size_t e = 0; e < kBlockSize; ++e) {
      slope[e] = deviation[e] + beta * slope[e];
      deviation[e] = products[e] - mean[e] + beta * deviation[e];
    }
  }
};

}  // namespace tdcc::TDCC_SIMD
