// What one portfolio holds from date to date. It drifts between trades, and what cannot be traded is frozen.
import { LowRankCovariance } from '../covariance/low-rank';
import { zeros } from '../linalg/allocate';
import { combine, filled, indicesWhere, scaled, sum, sumOfMagnitudes } from '../linalg/vectors';
import { feasiblePoint } from '../optimize/feasible-point';
import { type Bounds, clamp, Polytope } from '../optimize/polytope';
import { applyRule, isTooFewTradable, type Tradability } from '../portfolio/apply-rule';
import type { Goal } from '../portfolio/goal';
import { hasJointLimits, type Limits, NO_LIMITS } from '../portfolio/limits';
import type { Moments, Solution } from '../portfolio/rules';
import { pickColumns, rowOf } from '../series/shape';
import type { Unit } from '../series/unit';
import { afterDrift } from './accounting';
import { CLOSED, OUT, TRADABLE } from './market';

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
  /** Null for `equal`, and for fixed weights. */
  readonly limits: Limits | null;
  /** Fixed weights, which every trade goes back to. */
  readonly target?: Float64Array;
  /** Whether wanted weights come from a rule that knew what was held, and so need no adjusting. */
  readonly inTurn: boolean;
}

// With the identity for a covariance, this utility is highest at the weights that are nearest to the mean.
const NEAREST_TO_MEAN: Goal = {
  rule: 'max-utility',
  riskFree: 0,
  utility: { riskAversion: 1, costBps: 0, holdingPeriod: 1, unit: 'decimal' },
  budgets: null,
};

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

  /** The rule's portfolio for the next date, from what is held. */
  trade(goal: Goal, forecast: Moments & Tradability, start?: Float64Array): Solution {
    const [{ held, statuses }, limits] = [this, this.opening.limits ?? NO_LIMITS];
    const tradable = statuses
      ? Array.from(statuses, (status, i) => status === TRADABLE && forecast.tradable?.[i] !== false)
      : forecast.tradable;
    // What is out has to be sold, and that leaves less turnover for the rest. The first portfolio is free.
    const holdings = held?.map((weight, i) => (statuses?.[i] === OUT ? 0 : weight));
    const maxTurnover =
      held && holdings && limits.maxTurnover !== null
        ? limits.maxTurnover - sumOfMagnitudes(combine(1, held, -1, holdings))
        : null;
    return applyRule(
      goal,
      { ...forecast, tradable },
      { ...limits, maxTurnover },
      { holdings, start: start ?? holdings, elastic: true },
    );
  }

  /**
   * The weights within the limits that are nearest to what is held, or to equal ones. Null where the method's own
   * last weights serve, which in turn they do not, since going back to them could break the limit on turnover.
   */
  #withoutForecast(): Float64Array | null {
    const { limits, inTurn, held: given } = this.opening;
    if (!limits || !(inTurn || (this.#last === null && (given ?? limits.bounds ?? hasJointLimits(limits)))))
      return null;
    const target = (inTurn || given ? this.held : null) ?? filled(this.#width, 1 / this.#width);
    const covariance = new LowRankCovariance(filled(this.#width, 1), zeros(0));
    try {
      return this.trade(NEAREST_TO_MEAN, { mean: target, covariance }, target).weights;
    } catch (error) {
      if (isTooFewTradable(error)) return null;
      throw error;
    }
  }

  #traded(wanted: Float64Array | null): Float64Array {
    const [{ held, statuses }, { limits, inTurn }, width] = [this, this.opening, this.#width];
    // The share of an entry that is not listed stays in cash.
    const fixed = this.opening.target?.map((weight, i) => {
      if (statuses === null || statuses[i] === TRADABLE) return weight;
      return statuses[i] === CLOSED ? (held?.[i] ?? 0) : 0;
    });
    if (fixed) return fixed;
    if (wanted && inTurn) return wanted;
    const standIn = wanted === null ? this.#withoutForecast() : null;
    if (standIn) return standIn;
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
    return limits?.bounds && last && (anyFrozen || !usable)
      ? withinBounds(weights, free, limits.bounds)
      : weights;
  }
}
