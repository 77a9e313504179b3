// GARCH with one entry in each lane.
#pragma once

#include "lanes.h"

namespace tdcc::TDCC_SIMD {

inline void garchLikelihood(const LaneRows<Lanes>& squares, size_t length, const LaneRows<Lanes>& parameters,
                            Lanes* out) {
  const Lanes omega = parameters[0];
  const Lanes a = parameters[1];
  const Lanes b = parameters[2];
  Lanes square = splat<Lanes>(1);
  Lanes h = square;
  // Derivatives of h. It is linear in ω and a, so its only second derivatives involve b.
  Lanes dw{}, da{}, db{}, dwb{}, dab{}, halfDbb{};
  Lanes ratios{}, gw{}, ga{}, gb{}, hww{}, haw{}, haa{}, hbw{}, hba{}, hbb{};
  LogProduct variances;

  for (size_t first = 0; first < length; first += kFactorsPerRun) {
    const size_t last = std::min(length, first + kFactorsPerRun);
    for (size_t t = first; t < last; ++t) {
      dwb = dw + b * dwb;
      dab = da + b * dab;
      halfDbb = db + b * halfDbb;
      dw = 1 + b * dw;
      da = square + b * da;
      db = h + b * db;
      h = (omega + a * square) + b * h;
      square = squares[t];

      const Lanes inverse = 1 / h;
      const Lanes ratio = square * inverse;
      const Lanes slope = inverse - inverse * ratio;
      const Lanes curvature = inverse * (inverse * ratio - slope);
      variances.multiply(h);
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
    garchLikelihood(squares, sample.length(), parameters, out);
    for (size_t l = 0; l < count; ++l) {
      for (size_t i = 0; i < kGarchOutputs; ++i) batch.out[(first + l) * kGarchOutputs + i] = out[i][l];
    }
  }
}

inline void garchFilterPass(const GarchFilter& filter, TaskQueue& queue) {
  struct Column {
    Lanes omega, a, b, h, ratios;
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
      column.ratios = Lanes{};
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
        column.ratios += standardized * standardized;
        // Here h is in the user's unit, which may be of any size.
        column.variances.multiply(column.h);
        column.variances.renormalize();
        column.h = column.omega + column.a * x * x + column.b * column.h;
      }
    }

    for (size_t i = 0; i < count; ++i) {
      Column& column = columns[i / kWidth];
      const size_t l = i % kWidth;
      filter.variances[first + i] = column.h[l];
      filter.logLikelihoods[first + i] = -0.5 * (kLogTwoPi * static_cast<double>(filter.length) +
                                                 column.variances.log(l, l + 1) + column.ratios[l]);
    }
  }
}

}  // namespace tdcc::TDCC_SIMD
