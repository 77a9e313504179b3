// The pool's parameters and state. It needs no search: each variance follows a GARCH with fixed a and b, around its
// sample mean. docs/model.md has the equations.
import { combine, times } from '../../../linalg/vectors';
import type { Scratch } from '../../../linalg/workspace';
import { checkAbort } from '../../../parallel/job';
import { columnMoments } from '../../../series/moments';
import { rowOf } from '../../../series/shape';
import { fitSplit, MOST_FACTORS, type Split, squaresOf } from './split';

/** h ← (1 − a − b) m + a y + b h, for squares y with the sample mean m. */
interface Track {
  readonly a: number;
  readonly b: number;
}

const LEVEL: Track = { a: 0.15, b: 0.84 };
const FACTORS: Track = { a: 0.04, b: 0.93 };
const ENTRIES: Track = { a: 0.06, b: 0.92 };
// Five years of trading days, which is three and a half of the longest half-life.
export const LONGEST_HISTORY = 1260;

export interface Pool {
  /** The most dates that the history holds. */
  readonly span: number;
  /** Each entry's sample mean of x². */
  readonly meanSquares: Float64Array;
  /** Of x, with one factor. Its residuals drive the level. */
  readonly market: Split;
  /** Of z = x / √c. */
  readonly factorModel: Split;
}

/** Variances for the next date. */
export interface PoolVariances {
  /** c: the level that all entries share. Its mean is 1. */
  readonly level: number;
  /** Of the factor model's k factors, and of its N residuals. */
  readonly factors: Float64Array;
  readonly residuals: Float64Array;
  /** o: each entry's own. */
  readonly entries: Float64Array;
}

export interface PoolState extends PoolVariances {
  /** An array of 2N for each date, oldest first: z = x / √c, and then e = x / √o. Later states share them. */
  readonly history: readonly Float64Array[];
}

/** The next variances, which take the place of the `squares`. */
function tracked(
  { a, b }: Track,
  means: Float64Array,
  squares: Float64Array,
  variances: Float64Array,
): Float64Array {
  for (let i = 0; i < squares.length; i++)
    squares[i] = (1 - a - b) * means[i] + a * squares[i] + b * variances[i];
  return squares;
}

function nextLevel(market: Split, level: number, x: Float64Array): number {
  const { residuals } = squaresOf(market, x);
  let shock = 0;
  for (let i = 0; i < x.length; i++) shock += residuals[i] / market.residualMeans[i];
  return 1 - LEVEL.a - LEVEL.b + (LEVEL.a * shock) / x.length + LEVEL.b * level;
}

/** `residuals` is dates × entries, and no entry may be zero throughout. */
export function fitPool(residuals: Float64Array, names: readonly string[], scratch: Scratch): Pool {
  const width = names.length;
  const length = residuals.length / width;
  const table = scratch.take(residuals.length);
  table.set(residuals);
  const market = fitSplit(table, names, 1);
  for (let t = 0, level = 1; t < length; t++) {
    checkAbort();
    const x = rowOf(residuals, t, width);
    const z = rowOf(table, t, width);
    const root = Math.sqrt(level);
    for (let i = 0; i < width; i++) z[i] = x[i] / root;
    level = nextLevel(market, level, x);
  }
  return {
    span: Math.min(length, LONGEST_HISTORY),
    meanSquares: columnMoments(residuals, width).meanSquares,
    market,
    factorModel: fitSplit(table, names, MOST_FACTORS),
  };
}

export function startPool({ meanSquares, factorModel }: Pool): PoolState {
  return {
    level: 1,
    factors: factorModel.factorMeans,
    residuals: factorModel.residualMeans,
    entries: meanSquares,
    history: [],
  };
}

export function stepPool(
  { span, meanSquares, market, factorModel }: Pool,
  state: PoolState,
  x: Float64Array,
): PoolState {
  const root = Math.sqrt(state.level);
  // Not from `zeros`: a row lives for many dates, and would keep the memory that it shares alive.
  const row = new Float64Array(2 * x.length);
  for (let i = 0; i < x.length; i++) {
    row[i] = x[i] / root;
    row[x.length + i] = x[i] / Math.sqrt(state.entries[i]);
  }
  const history = state.history.slice(state.history.length < span ? 0 : 1);
  history.push(row);
  const squares = squaresOf(factorModel, x, root);
  return {
    level: nextLevel(market, state.level, x),
    factors: tracked(FACTORS, factorModel.factorMeans, squares.factors, state.factors),
    residuals: tracked(FACTORS, factorModel.residualMeans, squares.residuals, state.residuals),
    entries: tracked(ENTRIES, meanSquares, times(x, x), state.entries),
    history,
  };
}

/** `steps` dates on, each variance has moved toward its mean, and the history is the same. */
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
  };
}
