// The pool's parameters and state. It needs no search: each variance follows a GARCH with fixed a and b, around its
// sample mean. docs/model.md has the equations.
import { listOf, quote, TdccError } from '../../../base/errors';
import { zeros } from '../../../linalg/allocate';
import { multiplyTransposed, transposeMultiply } from '../../../linalg/matrices';
import { combine, times } from '../../../linalg/vectors';
import type { Scratch } from '../../../linalg/workspace';
import { checkAbort } from '../../../parallel/job';
import { columnMoments } from '../../../series/moments';
import { rowOf } from '../../../series/shape';
import { type Completed, completeScaled, emptyRows, withPlaceholders } from '../../common/fills';
import { factorsAllowed, fitSplit, MOST_FACTORS } from '../../common/fit-split';
import { type Split } from '../../common/split';
import { wildAsset } from './guards';

/** The weights of the variance recursion h ← (1 − a − b) m + a y + b h, for squares y with the sample mean m. */
interface Track {
  readonly a: number;
  readonly b: number;
}

const LEVEL: Track = { a: 0.15, b: 0.84 };
const FACTORS: Track = { a: 0.04, b: 0.93 };
const ENTRIES: Track = { a: 0.06, b: 0.92 };
// The history is five years of trading days, which is three and a half times the longest half-life.
export const LONGEST_HISTORY = 1260;

// An asset is collinear if its mean r², which is a share of its variance, is below this.
const COLLINEAR = 1e-10;

export interface Pool {
  /** The most periods that the history holds. */
  readonly span: number;
  /** Each asset's sample mean of x². */
  readonly meanSquares: Float64Array;
  /** The split of x with one factor, whose residuals drive the level. */
  readonly market: Split;
  /** The split of z = x / √c. */
  readonly factorModel: Split;
}

/** The pool's variances for the next date. */
interface PoolVariances {
  /** c: the level that all assets share. Its mean is 1. */
  readonly level: number;
  /** The variances of the factor model's k factors, and of its N residuals. */
  readonly factors: Float64Array;
  readonly residuals: Float64Array;
  /** o: each asset's own variance. */
  readonly entries: Float64Array;
}

export interface PoolState extends PoolVariances {
  /** An array of 2N for each period, oldest first: z = x / √c, and then e = x / √o. Later states share them. */
  readonly history: readonly Float64Array[];
  /** The variances that each history row's fills lack, laid out like that row, or null if the row had no gap. */
  readonly lacking: readonly (Float64Array | null)[];
}

/** The next variances, which take the place of the `squares`. A missing square is replaced by its forecast. */
function tracked(
  { a, b }: Track,
  means: Float64Array,
  squares: Float64Array,
  variances: Float64Array,
): Float64Array {
  for (let i = 0; i < squares.length; i++)
    squares[i] =
      (1 - a - b) * means[i] + a * (Number.isNaN(squares[i]) ? variances[i] : squares[i]) + b * variances[i];
  return squares;
}

/**
 * f² and r², in new arrays, for one period's N returns divided by `divisor`. A gap's r² is NaN, and is filled in
 * `completed`, which is in units of the split's scales. `residuals` are the variances of r on that date.
 */
function squaresOf(
  split: Split,
  returns: Float64Array,
  divisor = 1,
  residuals?: Float64Array,
): { factors: Float64Array; residuals: Float64Array; completed: Completed | null } {
  const { scales, vectors } = split;
  const u = zeros(returns.length);
  for (let i = 0; i < u.length; i++) u[i] = returns[i] / (divisor * scales[i]);
  const completed = u.includes(NaN) ? completeScaled(split, u, residuals) : null;
  if (vectors.length === 0) return { factors: zeros(0), residuals: times(u, u), completed };
  const f = multiplyTransposed(completed?.filled ?? u, vectors, u.length);
  const explained = transposeMultiply(vectors, f, f.length);
  for (let i = 0; i < u.length; i++) u[i] = (u[i] - explained[i]) ** 2;
  return { factors: times(f, f), residuals: u, completed };
}

/** Each asset's squared residual from the market, over its mean. */
function shocksOf(market: Split, x: Float64Array): Float64Array {
  const shocks = squaresOf(market, x).residuals;
  for (let i = 0; i < shocks.length; i++) shocks[i] /= market.residualMeans[i];
  return shocks;
}

/** The level after a date, and that period's returns with NaN for each wild one, which says nothing of the others. */
function stepLevel(market: Split, level: number, x: Float64Array): { tame: Float64Array; level: number } {
  const shocks = shocksOf(market, x);
  // A wild return leaks into the others' residuals through the market, so those are found again without it.
  const wild = wildAsset(shocks, level, (asset) => shocksOf(market, x.with(asset, NaN)));
  if (wild >= 0) return stepLevel(market, level, x.with(wild, NaN));
  let [total, count] = [0, 0];
  for (let i = 0; i < x.length; i++) {
    if (Number.isNaN(x[i])) continue;
    total += shocks[i];
    count++;
  }
  const news = count > 0 ? (LEVEL.a * total) / count : LEVEL.a * level;
  return { tame: x, level: 1 - LEVEL.a - LEVEL.b + news + LEVEL.b * level };
}

