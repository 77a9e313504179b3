// GARCH with one entry in each lane.
#pragma once

#include "lanes.h"

namespace tdcc::TDCC_SIMD {

// The derivatives of h in the parameters, in the order of garch.h.
template <size_t Count, bool Gaps>
struct VarianceSlopes {
  static constexpr size_t kShock = 1, kMemory = 2;

  Lanes first[Count] = {};
  Lanes second[Count][Count] = {};  // The lower triangle, with half of the diagonal.

  // Whether the parameter multiplies h: b does, and so does a in a gap. h is linear in the others.
  static constexpr bool carries(size_t i) { return i == kMemory || (Gaps && i == kShock); }
  static constexpr bool curved(size_t i, size_t j) { return carries(i) || carries(j); }

  // `terms` are what the parameters multiply, and `memory` all that multiplies h.
  TDCC_INLINE void advance(Lanes square, const Lanes* terms, Lanes memory) {
    TDCC_UNROLL
    for (size_t i = 0; i < Count; ++i) {
      TDCC_UNROLL
      for (size_t j = 0; j <= i; ++j) {
        if (!curved(i, j)) continue;
        Lanes added = carries(i) ? carried(square, i, j) : carried(square, j, i);
        if (j < i && carries(i) && carries(j)) added += carried(square, j, i);
        second[i][j] = added + memory * second[i][j];
      }
    }
    TDCC_UNROLL
    for (size_t i = 0; i < Count; ++i) first[i] = terms[i] + memory * first[i];
  }

