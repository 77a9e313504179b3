// The level of variance that all assets share. It follows a trimmed mean, which no few assets can move.
import { zeros } from '../../../linalg/allocate';
import { native } from '../../../linalg/native';
import { LEVEL } from './estimates';

const TRIM_ONE_IN = 20;
// A return is an outlier above this many standard deviations, in a period that is no wilder than its level.
const OUTLIER = 5;

/** What `trimmedSquares` multiplies each asset's returns by: NaN for one that is left out. */
export function inverseSizes(sizes: Float64Array): Float64Array {
  return sizes.map((size) => (size > 0 ? 1 / size : NaN));
}

/** For each row of returns, the mean of (x / m)² without the largest twentieth or the odd ones. NaN where that leaves none. */
export function trimmedSquares(rows: Float64Array, inverses: Float64Array, assets: number): Float64Array {
  const out = zeros(rows.length / inverses.length);
  native().trimmedMeanSquares(rows, inverses, assets > 1 ? TRIM_ONE_IN : 0, out);
  return out;
}

/** q: a period's trimmed square over the usual one. Where either is unknown, the level stands in for it. */
export function shockOf(trimmed: number, usual: number, level: number): number {
  return usual > 0 && trimmed >= 0 ? trimmed / usual : level;
}

export function nextLevel(level: number, shock: number): number {
  return 1 - LEVEL.a - LEVEL.b + LEVEL.a * shock + LEVEL.b * level;
}

/** L: the size above which a standardised return is an outlier. A crash raises it, and so is no outlier. */
export function outlierLimit(level: number, shock: number): number {
  return OUTLIER * Math.sqrt(Math.max(1, shock / level));
}
