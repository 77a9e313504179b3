// The feasible set of a quadratic programme. Besides its bounds, every limit is a row: a number that depends on the
// point, between a least and a most. The rows are the total, Σ|w|, Σ|w − anchor|, and then weighted sums.
import { zeros } from '../linalg/allocate';

export interface Bounds {
  /** The lower bounds. Like the upper ones, they may be infinite. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export interface Range {
  readonly min?: number;
  readonly max?: number;
}

/** A sum of some variables. The largest of its `coefficients` should be near 1, and without them all are 1. */
export interface WeightedRow extends Range {
  readonly entries: readonly number[];
  readonly coefficients?: readonly number[];
}

/** What a unit of each variable costs: away from the anchor, and below zero. */
export interface Penalties {
  readonly ofDistance?: Float64Array;
  readonly ofNegative?: Float64Array;
}

export interface Region extends Bounds {
  /** The range of the sum of all variables. Without it the sum is free. */
  readonly total?: Range;
  readonly sums?: readonly WeightedRow[];
  /** The limit on Σ|w|. */
  readonly maxNorm?: number;
  readonly anchor?: Float64Array;
  /** The limit on Σ|w − anchor|. */
  readonly maxDistance?: number;
  readonly penalties?: Penalties;
}

export const TOTAL = 0;
export const NORM = 1;
export const DISTANCE = 2;
export const FIRST_SUM = 3;

/** A row this near its limit meets it: ten bounds of 0.1 do not add up to 1 exactly. */
export const ROW_TOLERANCE = 1e-12;
// A variable this near a corner is on it, so that no weight or trade is mere rounding.
const DUST = 1e-13;

export function clamp(value: number, { lower, upper }: Bounds, i: number): number {
  return value < lower[i] ? lower[i] : value > upper[i] ? upper[i] : value;
}

/** A variable's corners are its bounds, and the values at which a row or a penalty bends. */
export class Polytope {
  readonly size: number;
  readonly bounds: Bounds;
  readonly anchor: Float64Array | null;
  readonly penalties: Penalties;
  /** The least and the most that each row may be. */
  readonly limits: Bounds;
  /** Variable i is in the rows `sumRows[firstSums[i]]` up to `sumRows[firstSums[i + 1]]`, which rise. */
  readonly firstSums: Int32Array;
  readonly sumRows: Int32Array;
  readonly coefficients: Float64Array;
  readonly #bendsAtZero: boolean;

  constructor({ lower, upper, total, sums = [], maxNorm, anchor, maxDistance, penalties = {} }: Region) {
    this.size = lower.length;
    this.bounds = { lower, upper };
    this.anchor = anchor ?? null;
    this.penalties = penalties;
    this.#bendsAtZero = (maxNorm ?? Infinity) < Infinity || penalties.ofNegative !== undefined;
    const ranges: Range[] = [total ?? {}, { max: maxNorm }, { max: maxDistance }, ...sums];
    this.limits = {
      lower: Float64Array.from(ranges, ({ min }) => min ?? -Infinity),
      upper: Float64Array.from(ranges, ({ max }) => max ?? Infinity),
    };
    const firstSums = (this.firstSums = new Int32Array(this.size + 1));
    for (const { entries } of sums) for (const i of entries) firstSums[i + 1]++;
    for (let i = 0; i < this.size; i++) firstSums[i + 1] += firstSums[i];
    this.sumRows = new Int32Array(firstSums[this.size]);
    this.coefficients = zeros(firstSums[this.size]);
    const next = firstSums.slice();
    sums.forEach(({ entries, coefficients }, s) => {
      entries.forEach((i, place) => {
        this.coefficients[next[i]] = coefficients?.[place] ?? 1;
        this.sumRows[next[i]++] = FIRST_SUM + s;
      });
    });
  }

  rowsAt(point: Float64Array): Float64Array {
    const { anchor, firstSums, sumRows, coefficients } = this;
    const rows = zeros(this.limits.lower.length);
    let [total, norm, distance] = [0, 0, 0];
    for (let i = 0; i < point.length; i++) {
      total += point[i];
      norm += Math.abs(point[i]);
      if (anchor) distance += Math.abs(point[i] - anchor[i]);
      for (let at = firstSums[i]; at < firstSums[i + 1]; at++)
        rows[sumRows[at]] += coefficients[at] * point[i];
    }
    rows.set([total, norm, distance]);
    return rows;
  }

  /** By how much the penalties rise from one point to another, without the cancellation of two totals. */
  penaltyRise(from: Float64Array, to: Float64Array): number {
    const [{ anchor }, { ofDistance, ofNegative }] = [this, this.penalties];
    let rise = 0;
    for (let i = 0; anchor && ofDistance && i < to.length; i++)
      rise += ofDistance[i] * (Math.abs(to[i] - anchor[i]) - Math.abs(from[i] - anchor[i]));
    for (let i = 0; ofNegative && i < to.length; i++)
      rise += ofNegative[i] * (Math.min(0, from[i]) - Math.min(0, to[i]));
    return rise;
  }

  /** The next corner of variable i above `value`, or its upper bound. */
  above(i: number, value: number): number {
    let corner = this.bounds.upper[i];
    if (this.#bendsAtZero && value < 0 && corner > 0) corner = 0;
    return this.anchor && value < this.anchor[i] && corner > this.anchor[i] ? this.anchor[i] : corner;
  }

  below(i: number, value: number): number {
    let corner = this.bounds.lower[i];
    if (this.#bendsAtZero && value > 0 && corner < 0) corner = 0;
    return this.anchor && value > this.anchor[i] && corner < this.anchor[i] ? this.anchor[i] : corner;
  }

  /** The value within the bounds, and on a corner if it is all but there. */
  settle(i: number, value: number): number {
    const corner = this.above(i, value - DUST);
    if (corner <= value + DUST) return clamp(corner, this.bounds, i);
    return value - DUST <= this.bounds.lower[i] ? this.bounds.lower[i] : value;
  }
}
