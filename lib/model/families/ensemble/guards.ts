// The ensemble's level and bias ratio are means, which one asset or one period could take over: a bad tick, a takeover
// or a broken peg. These guards set such a value aside. They bind only far beyond what a market's crash does.
import { quote, type Warning } from '../../../base/errors';
import { median } from '../../../linalg/vectors';

// A square is wild above this many times the sum of the period's usual ones. One just below it raises the level by a fifth.
const WILD_SHARE = 1.25;
// Among few assets ordinary news would pass that share, so there the limit is 25 standard deviations.
const FEW = { assets: 50, wildSquare: 625 };
// The median of a standard normal's square.
const MEDIAN_SQUARE = 0.455;
// A portfolio's square is wild above this many times the mean of the smaller ones, which makes six standard deviations.
const WILD_DATE = 36;
// A return is wild above this many forecast volatilities.
const WILD_RETURN = 25;
const DOMINANT = 2;

/**
 * The asset whose square is wild, or −1. `squares` has NaN for a gap, and `level` is their forecast. `without` gives
 * them as they would be if one asset were missing.
 */
export function wildAsset(
  squares: Float64Array,
  level: number,
  without: (asset: number) => Float64Array,
): number {
  let [wildest, largest, count] = [-1, 0, 0];
  for (let i = 0; i < squares.length; i++) {
    if (squares[i] >= 0) count++;
    if (!(squares[i] > largest)) continue;
    wildest = i;
    largest = squares[i];
  }
  const limit = count < FEW.assets ? FEW.wildSquare : WILD_SHARE * count;
  if (largest <= limit * level) return -1;
  // A crash raises the others too, and so is not wild. Nor is an asset that has no others.
  const usual = median(without(wildest).filter((square) => square >= 0)) / MEDIAN_SQUARE;
  return largest > limit * usual ? wildest : -1;
}

/** Leaves the wild periods out of `squares`, which are a portfolio's squared returns, each over its forecast. */
export function withoutWildDates(squares: readonly number[]): readonly number[] {
  const sorted = squares.toSorted((a, b) => a - b);
  for (let i = 1, total = sorted[0]; i < sorted.length; total += sorted[i++]) {
    if (sorted[i] > WILD_DATE * Math.max(1, total / i)) return sorted.slice(0, i);
  }
  return squares;
}

/** Caps a period's returns for TDCC, where a wild one would wipe out the correlations of all its labels. */
export function cappedReturns(
  x: Float64Array,
  meanSquares: Float64Array,
  forecastVariances: () => Float64Array,
): Float64Array {
  // Few dates need the forecast.
  if (!x.some((value, i) => value * value > WILD_RETURN * WILD_RETURN * meanSquares[i])) return x;
  const variances = forecastVariances();
  return x.map((value, i) => {
    const most = WILD_RETURN * Math.sqrt(Math.max(variances[i], meanSquares[i]));
    return Math.max(-most, Math.min(most, value));
  });
}

/** Warns of an asset that dwarfs the others. `growth` has each asset's variance over its usual one. */
export function dominanceWarnings(growth: Float64Array, names: readonly string[]): Warning[] {
  const wild = growth.reduce((best, value, i) => (value > growth[best] ? i : best), 0);
  // The asset's part in the mean growth is set against the typical growth.
  const part = growth[wild] / growth.length;
  if (part < DOMINANT || part < DOMINANT * median(growth)) return [];
  const message = `${quote(names[wild])} has ${Math.round(growth[wild])} times its usual variance. The ensemble keeps its wildest returns out of the others' risk. Check them, and if they are right, fit again or use factor.`;
  return [{ code: 'DOMINANT_ENTRY', message }];
}