function checkedSplit(table: Float64Array, names: readonly string[], most: number): Split {
  const split = fitSplit(table, names.length, factorsAllowed(names.length, most));
  const collinear = names.filter((_, i) => !(split.residualMeans[i] >= COLLINEAR));
  if (collinear.length === 0) return split;
  throw new TdccError(
    'SINGULAR_MATRIX',
    `For ensemble, the common factors leave no variance of their own to ${listOf(collinear.map(quote))}, which are collinear with other assets. Leave them out.`,
  );
}

/** Fills the gaps in a row of the history, in place, and returns the variances that those fills lack. */
function fillHistory(
  row: Float64Array,
  factorModel: Split,
  factors: Float64Array,
  { filled, lacking }: Completed,
): Float64Array {
  const { scales, vectors } = factorModel;
  const width = scales.length;
  const out = new Float64Array(2 * width);
  for (let i = 0; i < width; i++) {
    if (!Number.isNaN(row[i])) continue;
    // An absent asset's own variance o goes stale, so its e is scaled by what the factor model forecasts.
    let variance = lacking[i];
    for (let j = 0; j < factors.length; j++) variance += factors[j] * vectors[j * width + i] ** 2;
    row[i] = scales[i] * filled[i];
    out[i] = scales[i] ** 2 * lacking[i];
    row[width + i] = filled[i] / Math.sqrt(variance);
    out[width + i] = lacking[i] / variance;
  }
  return out;
}

/** Fits the pool. `residuals` is periods × assets, and no asset may be zero throughout. */
export function fitPool(residuals: Float64Array, names: readonly string[], scratch: Scratch): Pool {
  const width = names.length;
  const length = residuals.length / width;
  const table = scratch.take(residuals.length);
  table.set(residuals);
  const market = checkedSplit(table, names, 1);
  for (let t = 0, level = 1; t < length; t++) {
    checkAbort();
    const x = rowOf(residuals, t, width);
    const z = rowOf(table, t, width);
    const root = Math.sqrt(level);
    for (let i = 0; i < width; i++) z[i] = x[i] / root;
    ({ level } = stepLevel(market, level, x));
  }
  return {
    span: Math.min(length - emptyRows(residuals, width).length, LONGEST_HISTORY),
    meanSquares: withPlaceholders(columnMoments(residuals, width).meanSquares),
    market,
    factorModel: checkedSplit(table, names, MOST_FACTORS),
  };
}

export function startPool({ meanSquares, factorModel }: Pool): PoolState {
  return {
    level: 1,
    factors: factorModel.factorMeans,
    residuals: factorModel.residualMeans,
    entries: meanSquares,
    history: [],
    lacking: [],
  };
}

export function stepPool(
  { span, meanSquares, market, factorModel }: Pool,
  state: PoolState,
  x: Float64Array,
): PoolState {
  const root = Math.sqrt(state.level);
  // The row is not from `zeros`, since it lives for many periods and would keep the shared memory alive.
  const row = new Float64Array(2 * x.length);
  for (let i = 0; i < x.length; i++) {
    row[i] = x[i] / root;
    row[x.length + i] = x[i] / Math.sqrt(state.entries[i]);
  }
  const { tame, level } = stepLevel(market, state.level, x);
  const squares = squaresOf(factorModel, tame, root, state.residuals);
  // A wild return is all its asset's own.
  for (let i = 0; tame !== x && i < x.length; i++)
    if (Number.isNaN(tame[i])) squares.residuals[i] = (row[i] / factorModel.scales[i]) ** 2;
  const lacking =
    squares.completed && x.includes(NaN)
      ? fillHistory(row, factorModel, state.factors, squares.completed)
      : null;
  const isEmpty = x.every(Number.isNaN);
  if (isEmpty) squares.factors.fill(NaN);
  const extended = <T>(earlier: readonly T[], latest: T): readonly T[] =>
    isEmpty ? earlier : earlier.slice(earlier.length < span ? 0 : 1).concat([latest]);
  return {
    level,
    factors: tracked(FACTORS, factorModel.factorMeans, squares.factors, state.factors),
    residuals: tracked(FACTORS, factorModel.residualMeans, squares.residuals, state.residuals),
    entries: tracked(ENTRIES, meanSquares, times(x, x), state.entries),
    history: extended(state.history, row),
    lacking: extended(state.lacking, lacking),
  };
}

/** The state `steps` periods on: each variance has moved toward its mean, and the history is the same. */
export function poolAhead({ meanSquares, factorModel }: Pool, state: PoolState, steps: number): PoolState {
  if (steps === 0) return state;
  const kept = ({ a, b }: Track): number => (a + b) ** steps;
  const reverted = (track: Track, means: Float64Array, variances: Float64Array): Float64Array =>
    combine(1 - kept(track), means, kept(track), variances);
  return {
    level: 1 - kept(LEVEL) + kept(LEVEL) * state.level,
    factors: reverted(FACTORS, factorModel.factorMeans, state.factors),
    residuals: reverted(FACTORS, factorModel.residualMeans, state.residuals),
    entries: reverted(ENTRIES, meanSquares, state.entries),
    history: state.history,
    lacking: state.lacking,
  };
}
