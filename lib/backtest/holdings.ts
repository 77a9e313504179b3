// From each date's wanted weights to those that could be held, where some entries cannot be traded.
import { dot, filled, indicesWhere, scaled, sum } from '../linalg/vectors';
import { type Bounds, clamp, project } from '../optimize/bounds';
import { pickColumns, rowOf } from '../series/shape';
import type { Unit } from '../series/unit';
import { afterDrift } from './accounting';
import { CLOSED, OUT, TRADABLE } from './market';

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

export interface HoldingsInput {
  /** These three are dates × entries. A missing return is 0 here, and the returns are in the `unit`. */
  readonly wanted: Float64Array;
  readonly returns: Float64Array;
  readonly statuses: Uint8Array | null;
  readonly unit: Unit;
  readonly names: readonly string[];
  readonly bounds: Bounds | null;
  readonly hasForecast: (t: number) => boolean;
  readonly nameDate: (t: number) => string;
}

export interface Holdings {
  readonly frozen: FrozenHolding[];
  /** For each date, the share of the portfolio that was not frozen. */
  readonly freeShares: Float64Array;
  /** For each date, what the frozen holdings earned. */
  readonly frozenReturns: Float64Array;
}

/** With no forecast: the last wanted weights, on the entries that are left. Equal ones, if those do not serve. */
function fallback(last: Float64Array | null, free: Int32Array, width: number): Float64Array {
  const kept = last && pickColumns(last, free, width);
  // Long and short weights may all but cancel, and scaling those up would be no portfolio of the method's.
  return kept && sum(kept) >= 0.5 ? scaled(kept, 1 / sum(kept)) : filled(free.length, 1 / free.length);
}

/** In place: moves the `free` weights back within their bounds, where what is frozen leaves room for that. */
function restoreBounds(weights: Float64Array, free: Int32Array, bounds: Bounds): void {
  const total = (values: Float64Array): number => sum(pickColumns(values, free, weights.length));
  const reachable = total(bounds.lower) <= total(weights) && total(weights) <= total(bounds.upper);
  if (reachable && free.some((i) => weights[i] !== clamp(weights[i], bounds, i)))
    weights.set(project(weights, filled(weights.length, 1), bounds, free));
}

/** In place: `wanted` becomes the weights that were held. */
export function hold({
  wanted,
  returns,
  statuses,
  unit,
  names,
  bounds,
  hasForecast,
  nameDate,
}: HoldingsInput): Holdings {
  const width = names.length;
  const freeShares = new Float64Array(wanted.length / width).fill(1);
  const frozenReturns = new Float64Array(freeShares.length);
  if (statuses === null) {
    for (let t = 1; t < freeShares.length; t++)
      if (!hasForecast(t)) wanted.set(rowOf(wanted, t - 1, width), t * width);
    return { frozen: [], freeShares, frozenReturns };
  }

  const frozen: FrozenHolding[] = [];
  // For each entry that is frozen now, its place in that list.
  const open = new Map<number, number>();
  let drifted: Float64Array = new Float64Array(width);
  let last: Float64Array | null = null;
  for (let t = 0; t < freeShares.length; t++) {
    const status = statuses.subarray(t * width, (t + 1) * width);
    const weights = rowOf(wanted, t, width);
    if (hasForecast(t)) last = weights.slice();
    const free = indicesWhere(width, (i) => status[i] === TRADABLE);
    // A checkpoint from release 1 has weights in halted entries.
    const usable = hasForecast(t) && weights.every((weight, i) => weight === 0 || status[i] === TRADABLE);
    const target = usable ? pickColumns(weights, free, width) : fallback(last, free, width);

    for (let i = 0; i < width; i++) {
      weights[i] = status[i] === CLOSED ? drifted[i] : 0;
      const place = open.get(i);
      if (weights[i] === 0) {
        // One that is out for want of history is trading again, and is sold in the market.
        if (place !== undefined && status[i] === OUT && returns[(t - 1) * width + i] === 0)
          frozen[place] = { ...frozen[place], sold: true };
        open.delete(i);
      } else if (place === undefined) {
        open.set(
          i,
          frozen.push({
            entry: names[i],
            from: nameDate(t),
            to: nameDate(t),
            weight: weights[i],
            sold: false,
          }) - 1,
        );
      } else {
        frozen[place] = { ...frozen[place], to: nameDate(t) };
      }
    }
    // With nothing to buy, the rest is cash.
    freeShares[t] = 1 - sum(weights);
    frozenReturns[t] = dot(weights, rowOf(returns, t, width));
    free.forEach((entry, a) => (weights[entry] = freeShares[t] * target[a]));
    if (bounds && last !== null && (open.size > 0 || !usable)) restoreBounds(weights, free, bounds);
    drifted = afterDrift(weights, rowOf(returns, t, width), unit);
  }
  return { frozen, freeShares, frozenReturns };
}
