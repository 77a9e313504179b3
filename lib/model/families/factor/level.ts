// The level of variance that all assets share. It follows a trimmed mean, which no few assets can move.
import { zeros } from '../../../linalg/allocate';
import { native } from '../../../linalg/native';
import { rowOf } from '../../../series/shape';
import { LEVEL } from './estimates';

const TRIM_ONE_IN = 20;
// A return is an outlier above this many standard deviations, in a period that is no wilder than its level.
const OUTLIER = 5;
// A tick rises, and then falls, by more than these many times its asset's mean |x|.
const ODD_SIZE = 10;
const FALL_SIZE = 3;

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

/**
 * `trimmedSquares` for a sample. A bad tick raises its asset's m so far that the fall back no longer looks odd. So where
 * more assets than are trimmed fall back at once from an odd rise, those returns count as odd too.
 */
export function trimmedSquaresOfSample(
  rows: Float64Array,
  inverses: Float64Array,
  assets: number,
): Float64Array {
  const width = inverses.length;
  const out = trimmedSquares(rows, inverses, assets);
  for (let t = 1; t < out.length; t++) {
    const fallsBack = (i: number): boolean =>
      rows[(t - 1) * width + i] * inverses[i] > ODD_SIZE && rows[t * width + i] * inverses[i] < -FALL_SIZE;
    let count = 0;
    for (let i = 0; i < width; i++) if (fallsBack(i)) count++;
    if (count <= Math.ceil(assets / TRIM_ONE_IN) || count > assets / 3) continue;
    const marked = rowOf(rows, t, width).map((value, i) => (fallsBack(i) ? value * 1e6 : value));
    [out[t]] = trimmedSquares(marked, inverses, assets);
  }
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
