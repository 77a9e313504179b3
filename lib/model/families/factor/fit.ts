// The factor model's fit: one eigendecomposition, and no search.
import { listOf, quote, type Warning } from '../../../base/errors';
import { cholesky } from '../../../linalg/factors';
import { lowerGram, secondMoment, symmetrize, transposeMultiply } from '../../../linalg/matrices';
import { native } from '../../../linalg/native';
import { dot, indicesWhere, scaled, sum } from '../../../linalg/vectors';
import { pickColumns, rowOf } from '../../../series/shape';
import { withoutEmptyRows } from '../../common/fills';
import { constantOf } from '../../common/sample-checks';
import { type Fitted, type LogLikelihood, splitLogLikelihood } from '../family';
import type { SharedFits } from '../shared-fits';
import { type Components, SecondMoment } from './components';
import {
  type Averages,
  type FactorEstimates,
  type FactorState,
  FEWEST_RETURNS,
  HALF_LIVES,
  LAGS,
  leadingCount,
  SHARES,
} from './estimates';
import { fillListings } from './listings';
import { dateWeights, type DateWeights, standardize, type Standardized } from './standardize';

// Up to the first number of assets, there is a factor for each asset. With more assets there are `USUAL_FACTORS`.
const ALL_FACTORS_UP_TO = 128;
const USUAL_FACTORS = 64;
// The share of an asset's live periods that may be missing before a warning.
const MANY_LOST = 0.1;

/**
 * A: each factor's trust. A factor near the edge of what noise alone would give is partly noise, the more so in a short
 * sample.
 */
function trustOf({ values, total }: Components, assets: number, weights: Float64Array): Float64Array {
  const leading = leadingCount({ assets, factors: values.length });
  const noise = Math.max(0, total - sum(values.subarray(0, leading))) / Math.max(1, assets - leading);
  const edge = 2 * noise * (1 + Math.sqrt(assets * dot(weights, weights))) ** 2;
  return values.map((value) => 1 - Math.min(1, edge / value) / (1 + Math.sqrt(weights.length / assets) / 2));
}

/** The autocovariances Γ, from the periods × `count` factors. */
function lagsOf(factors: Float64Array, count: number, leading: number): Float64Array {
  const dates = factors.length / count;
  const whitened = new Float64Array(dates * leading);
  for (let t = 0; t < dates; t++)
    for (let j = 0; j < leading; j++) whitened[t * leading + j] = factors[t * count + j];
  const root = cholesky(secondMoment(whitened, dates));
  for (let row = 0; row < whitened.length; row += leading) {
    for (let j = 0; j < leading; j++) {
      for (let l = 0; l < j; l++) whitened[row + j] -= root[j * leading + l] * whitened[row + l];
      whitened[row + j] /= root[j * leading + j];
    }
  }
  const lags = new Float64Array(LAGS * leading * leading);
  for (let lag = 1; lag <= Math.min(LAGS, dates - 1); lag++) {
    const [later, earlier] = [whitened.subarray(lag * leading), whitened.subarray(0, -lag * leading)];
    lags.set(
      scaled(transposeMultiply(later, earlier, dates - lag), 1 / dates),
      (lag - 1) * leading * leading,
    );
  }
  return lags;
}

function averagesOf(
  { table, assets, complete, covers, excess }: Standardized,
  { values, loadings, factors }: Components,
  lacking: Float64Array,
  { byHalfLife, mix, masses }: DateWeights,
): Averages {
  const [count, dates, width, means] = [values.length, mix.length, covers.length, HALF_LIVES.length];
  const moments = new Float64Array(means * count * count);
  const weighted = new Float64Array(factors.length);
  for (let h = 0; h < means; h++) {
    for (let t = 0, at = 0; t < dates; t++)
      for (let j = 0, root = Math.sqrt(byHalfLife[h * dates + t]); j < count; j++, at++)
        weighted[at] = root * factors[at];
    symmetrize(lowerGram(weighted, 'columns', count, rowOf(moments, h, count * count)));
  }

  const squares = new Float64Array(assets.length * means);
  native().residualSquares(table, loadings, factors, byHalfLife, squares);
  const residuals = new Float64Array(means * width);
  assets.forEach((i, row) => {
    let blend = 0;
    for (let h = 0; h < means; h++) {
      residuals[h * width + i] = squares[row * means + h] + excess[h * width + i] / covers[i] + lacking[row];
      blend += SHARES[h] * residuals[h * width + i];
    }
    // The short means of an asset that was not always live may hold hardly any of its dates.
    for (let h = 0; h < means && row >= complete; h++) residuals[h * width + i] = blend;
  });
  return { moments, residuals, masses };
}

