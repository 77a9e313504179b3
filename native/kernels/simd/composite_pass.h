// The composite likelihood, for any recursion. A pair with a missing return (NaN) adds nothing on that date,
// and its Q moves toward C.
#pragma once

#include "pairs.h"
#include "tails.h"

namespace tdcc::TDCC_SIMD {

// What a t adds for one date's pairs.
struct PairTails {
  LogProduct<> growths;
  Lanes weighted{}, pairs{};
};

template <class Pairs, bool Student>
void compositePass(const TensorSample& sample, const CorrelationModel& model, TaskSums& values,
                   TaskSums& scores, TaskQueue& queue) {
  const ModeWeights weights = model.modes[0];
  const Tails tails{model.degrees, 2};
  const size_t width = model.parameterCount();
  const Lanes one = splat<Lanes>(1);
  // A pair's density has the factor ν / (ν − 2) over the normal's.
  const double logFactor = Student ? std::log(tails.degrees / (tails.degrees - 2)) : 0;
  for (size_t task = 0; queue.next(task);) {
    const size_t first = task * kEntriesPerTask;
    const size_t count = std::min(kEntriesPerTask, sample.entries() - 1 - first);
    Pairs states[kEntriesPerTask / kWidth] = {};
    for (size_t i = 0; i < count; i += kWidth) states[i / kWidth].start({&sample, first + i}, model);
    LogProduct<> determinants;
    Lanes excess{};
    double ofTails = 0;

    for (size_t t = 0; t < sample.length(); ++t) {
      Lanes totals[Pairs::kWeights] = {};
      PairTails student;
      for (size_t i = 0; i < count; i += kWidth) {
        const PairLanes pairs{&sample, first + i};
        const Lanes x = pairs.returns(t, 0), y = pairs.returns(t, 1), both = x * y;
        Lanes slopes[kBlockSize][Pairs::kWeights];
        const auto formulas = states[i / kWidth].at(weights);
        const Lanes qx = formulas.q(0), qy = formulas.q(1);
        const Lanes scale = inverseRoot(qx * qy);
        const Lanes rho = formulas.q(2) * scale;
        const Lanes determinant = 1 - rho * rho;
        // The root turns a negative determinant into NaN, which the product's exponent would hide.
        const Lanes root = inverseRoot(determinant);
        const Lanes inverse = root * root;
        const Lanes squares = ifObserved<true>(both, x * x + y * y, Lanes{});
        const Lanes quadratic = ifObserved<true>(both, (squares - 2 * rho * both) * inverse, Lanes{});
        determinants.multiply(ifObserved<true>(both, determinant, one));
        // A t's term comes below, and the product only passes a NaN on.
        excess += (Student ? 0 * quadratic : quadratic) - squares;
        Lanes pull = both - rho * quadratic;
        if constexpr (Student) {
          const Lanes weight = tails.weight(quadratic);
          pull *= weight;
          student.growths.multiply(tails.growth(quadratic));
          student.weighted += weight * quadratic;
          student.pairs += ifObserved<true>(both, one, Lanes{});
        }

        const Lanes slope = ifObserved<true>(both, (rho + pull) * inverse * scale, Lanes{});
        const Lanes half = 0.5 * rho * scale;
        TDCC_UNROLL
        for (size_t e = 0; e < kBlockSize; ++e) formulas.slopes(e, slopes[e]);
        for (size_t p = 0; p < Pairs::kWeights; ++p) {
          totals[p] += slope * (slopes[2][p] - half * (slopes[0][p] * qy + slopes[1][p] * qx));
        }
        states[i / kWidth].advance(x, y, weights);
      }
      determinants.renormalize();
      double* row = scores.row(task) + t * width;
      for (size_t p = 0; p < Pairs::kWeights; ++p) row[p] = sumLanes(totals[p]);
      if constexpr (Student) {
        const double logGrowth = student.growths.log(0, kWidth), observed = sumLanes(student.pairs);
        ofTails += observed * logFactor - (tails.degrees + 2) * logGrowth / 2;
        row[width - 1] = tails.score(logGrowth, sumLanes(student.weighted)) -
                         2 * observed / (tails.degrees * (tails.degrees - 2));
      }
    }
    values.row(task)[0] = ofTails - 0.5 * (determinants.log(0, kWidth) + sumLanes(excess));
  }
}

}  // namespace tdcc::TDCC_SIMD