 private:
  TDCC_INLINE Lanes carried(Lanes square, size_t by, size_t of) const {
    return by == kMemory ? first[of] : ifObserved<Gaps>(square, Lanes{}, first[of]);
  }
};

// A missing square adds nothing to the likelihood, and in the recursion h takes its place.
template <bool Signed, bool Gaps>
inline void garchLikelihood(const LaneRows<Lanes>& squares, size_t length, const LaneRows<Lanes>& parameters,
                            Lanes* out) {
  constexpr size_t kCount = garchParameters(Signed);
  const Lanes one = splat<Lanes>(1);
  const Lanes omega = parameters[0], a = parameters[1], b = parameters[2];
  const Lanes d = Signed ? parameters[3] : Lanes{};
  Lanes square = one, h = one, signedSquare{}, ratios{};
  VarianceSlopes<kCount, Gaps> slopes;
  Lanes gradient[kCount] = {}, hessian[kCount][kCount] = {};
  LogProduct<> variances;

  for (size_t first = 0; first < length; first += kFactorsPerRun) {
    const size_t last = std::min(length, first + kFactorsPerRun);
    for (size_t t = first; t < last; ++t) {
      const Lanes terms[] = {one, ifObserved<Gaps>(square, square, h), h,
                             ifObserved<Gaps>(square, signedSquare, Lanes{})};
      slopes.advance(square, terms, ifObserved<Gaps>(square, b, a + b));
      h = ((Signed ? omega + d * terms[3] : omega) + a * terms[1]) + b * h;
      signedSquare = squares[t];
      square = Signed ? magnitude(signedSquare) : signedSquare;

      const Lanes inverse = ifObserved<Gaps>(square, 1 / h, Lanes{});
      const Lanes ratio = ifObserved<Gaps>(square, square, Lanes{}) * inverse;
      const Lanes slope = inverse - inverse * ratio;
      const Lanes curvature = inverse * (inverse * ratio - slope);
      variances.multiply(ifObserved<Gaps>(square, h, one));
      ratios += ratio;
      TDCC_UNROLL
      for (size_t j = 0; j < kCount; ++j) {
        gradient[j] += slope * slopes.first[j];
        const Lanes curved = curvature * slopes.first[j];
        TDCC_UNROLL
        for (size_t i = j; i < kCount; ++i) {
          hessian[i][j] += curved * slopes.first[i];
          if (slopes.curved(i, j)) hessian[i][j] += (i == j ? slope + slope : slope) * slopes.second[i][j];
        }
      }
    }
    variances.renormalize();
  }

  for (size_t l = 0; l < kWidth; ++l) ratios[l] += variances.log(l, l + 1);
  *out++ = 0.5 * ratios;
  TDCC_UNROLL
  for (size_t i = 0; i < kCount; ++i) *out++ = 0.5 * gradient[i];
  TDCC_UNROLL
  for (size_t i = 0; i < kCount; ++i) {
    TDCC_UNROLL
    for (size_t j = 0; j <= i; ++j) *out++ = 0.5 * hessian[i][j];
  }
}

inline void garchLikelihoodPass(const GarchSample& sample, const GarchBatch& batch, TaskQueue& queue) {
  const auto plain = sample.hasGaps() ? garchLikelihood<false, true> : garchLikelihood<false, false>;
  const auto withSigns = sample.hasGaps() ? garchLikelihood<true, true> : garchLikelihood<true, false>;
  const size_t inputs = garchParameters(sample.isSigned()), outputs = garchOutputs(inputs);
  for (size_t task = 0; queue.next(task);) {
    const size_t first = task * kWidth;
    const size_t count = std::min(kWidth, batch.count - first);
    LaneRows<Lanes> squares{};
    LaneRows<Lanes> parameters{};
    for (size_t l = 0; l < kWidth; ++l) {
      const size_t problem = first + std::min(l, count - 1);
      squares.rows[l] = sample.squares(static_cast<size_t>(batch.entries[problem]));
      parameters.rows[l] = batch.parameters + inputs * problem;
    }
    Lanes out[garchOutputs(garchParameters(true))];
    (sample.isSigned() ? withSigns : plain)(squares, sample.length(), parameters, out);
    for (size_t l = 0; l < count; ++l) {
      for (size_t i = 0; i < outputs; ++i) batch.out[(first + l) * outputs + i] = out[i][l];
    }
  }
}

inline void garchFilterPass(const GarchFilter& filter, TaskQueue& queue) {
  struct Column {
    Lanes omega, a, b, g, h, ratios, dates;
    LogProduct<> variances;
  };
  for (size_t task = 0; queue.next(task);) {
    const size_t first = task * kEntriesPerTask;
    const size_t count = std::min(kEntriesPerTask, filter.entries - first);
    Column columns[kEntriesPerTask / kWidth];
    for (size_t i = 0; i < count; i += kWidth) {
      Column& column = columns[i / kWidth];
      column.omega = loadLanes(filter.omega + first + i, count - i, 1);
      column.a = loadLanes(filter.a + first + i, count - i, 0);
      column.b = loadLanes(filter.b + first + i, count - i, 0);
      column.g = loadLanes(filter.g + first + i, count - i, 0);
      column.h = loadLanes(filter.variances + first + i, count - i, 1);
      column.ratios = column.dates = Lanes{};
    }

    for (size_t t = 0; t < filter.length; ++t) {
      const size_t row = t * filter.entries + first;
      prefetchRow(filter.values + first, filter.entries, t, filter.length, count);
      prefetchRow(filter.standardized + first, filter.entries, t, filter.length, count);
      for (size_t i = 0; i < count; i += kWidth) {
        Column& column = columns[i / kWidth];
        const Lanes x = loadLanes(filter.values + row + i, count - i, 0);
        const Lanes standardized = x * inverseRoot(column.h);
        storeLanes(standardized, filter.standardized + row + i, count - i);
        const Lanes observed = ifObserved<true>(x, standardized, Lanes{});
        column.ratios += observed * observed;
        column.dates += ifObserved<true>(x, splat<Lanes>(1), Lanes{});
        // Here h is in the user's unit, which may be of any size.
        column.variances.multiply(ifObserved<true>(x, column.h, splat<Lanes>(1)));
        column.variances.renormalize();
        const Lanes shock = x < 0 ? column.a + column.g : column.a;
        column.h = ifObserved<true>(x, column.omega + shock * x * x + column.b * column.h,
                                    column.omega + (column.a + 0.5 * column.g + column.b) * column.h);
      }
    }

    for (size_t i = 0; i < count; ++i) {
      Column& column = columns[i / kWidth];
      const size_t l = i % kWidth;
      filter.variances[first + i] = column.h[l];
      filter.logLikelihoods[first + i] =
          -0.5 * (kLogTwoPi * column.dates[l] + column.variances.log(l, l + 1) + column.ratios[l]);
    }
  }
}

}  // namespace tdcc::TDCC_SIMD
