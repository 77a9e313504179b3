// Telling a split that the prices were not adjusted for from a real move.

/** A split leaves the price at no more than the first share of what it was, or at no less than the second. */
export const SPLIT_RATIOS = { down: 0.68, up: 1.8 };
/** The periods on either side of a jump that show its asset's usual move. */
export const NEARBY_PERIODS = 10;
// A split must be this many times the usual move. A crash comes among other large moves.
const LEAST_PROMINENCE = 12;

/**
 * Whether a price's `ratio` to the last price is a simple one, give or take that period's own move, as after a split.
 * `usualMove` gives the size of the asset's log returns around that date.
 */
export function resemblesSplit(ratio: number, usualMove: () => number): boolean {
  if (!(ratio <= SPLIT_RATIOS.down || ratio >= SPLIT_RATIOS.up)) return false;
  const [usual, jump] = [usualMove(), Math.max(ratio, 1 / ratio)];
  if (Math.log(jump) < Math.min(LEAST_PROMINENCE * usual, Math.log(20))) return false;
  // A split of 3 for 2 moves the price no more than bad news can, so it must match more closely.
  const tolerance = Math.min(0.06, Math.max(0.03, 3 * usual));
  return jump > 3.5 || Math.abs(jump / Math.round(jump) - 1) < tolerance || Math.abs(ratio * 1.5 - 1) < 0.015;
}
