// GARCH with one entry in each lane.
#pragma once

#include "lanes.h"

namespace tdcc::TDCC_SIMD {

// A missing square adds nothing to the likelihood, and in the recursion h takes its place.
template <bool Gaps>
inline void garchLikelihood(const LaneRows<Lanes>& squares, size_t length, const LaneRows<Lanes>& parameters,
                            Lanes* out) {
  const Lanes omega = parameters[0];
  const Lanes a = parameters[1];
  const Lanes b = parameters[2];
  Lanes square = splat<Lanes>(1);
  Lanes h = square;
  // Derivatives of h. Without gaps it is linear in ω and a, so its only second derivatives involve b.
  Lanes dw{}, da{}, db{}, dwb{}, dab{}, halfDbb{}, dwa{}, halfDaa{};
  const Lanes one = splat<Lanes>(1);
  Lanes ratios{}, gw{}, ga{}, gb{}, hww{}, haw{}, haa{}, hbw{}, hba{}, hbb{};
  LogProduct variances;

  for (size_t first = 0; first < length; first += kFactorsPerRun) {
    const size_t last = std::min(length, first + kFactorsPerRun);
    for (size_t t = first; t < last; ++t) {
      const Lanes memory = ifObserved<Gaps>(square, b, a + b);
      const Lanes shock = ifObserved<Gaps>(square, square, h);
      dwb = dw + memory * dwb;
      dab = da + memory * dab;
      halfDbb = db + memory * halfDbb;
      if constexpr (Gaps) {
        dwa = ifObserved<Gaps>(square, Lanes{}, dw) + memory * dwa;
        halfDaa = ifObserved<Gaps>(square, Lanes{}, da) + memory * halfDaa;
        dab += ifObserved<Gaps>(square, Lanes{}, db);
      }
      dw = 1 + memory * dw;
      da = shock + memory * da;
      db = h + memory * db;
      h = (omega + a * shock) + b * h;
      square = squares[t];

      const Lanes inverse = ifObserved<Gaps>(square, 1 / h, Lanes{});
      const Lanes ratio = ifObserved<Gaps>(square, square, Lanes{}) * inverse;
      const Lanes slope = inverse - inverse * ratio;
      const Lanes curvature = inverse * (inverse * ratio - slope);
      variances.multiply(ifObserved<Gaps>(square, h, one));
      ratios += ratio;
      gw += slope * dw;
      ga += slope * da;
      gb += slope * db;
      const Lanes curvedW = curvature * dw;
      const Lanes curvedA = curvature * da;
      hww += curvedW * dw;
      haw += curvedW * da;
      haa += curvedA * da;
      hbw += curvedW * db + slope * dwb;
      hba += curvedA * db + slope * dab;
      if constexpr (Gaps) {
        haw += slope * dwa;
        haa += (slope + slope) * halfDaa;
      }
      hbb += curvature * db * db + (slope + slope) * halfDbb;
    }
    variances.renormalize();
  }

  for (size_t l = 0; l < kWidth; ++l) ratios[l] += variances.log(l, l + 1);
  const Lanes sums[kGarchOutputs] = {ratios, gw, ga, gb, hww, haw, haa, hbw, hba, hbb};
  for (size_t i = 0; i < kGarchOutputs; ++i) out[i] = 0.5 * sums[i];
}

inline void garchLikelihoodPass(const GarchSample& sample, const GarchBatch& batch, TaskQueue& queue) {
  for (size_t task = 0; queue.next(task);) {
    const size_t first = task * kWidth;
    const size_t count = std::min(kWidth, batch.count - first);
    LaneRows<Lanes> squares{};
    LaneRows<Lanes> parameters{};
    for (size_t l = 0; l < kWidth; ++l) {
      const size_t problem = first + std::min(l, count - 1);
      squares.rows[l] = sample.squares(static_cast<size_t>(batch.entries[problem]));
      parameters.rows[l] = batch.parameters + 3 * problem;
    }
    Lanes out[kGarchOutputs];
    if (sample.hasGaps()) {
      garchLikelihood<true>(squares, sample.length(), parameters, out);
    } else {
      garchLikelihood<false>(squares, sample.length(), parameters, out);
    }
    for (size_t l = 0; l < count; ++l) {
      for (size_t i = 0; i < kGarchOutputs; ++i) batch.out[(first + l) * kGarchOutputs + i] = out[i][l];
    }
  }
}

inline void garchFilterPass(const GarchFilter& filter, TaskQueue& queue) {
  struct Column {
    Lanes omega, a, b, h, ratios, dates;
    LogProduct variances;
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
        column.h = ifObserved<true>(x, column.omega + column.a * x * x + column.b * column.h,
                                    column.omega + (column.a + column.b) * column.h);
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
