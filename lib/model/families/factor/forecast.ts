// The factor model's covariance for one period or for a sum of periods, and its allowance for a portfolio's risk.
import type { Allowance } from '../../../covariance/covariance';
import { FactorCovariance } from '../../../covariance/factor';
import { zeros } from '../../../linalg/allocate';
import { notPositiveDefinite, semidefiniteRoot } from '../../../linalg/factors';
import { identity, multiply, scaleBothSides } from '../../../linalg/matrices';
import { dot, indicesWhere, median, powers, scaled, squareRoots, times } from '../../../linalg/vectors';
import { pickColumns, rowOf } from '../../../series/shape';
import type { Noise } from '../../../statistics/random';
import {
  type FactorEstimates,
  type FactorState,
  LAGS,
  leadingCount,
  LEVEL,
  mixed,
  OWN,
  powersFor,
  type Track,
} from './estimates';
import type { PreparedModel } from './update';

// The least specific variance, as a share of an asset's variance.
const LEAST_SPECIFIC = 1e-6;
// The allowance gives specific returns the correlation CORRELATION_SCALE / √(breadth × periods), up to
// MOST_CORRELATION. A sample longer than MOST_DATES does not lower it.
const MOST_CORRELATION = 0.05;
const CORRELATION_SCALE = 2.7;
const MOST_DATES = 630;

/**
 * Positions that were chosen for a reason share a risk that no past return shows. So their specific returns are
 * taken to correlate a little, each with the sign that hurts.
 */
function allowanceAfter(dates: number): Allowance {
  return ({ specific }, weights, variance) => {
    let own = 0;
    let together = 0;
    for (let i = 0; specific && i < weights.length; i++) {
      own += specific[i] * weights[i] * weights[i];
      together += Math.sqrt(specific[i]) * Math.abs(weights[i]);
    }
    if (!(own > 0)) return variance;
    const breadth = Math.max(1, (together / Math.sqrt(own)) ** 2);
    const correlation = CORRELATION_SCALE / Math.sqrt(breadth * Math.min(dates, MOST_DATES));
    return variance + Math.min(MOST_CORRELATION, correlation) * (breadth - 1) * own;
  };
}

function rootOf(matrix: Float64Array): Float64Array {
  const root = semidefiniteRoot(matrix);
  if (root === null) throw notPositiveDefinite();
  return root;
}

/** Ω: Newey and West's estimate of the whitened factors' covariance per period, in a sum of `dates` periods. */
function longRunCovariance(model: FactorEstimates, dates: number): Float64Array {
  const [{ factors, lags }, leading, span] = [model, leadingCount(model), Math.min(dates, LAGS + 1)];
  const omega = identity(factors);
  for (let lag = 1, at = 0; lag < span; lag++) {
    for (let j = 0; j < leading; j++) {
      for (let l = 0; l < leading; l++, at++) {
        omega[j * factors + l] += (1 - lag / span) * lags[at];
        omega[l * factors + j] += (1 - lag / span) * lags[at];
      }
    }
  }
  return omega;
}

/**
 * Gives the function that draws one path's whitened leading factors, as periods × k. Each period gets (Ω^½ − I) times
 * the path's mean, so that the path's sum has the lags of the cumulative forecast.
 */
export function pathNoise(model: FactorEstimates, horizon: number): (noise: Noise) => Float64Array {
  const leading = leadingCount(model);
  const root = rootOf(longRunCovariance(model, horizon));
  return (noise) => {
    const draws = noise(horizon * leading);
    const means = new Float64Array(leading);
    draws.forEach((draw, at) => (means[at % leading] += draw / horizon));
    const shifts = means.map(
      (mean, j) => dot(rowOf(root, j, model.factors).subarray(0, leading), means) - mean,
    );
    return draws.map((draw, at) => draw + shifts[at % leading]);
  };
}

/** Gives each young asset the others' median exposure to the first factor, and their median specific variance. */
function makeTypical(
  { sizes, marketLoadings, young }: PreparedModel,
  scales: Float64Array,
  specific: Float64Array,
): void {
  const modelled = indicesWhere(sizes.length, (i) => sizes[i] > 0);
  const medianOf = (values: Float64Array): number => median(pickColumns(values, modelled, sizes.length));
  const exposure = medianOf(times(scales, marketLoadings));
  const variance = medianOf(specific);
  for (const i of young) {
    scales[i] = exposure;
    specific[i] = variance;
  }
}

/**
 * The covariance of the sum of `count` periods, of which the first is `first` periods ahead. `placeholders` has the
 * variance of each constant asset.
 */
export function factorForecast(
  model: PreparedModel,
  state: FactorState,
  placeholders: Float64Array,
  first: number,
  count: number,
): FactorCovariance {
  const { trust, factors, sizes, exposures } = model;
  // The share of a track's distance from 1 that is left, on average over those periods.
  const kept = ({ a, b }: Track): number =>
    (a + b) ** (first - 1) * (count === 1 ? 1 : (1 - (a + b) ** count) / (count * (1 - a - b)));
  const { ofLevel, ofOwn } = powersFor(model.assets);
  const [level, ownKept] = [(1 + (state.level - 1) * kept(LEVEL)) ** ofLevel, kept(OWN)];
  const own = zeros(sizes.length);
  for (let i = 0; i < own.length; i++) own[i] = 1 + (state.ownVariances[i] - 1) * ownKept;
  const scales = powers(own, ofOwn);

  const moments = mixed(state.moments);
  const distrusted = exposures.dotSquares(trust.map((share, j) => (1 - share) * moments[j * factors + j]));
  const specific = mixed(state.residuals);
  for (let i = 0; i < scales.length; i++) {
    scales[i] *= model.scales[i] * level;
    const variance = scales[i] * scales[i] * Math.max(specific[i] + distrusted[i], LEAST_SPECIFIC);
    specific[i] = count * (sizes[i] > 0 ? variance : placeholders[i]);
  }
  if (model.young.length > 0) makeTypical(model, scales, specific);
  let root = rootOf(scaleBothSides(moments, squareRoots(trust)));
  if (count > 1) root = scaled(multiply(root, rootOf(longRunCovariance(model, count))), Math.sqrt(count));
  return new FactorCovariance(exposures, scales, root, specific).withAllowance(allowanceAfter(model.dates));
}
