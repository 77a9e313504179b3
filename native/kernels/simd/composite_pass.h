// The composite likelihood, with one pair of neighbouring entries in each lane. A pair with a missing
// return (NaN) adds nothing on that date, and its Q moves toward C.
#pragma once

#include "lanes.h"

namespace tdcc::TDCC_SIMD {

// The (x, x), (y, y) and (x, y) elements of C, D and F, as in correlation.h.
struct PairState {
  Lanes c[3], d[3], f[3];
};

inline void startPairs(const double* intercept, size_t n, size_t first, size_t count, PairState* pairs) {
  for (size_t i = 0; i < kEntriesPerTask; ++i) {
    // A lane past the last pair holds uncorrelated zeros, which add nothing.
    const double* block = i < count ? intercept + (first + i) * (n + 1) : nullptr;
    PairState& pair = pairs[i / kWidth];
    pair.c[0][i % kWidth] = block != nullptr ? block[0] : 1;
    pair.c[1][i % kWidth] = block != nullptr ? block[n + 1] : 1;
    pair.c[2][i % kWidth] = block != nullptr ? block[n] : 0;
  }
}

inline void compositePass(const TensorSample& sample, const ModeParameters& mode, TaskSums& values,
                          TaskSums& scores, TaskQueue& queue) {
  const double alpha = mode.alpha;
  const double beta = mode.beta;
  for (size_t task = 0; queue.next(task);) {
    const size_t first = task * kEntriesPerTask;
    const size_t count = std::min(kEntriesPerTask, sample.entries() - 1 - first);
    PairState pairs[kEntriesPerTask / kWidth] = {};
    startPairs(mode.intercept, sample.entries(), first, count, pairs);
    LogProduct determinants;
    Lanes excess{};

    for (size_t t = 0; t < sample.length(); ++t) {
      const double* row = sample.row(t) + first;
      Lanes alphaScore{}, betaScore{};
      for (size_t i = 0; i < count; i += kWidth) {
        PairState& pair = pairs[i / kWidth];
        const Lanes x = loadLanes(row + i, count - i, 0);
        const Lanes y = loadLanes(row + i + 1, count - i, 0);
        const Lanes both = x * y;
        const Lanes shocks[3] = {ifObserved<true>(both, x * x, pair.c[0]),
                                 ifObserved<true>(both, y * y, pair.c[1]),
                                 ifObserved<true>(both, both, pair.c[2])};
        const Lanes qx = pair.c[0] + alpha * pair.d[0];
        const Lanes qy = pair.c[1] + alpha * pair.d[1];
        const Lanes scale = inverseRoot(qx * qy);
        const Lanes rho = (pair.c[2] + alpha * pair.d[2]) * scale;
        const Lanes determinant = 1 - rho * rho;
        // The root turns a negative determinant into NaN, which the product's exponent would hide.
        const Lanes root = inverseRoot(determinant);
        const Lanes inverse = root * root;
        const Lanes squares = shocks[0] + shocks[1];
        const Lanes quadratic = (squares - 2 * rho * shocks[2]) * inverse;
        determinants.multiply(ifObserved<true>(both, determinant, splat<Lanes>(1)));
        excess += ifObserved<true>(both, quadratic - squares, Lanes{});

        const Lanes slope =
            ifObserved<true>(both, (rho + shocks[2] - rho * quadratic) * inverse * scale, Lanes{});
        const Lanes half = 0.5 * rho * scale;
        alphaScore += slope * (pair.d[2] - half * (pair.d[0] * qy + pair.d[1] * qx));
        betaScore += slope * (pair.f[2] - half * (pair.f[0] * qy + pair.f[1] * qx));
        for (size_t e = 0; e < 3; ++e) {
          pair.f[e] = pair.d[e] + beta * pair.f[e];
          pair.d[e] = shocks[e] - pair.c[e] + beta * pair.d[e];
        }
      }
      determinants.renormalize();
      scores.row(task)[2 * t] = sumLanes(alphaScore);
      scores.row(task)[2 * t + 1] = alpha * sumLanes(betaScore);
    }
    values.row(task)[0] = -0.5 * (determinants.log(0, kWidth) + sumLanes(excess));
  }
}

}  // namespace tdcc::TDCC_SIMD
