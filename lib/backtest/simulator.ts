// The one loop of a backtest: serve what is known, ask the policy, fill, charge, drift, and record.
import { copyOf, zeros } from '../linalg/allocate';
import { combine, dot, indicesWhere, sum, sumOfMagnitudes } from '../linalg/vectors';
import { type CostRates, Costs } from '../portfolio/costs';
import { wholeIn } from '../series/unit';
import {
  CLOSED,
  isFrozen,
  type MarketData,
  NO_MEMBER,
  returnsOn,
  statusesOn,
  tradableOn,
  WRITTEN_OFF,
} from './market';

/** What is known as a rebalance's trades are chosen. */
export interface Context {
  readonly t: number;
  /** The row of period `t` in the series. */
  readonly row: number;
  /** The weights after drift and any forced sale. Null before the first portfolio, if that is free of costs. */
  readonly holdings: Float64Array | null;
  /** The turnover of the forced sales. */
  readonly sold: number;
  readonly tradable: readonly boolean[];
}

/** A policy gives the weights that it wants, or null for no trade. */
export type Policy = (context: Context) => Float64Array | null;

/** One period of a ledger. `earned` is the return after `cost`, and both are in the unit of the series. */
export interface Line {
  readonly weights: Float64Array;
  readonly earned: number;
  readonly cost: number;
  readonly turnover: number;
}

interface SimulatorSetup {
  /** The periods in which the policy is asked. The simulation begins with the first of them. */
  readonly rebalances: readonly number[];
  /** The weights that have drifted into the first rebalance. Without them, the first portfolio is free of costs. */
  readonly held: Float64Array | null;
  readonly rates: CostRates;
  readonly needsForecast: boolean;
  readonly record?: (t: number, line: Line) => void;
}

export class Simulator {
  /** The next period to simulate. `held` has the weights that have drifted into it. */
  date: number;
  held: Float64Array | null;
  #rebalancesDone = 0;
  /** The assets that were no members at the last rebalance, but could not be sold because they were frozen. */
  #leaving: ArrayLike<number> & Iterable<number> = [];

  constructor(
    private readonly market: MarketData,
    private readonly setup: SimulatorSetup,
  ) {
    this.date = setup.rebalances[0];
    this.held = setup.held;
  }

  /** What a policy would know in the next period, which must be a rebalance. */
  context(): Context {
    return this.#serve(this.#afterWriteOffs().weights);
  }

  runTo(end: number, policy: Policy): void {
    const { market, setup } = this;
    const whole = wholeIn(market.unit);
    for (; this.date < end; this.date++) {
      const isRebalance = this.date === setup.rebalances[this.#rebalancesDone];
      const { weights: before, growth } = isRebalance
        ? this.#afterWriteOffs()
        : { weights: this.held, growth: 1 };
      const weights = isRebalance
        ? this.#rebalance(before, policy)
        : this.#withoutLeavers(before ?? zeros(market.width));
      const returns = returnsOn(market, this.date);
      const gain = dot(weights, returns) + (market.cashReturn && (1 - sum(weights)) * market.cashReturn);
      this.held = drifted(weights, returns, whole, 1 + gain / whole);
      if (!setup.record) continue;
      const trades = before && before !== weights ? combine(1, weights, -1, before) : null;
      const costs =
        trades || setup.rates.borrowBps !== 0
          ? new Costs(setup.rates, market.firstRow + this.date, market.width)
          : null;
      const cost = costs
        ? growth * whole * ((trades ? costs.ofTrades(trades) : 0) + costs.ofHolding(weights))
        : 0;
      const earned = (growth - 1) * whole + growth * gain - cost;
      setup.record(this.date, { weights, earned, cost, turnover: trades ? sumOfMagnitudes(trades) : 0 });
    }
  }

  /** The holdings once those that are written off have earned `delistingReturn`, and what that does to the worth. */
  #afterWriteOffs(): { weights: Float64Array | null; growth: number } {
    const [{ held }, { delistingReturn }, statuses] = [this, this.market, statusesOn(this.market, this.date)];
    if (!held || !statuses || delistingReturn === 0) return { weights: held, growth: 1 };
    const returns = held.map((_, i) => (statuses[i] & WRITTEN_OFF ? delistingReturn : 0));
    const growth = 1 + dot(held, returns);
    return { weights: drifted(held, returns, 1, growth), growth };
  }

  #serve(before: Float64Array | null): Context {
    const [{ market, date: t }, statuses] = [this, statusesOn(this.market, this.date)];
    const tradable = tradableOn(market, t, this.setup.needsForecast);
    const holdings = before && copyOf(before);
    let sold = 0;
    for (let i = 0; holdings && statuses && i < holdings.length; i++) {
      if (tradable[i] || isFrozen(statuses[i])) continue;
      sold += Math.abs(holdings[i]);
      holdings[i] = 0;
    }
    return { t, row: market.firstRow + t, holdings, sold, tradable };
  }

  /** An order for an asset that cannot be traded is not filled. */
  #rebalance(before: Float64Array | null, policy: Policy): Float64Array {
    const [context, statuses] = [this.#serve(before), statusesOn(this.market, this.date)];
    const weights = context.holdings ? copyOf(context.holdings) : zeros(this.market.width);
    const wanted = policy(context);
    for (let i = 0; wanted && i < weights.length; i++) if (context.tradable[i]) weights[i] = wanted[i];
    if (statuses)
      this.#leaving = indicesWhere(
        weights.length,
        (i) => weights[i] !== 0 && (statuses[i] & NO_MEMBER) !== 0,
      );
    this.#rebalancesDone++;
    return weights;
  }

  /** Between rebalances the only trade is the sale of a holding that is no member, when its halt ends. */
  #withoutLeavers(held: Float64Array): Float64Array {
    const statuses = statusesOn(this.market, this.date);
    let weights = held;
    for (const i of this.#leaving)
      if (statuses && (statuses[i] & (CLOSED | NO_MEMBER)) === NO_MEMBER && held[i] !== 0)
        weights = weights.with(i, 0);
    return weights;
  }
}

/** The weights after these returns, which have `whole` for 100%, and by which the portfolio has grown `growth` times. */
function drifted(weights: Float64Array, returns: Float64Array, whole: number, growth: number): Float64Array {
  const after = copyOf(weights);
  for (let i = 0; i < after.length && growth > 0; i++)
    after[i] = (weights[i] * (1 + returns[i] / whole)) / growth;
  return after;
}
