// The spells in which a holding could not be traded.
import { CLOSED, type MarketData, WRITTEN_OFF } from '../fund/market';

/** A spell in which a holding could not be traded, and so stayed as it was. */
export interface FrozenHolding {
  /** The asset's name. */
  readonly entry: string;
  /** The first date on which the holding was frozen. For a series with no dates, "row" and its number. */
  readonly from: string;
  /** The last date on which the holding was frozen. */
  readonly to: string;
  /** The holding's weight on the date `from`, as a fraction of the portfolio. */
  readonly weight: number;
  /** Whether the holding was then written off, after a quarter of a year with no return. */
  readonly sold: boolean;
}

/**
 * `weights` has a row for each period, or for each period up to a ruin.
 * @internal
 */
export function frozenHoldings(
  weights: Float64Array,
  { statuses }: MarketData,
  names: readonly string[],
  nameDate: (t: number) => string,
): FrozenHolding[] {
  const frozen: FrozenHolding[] = [];
  // For each asset that is frozen now, the place of its spell in `frozen`.
  const open = new Map<number, number>();
  for (let at = 0; statuses && at < weights.length; at++) {
    // A spell can begin or end only where the weight is not 0, now or on the date before.
    if (weights[at] === 0 && !weights[at - names.length]) continue;
    const [i, t] = [at % names.length, Math.floor(at / names.length)];
    const place = open.get(i);
    if (place === undefined) {
      const spell = (first: number, weight: number, sold: boolean): number =>
        frozen.push({ entry: names[i], from: nameDate(first), to: nameDate(first), weight, sold }) - 1;
      if (weights[at] !== 0 && statuses[at] & CLOSED) open.set(i, spell(t, weights[at], false));
      // Where a quarter has few periods, a holding is written off as soon as it is seen to be closed.
      else if (statuses[at] & WRITTEN_OFF) spell(t - 1, weights[at - names.length], true);
      continue;
    }
    if (weights[at] !== 0 && statuses[at] & CLOSED) {
      frozen[place] = { ...frozen[place], to: nameDate(t) };
    } else {
      frozen[place] = { ...frozen[place], sold: (statuses[at] & WRITTEN_OFF) !== 0 };
      open.delete(i);
    }
  }
  return frozen;
}
