// What a column is, by its numbers alone.
import { median } from '../../linalg/vectors';
import { autocorrelation } from '../../series/prices';

/**
 * `signed`: returns. `level`: prices, or rates. `counter`: of rows or of time. `count`: volumes. `still`: a count of
 * shares, and `large`: of something else, unless prices here are whole numbers too. `doubtful`: any of those.
 */
export type ColumnKind = 'signed' | 'level' | 'counter' | 'count' | 'still' | 'large' | 'doubtful';

/** Fewer dates are too few to judge a column by, and to fit a model to. */
export const FEWEST_JUDGED = 20;
// Prices seldom move by this much on a usual date, even a month apart.
const LARGEST_PRICE_MOVE = 0.2;
// A count is above any return in percent.
const SMALLEST_COUNT = 50;

/**
 * Whether a series forgets its level too quickly to be a random walk. Dickey and Fuller's n (1 − ρ) exceeds 14 for one
 * walk in twenty, 21 for one in a hundred, and 60 for next to none. Noise gives about n.
 */
export function revertsToMean(levels: Float64Array, least = 14): boolean {
  const n = levels.length;
  return !(n * (1 - autocorrelation(levels)) <= Math.max(least, Math.min(60, 0.55 * n)));
}

/** Whether a column is zeros, broken by lone values or by a single value that comes and goes. */
function comesInBlips(known: Float64Array): boolean {
  const blips = known.filter((value) => value > 0);
  const ends = known.filter((value, t) => value === 0 && known[t - 1] > 0).length;
  if (ends <= 1) return ends === 1 && blips.length === 1 && known[0] === 0;
  return ends >= blips.length - 1 || blips.every((value) => value === blips[0]);
}

/** The more columns the table has, the more of its prices would look odd by chance. */
export function kindOfColumn(column: Float64Array, width: number): ColumnKind {
  if (column.some((value) => value < 0)) return 'signed';
  const known = column.includes(NaN) ? column.filter((value) => !Number.isNaN(value)) : column;
  if (known.length < FEWEST_JUDGED) return 'level';
  const direction = Math.sign(known[known.length - 1] - known[0]);
  const oneWay =
    direction !== 0 && known.every((value, t) => t === 0 || direction * (value - known[t - 1]) >= 0);
  const whole = known.every(Number.isInteger);
  // Most prices are known by their autocorrelation, which needs no sorting.
  if (!oneWay && !whole && autocorrelation(known) > 0.95) return 'level';

  const steps = known.subarray(1).map((value, t) => Math.abs(value - known[t]));
  const [level, step] = [median(known), median(steps)];
  // Dividends and flags come in blips. Where 0 stands for a missing price, the prices come in long runs.
  if (comesInBlips(known)) return 'doubtful';
  if (!(level > 0)) return 'level';
  if (oneWay && whole && step > 0) return 'counter';
  // Even steps may be fractions of a day or a year, but also cash at a fixed rate.
  const isRegular =
    oneWay && 2 * steps.filter((own) => Math.abs(own / step - 1) < 0.05).length > steps.length;
  if (isRegular && (level > 1000 || Math.min(known[0], known[known.length - 1]) <= step)) return 'doubtful';
  if (whole && level >= 1000 && steps.filter((own) => own > 0).length < 0.1 * steps.length) return 'still';
  if (whole || level > SMALLEST_COUNT) {
    const move = median(steps.map((own, t) => own / Math.max(known[t], known[t + 1]) || 0));
    const shakes = move > 0.02 && revertsToMean(known, 22 + 4 * Math.log2(width));
    if (move > LARGEST_PRICE_MOVE || (shakes && whole)) return 'count';
    if (shakes) return 'doubtful';
  }
  return whole && level >= 1e6 ? 'large' : 'level';
}
