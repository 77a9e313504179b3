// Turns returns x into standardised returns u: without the level and each asset's own volatility, and with outliers
// folded back.
import { native } from '../../../linalg/native';
import { indicesWhere, mean, sum } from '../../../linalg/vectors';
import type { Workspace } from '../../../linalg/workspace';
import { rowOf } from '../../../series/shape';
import { DECAYS, GRACE, HALF_LIVES, mixed, OWN, powersFor } from './estimates';
import { inverseSizes, nextLevel, outlierLimit, shockOf, trimmedSquaresOfSample } from './level';

export interface DateWeights {
  /** Each period's weight, as half-lives × periods. Each row sums to 1. */
  readonly byHalfLife: Float64Array;
  readonly mix: Float64Array;
  /** The sum of each row of weights before it was scaled to 1. */
  readonly masses: Float64Array;
}

/** The standardised sample. Its arrays by asset have every column of the series, except for `table`. */
export interface Standardized {
  /** u: the standardised returns, as `assets` × periods, with NaN where an asset is not live. */
  readonly table: Float64Array;
  /** The series' column for each row of the table. The first `complete` rows are always live. */
  readonly assets: Int32Array;
  readonly complete: number;
  readonly sizes: Float64Array;
  readonly usualShock: number;
  readonly level: number;
  readonly meanSquares: Float64Array;
  readonly ownVariances: Float64Array;
  readonly scales: Float64Array;
  /** a: the total weight of the periods in which each asset is live, and the number of those periods. */
  readonly covers: Float64Array;
  readonly liveDates: Float64Array;
  readonly datesMissing: Float64Array;
  /** The mean of v² − u², as half-lives × columns. */
  readonly excess: Float64Array;
}

// This floor keeps an asset that was last live very long ago from having no weight at all.
const LEAST_WEIGHT = 1e-100;
// The native pass writes this many rows of figures before the rows of the excess.
const FIGURES = 6;

export function dateWeights(dates: number): DateWeights {
  const byHalfLife = new Float64Array(DECAYS.length * dates);
  const masses = Float64Array.from(DECAYS, (decay, h) => {
    const weights = rowOf(byHalfLife, h, dates);
    for (let t = dates - 1, weight = 1; t >= 0; t--, weight = Math.max(LEAST_WEIGHT, weight * decay))
      weights[t] = weight;
    const mass = sum(weights);
    for (let t = 0; t < dates; t++) weights[t] /= mass;
    return mass;
  });
  return { byHalfLife, mix: mixed(byHalfLife), masses };
}

/**
 * Standardises `returns`: periods × columns, with NaN for a gap and no empty row. A column with no return is left out.
 */
export function standardize(returns: Float64Array, weights: DateWeights, workspace: Workspace): Standardized {
  const dates = weights.mix.length;
  const width = returns.length / dates;
  const measured = new Float64Array(2 * width);
  native().measureAssets(returns, measured);
  const sizes = measured.slice(0, width).map((size) => size || 0);
  const isComplete = (i: number): boolean => measured[width + i] <= GRACE;
  const complete = indicesWhere(width, (i) => sizes[i] > 0 && isComplete(i));
  const assets = Int32Array.from([
    ...complete,
    ...indicesWhere(width, (i) => sizes[i] > 0 && !isComplete(i)),
  ]);
  const { ofLevel, ofOwn } = powersFor(assets.length);

  const trimmed = trimmedSquaresOfSample(returns, inverseSizes(sizes), assets.length);
  const usualShock = mean(trimmed.filter((square) => square >= 0)) || 0;
  const [dateScales, limits] = [new Float64Array(dates), new Float64Array(dates)];
  let level = 1;
  for (let t = 0; t < dates; t++) {
    const shock = shockOf(trimmed[t], usualShock, level);
    dateScales[t] = level ** -ofLevel;
    limits[t] = outlierLimit(level, shock);
    level = nextLevel(level, shock);
  }

  const allWeights = new Float64Array((HALF_LIVES.length + 1) * dates);
  allWeights.set(weights.byHalfLife);
  allWeights.set(weights.mix, weights.byHalfLife.length);
  // The table has room for every column, so that the next window of a backtest fits in it.
  const table = workspace.table(width * dates).subarray(0, assets.length * dates);
  const figures = new Float64Array((FIGURES + HALF_LIVES.length) * width);
  native().standardize(
    returns,
    dateScales,
    limits,
    allWeights,
    OWN.a,
    OWN.b,
    ofOwn,
    GRACE,
    assets,
    table,
    figures,
  );
  const figure = (row: number): Float64Array => rowOf(figures, row, width).map((value) => value || 0);
  return {
    table,
    assets,
    complete: complete.length,
    sizes,
    usualShock,
    level,
    meanSquares: figure(0),
    ownVariances: figure(1),
    scales: figure(2),
    covers: figure(3),
    liveDates: figure(4),
    datesMissing: figure(5).map((missing) => Math.min(missing, GRACE + 1)),
    excess: figures.subarray(FIGURES * width),
  };
}
