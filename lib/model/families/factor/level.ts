// The level of variance that all assets share. It follows a trimmed mean, which no few assets can move.
import { zeros } from '../../../linalg/allocate';
import { native } from '../../../linalg/native';
import { rowOf } from '../../../series/shape';
import { LEVEL } from './estimates';

const TRIM_ONE_IN = 20;
// A return is an outlier above this many standard deviations, in a period that is no wilder than its level.
const OUTLIER = 5;
// A tick rises, and then falls, by more than these many times its asset's mean |x|. In a wild period it rises by more.
const RISE_SIZE = 15;
const FALL_SIZE = 3;
const SURELY_ODD = 1e6;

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
    const before = rowOf(rows, t - 1, width);
    const row = rowOf(rows, t, width);
    const leastRise = RISE_SIZE * Math.sqrt(Math.max(1, out[t - 1]));
    const falling: number[] = [];
    for (let i = 0; i < width; i++)
      if (before[i] * inverses[i] > leastRise && row[i] * inverses[i] < -FALL_SIZE) falling.push(i);
    if (falling.length <= Math.ceil(assets / TRIM_ONE_IN) || falling.length > assets / 3) continue;
    const marked = row.slice();
    for (const i of falling) marked[i] *= SURELY_ODD;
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