/** Turns each eigenvector, whose sign is arbitrary, so that the market's exposures are positive. */
function turnPositive({ values, loadings, factors }: Components): void {
  const count = values.length;
  const signs = new Float64Array(count);
  for (let at = 0; at < loadings.length;) for (let j = 0; j < count; j++) signs[j] += loadings[at++];
  signs.forEach((total, j) => (signs[j] = total < 0 ? -1 : 1));
  for (const table of [loadings, factors])
    for (let at = 0; at < table.length;) for (let j = 0; j < count; j++) table[at++] *= signs[j];
}

/** The log-likelihood of independent normal returns with constant variances. No estimate depends on it. */
function plainLogLikelihood({ meanSquares, counts }: SharedFits): LogLikelihood {
  const total =
    -dot(
      counts,
      meanSquares.map((variance) => Math.log(2 * Math.PI * variance) + 1),
    ) / 2;
  return splitLogLikelihood(total, total);
}

function lostReturnWarnings({ series, counts }: SharedFits, liveDates: Float64Array): Warning[] {
  // The grace after an asset's last return loses a few periods, which says nothing of its data.
  const lost = series.names.filter(
    (_, i) => liveDates[i] - counts[i] > Math.max(10, MANY_LOST * liveDates[i]),
  );
  if (lost.length === 0) return [];
  const message = `Over a tenth of the returns are missing, in short gaps, for ${listOf(lost.map(quote))}. factor counts those as 0, which is right if the next return spans the gap. If they are simply lost, the variance is too low by their share: read the prices, or use ensemble.`;
  return [{ code: 'LOST_RETURNS', message }];
}

/** The assets that are left out for their few returns, and not for being constant. */
function youngAssets({ series, survey }: SharedFits, sizes: Float64Array): Int32Array {
  const width = sizes.length;
  // A column of zeros counts as halted, and so also has few returns.
  const isConstant = (i: number): boolean =>
    constantOf(series, i) !== null &&
    pickColumns(series.values, Int32Array.of(i), width).filter(Number.isFinite).length >= FEWEST_RETURNS;
  return indicesWhere(width, (i) => sizes[i] === 0 && survey.returns[i] < FEWEST_RETURNS && !isConstant(i));
}

export function fitFactor(sample: SharedFits): Fitted<FactorEstimates, FactorState> {
  const { workspace, options } = sample;
  const width = sample.meanSquares.length;
  const returns = withoutEmptyRows(sample.residuals, width);
  const dates = returns.length / width;
  const weights = dateWeights(dates);
  const standardized = standardize(returns, weights, workspace);
  const { assets, sizes, usualShock, meanSquares, scales, level, ownVariances, datesMissing } = standardized;

  const moment = new SecondMoment(standardized.table, standardized.complete, weights.mix, workspace);
  const lacking = fillListings(standardized, weights.mix, moment);
  const components = moment.components(
    options.factors ?? (assets.length <= ALL_FACTORS_UP_TO ? assets.length : USUAL_FACTORS),
  );
  turnPositive(components);
  const summary = { assets: assets.length, factors: components.values.length };
  const loadings = new Float64Array(width * summary.factors);
  assets.forEach((i, row) =>
    loadings.set(rowOf(components.loadings, row, summary.factors), i * summary.factors),
  );
  for (const i of youngAssets(sample, sizes)) loadings[i * summary.factors] = 1;
  const averages = averagesOf(standardized, components, lacking, weights);
  return {
    parameters: {
      ...summary,
      dates,
      sizes,
      usualShock,
      meanSquares,
      scales,
      loadings,
      trust: trustOf(components, assets.length, weights.mix),
      lags: lagsOf(components.factors, summary.factors, leadingCount(summary)),
      averages,
    },
    state: { ...averages, level, ownVariances, datesMissing },
    diagnostics: {
      logLikelihood: plainLogLikelihood(sample),
      likelihood: 'full',
      misfit: null,
      warnings: lostReturnWarnings(sample, standardized.liveDates),
    },
  };
}
