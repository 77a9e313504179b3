// What one portfolio holds from date to date. It drifts between trades, and what cannot be traded is frozen.
import { filled, indicesWhere, scaled, sum } from '../linalg/vectors';
import { type Bounds, clamp, Polytope } from '../optimize/polytope';
import { feasiblePoint } from '../optimize/projection';
import { pickColumns, rowOf } from '../series/shape';
import type { Unit } from '../series/unit';
import { afterDrift } from './accounting';
import { CLOSED, TRADABLE } from './market';

/** What happened on some dates. The first two are dates × entries. */
export interface Tape {
  /** Simple returns in the `unit`, with 0 for a missing one. */
  readonly returns: Float64Array;
  readonly statuses: Uint8Array | null;
  /** For each date, whether the backtest trades. */
  readonly trading: readonly boolean[];
  readonly unit: Unit;
}

export interface Opening {
  /** Null where the first portfolio is taken as already held. */
  readonly held: Float64Array | null;
  readonly bounds: Bounds | null;
  /** Whether wanted weights come from a rule that knew what was held, and so need no adjusting. */
  readonly inTurn: boolean;
}

/** With no forecast: the last weights, on the entries that are left. Equal ones, if those do not serve. */
function fallback(last: Float64Array | null, free: Int32Array, width: number): Float64Array {
  const kept = last && pickColumns(last, free, width);
  // Long and short weights may all but cancel, and scaling those up would be no portfolio of the method's.
  return kept && sum(kept) >= 0.5 ? scaled(kept, 1 / sum(kept)) : filled(free.length, 1 / free.length);
}

/** Moves the `free` weights back within their bounds, where what is frozen leaves room for that. */
function withinBounds(weights: Float64Array, free: Int32Array, bounds: Bounds): Float64Array {
  if (free.every((i) => weights[i] === clamp(weights[i], bounds, i))) return weights;
  const [lower, upper] = [weights.slice(), weights.slice()];
  for (const i of free) [lower[i], upper[i]] = [bounds.lower[i], bounds.upper[i]];
  return feasiblePoint(new Polytope({ lower, upper }), weights)?.point ?? weights;
}

export class Book {
  /** The next date of the tape, and the weights that have drifted into it. */
  date = 0;
  held: Float64Array | null;
  readonly #width: number;
  #last: Float64Array | null = null;

  constructor(
    private readonly tape: Tape,
    private readonly opening: Opening,
  ) {
    this.held = opening.held;
    this.#width = tape.returns.length / tape.trading.length;
  }

  /** Each entry's on the next date. Null if all are tradable. */
  get statuses(): Uint8Array | null {
    return this.tape.statuses?.subarray(this.date * this.#width, (this.date + 1) * this.#width) ?? null;
  }

  /** Moves on by a date, and gives the weights that were held over it. `wanted` is null with no forecast. */
  pass(wanted: Float64Array | null): Float64Array {
    const { returns, trading, unit } = this.tape;
    const weights = this.held && !trading[this.date] ? this.held : this.#traded(wanted);
    this.held = afterDrift(weights, rowOf(returns, this.date++, this.#width), unit);
    return weights;
  }

  #traded(wanted: Float64Array | null): Float64Array {
    const [{ held, statuses }, { bounds, inTurn }, width] = [this, this.opening, this.#width];
    if (wanted && inTurn) return wanted;
    // To go back to earlier weights could break a limit on turnover.
    const last = (this.#last = wanted?.slice() ?? (inTurn ? held : this.#last));
    if (statuses === null) return last ?? filled(width, 1 / width);

    const free = indicesWhere(width, (i) => statuses[i] === TRADABLE);
    // A checkpoint from release 1 has weights in halted entries.
    const usable = wanted?.every((weight, i) => weight === 0 || statuses[i] === TRADABLE);
    const target = wanted && usable ? pickColumns(wanted, free, width) : fallback(last, free, width);
    const weights =
      held?.map((weight, i) => (statuses[i] === CLOSED ? weight : 0)) ?? new Float64Array(width);
    const anyFrozen = weights.some((weight) => weight !== 0);
    // With nothing to buy, the rest is cash.
    const freeShare = 1 - sum(weights);
    free.forEach((entry, a) => (weights[entry] = freeShare * target[a]));
    return bounds && last && !inTurn && (anyFrozen || !usable)
      ? withinBounds(weights, free, bounds)
      : weights;
  }
}
