// The spells in which a holding could not be traded.
import { CLOSED, isFrozen, type MarketData, WRITTEN_OFF } from './market';

export interface FrozenHolding {
  readonly entry: string;
  /** The first and the last date on which it was frozen. */
  readonly from: string;
  readonly to: string;
  /** On the first of those dates. */
  readonly weight: number;
  /** Whether it was then sold at its last price, after 63 dates with no return. */
  readonly sold: boolean;
}

/**
 * `weights` has a row for each date, or for those up to a ruin.
 * @internal
 */
export function frozenHoldings(
  weights: Float64Array,
  { statuses }: MarketData,
  names: readonly string[],
  nameDate: (t: number) => string,
): FrozenHolding[] {
  const frozen: FrozenHolding[] = [];
  // For each entry that is frozen now, its place in that list.
  const open = new Map<number, number>();
  for (let at = 0; statuses && at < weights.length; at++) {
    // A spell can begin or end only where the weight is not 0, now or on the date before.
    if (weights[at] === 0 && !weights[at - names.length]) continue;
    const [i, t] = [at % names.length, Math.floor(at / names.length)];
    const place = open.get(i);
    if (place === undefined) {
      if (weights[at] !== 0 && isFrozen(statuses[at]))
        open.set(
          i,
          frozen.push({
            entry: names[i],
            from: nameDate(t),
            to: nameDate(t),
            weight: weights[at],
            sold: false,
          }) - 1,
        );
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
