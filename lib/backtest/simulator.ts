// The one loop of a backtest: serve what is known, ask the policy, fill, charge, drift, and record.
import { afterOrders, type Context, contextOf, isForbidden, writeOffReturns } from '../fund/decide';
import { heldThrough } from '../fund/drift';
import type { Fund } from '../fund/fund';
import { known, statusesFor } from '../fund/known';
import { CLOSED, type MarketData, NO_MEMBER } from '../fund/market';
import { zeros } from '../linalg/allocate';
import { combine, indicesWhere, times } from '../linalg/vectors';
import { Ledger } from './ledger';
import type { Policy } from './policies';

interface SimulatorSetup {
  readonly fund: Fund;
  /** The periods in which the policy is asked. The simulation begins with the first of them. */
  readonly rebalances: readonly number[];
  /** The weights that have drifted into the first rebalance. Without them, the first portfolio is free of costs. */
  readonly held: Float64Array | null;
  readonly needsForecast: boolean;
  readonly ledger?: Ledger;
}

export class Simulator {
  /** The next period to simulate. `held` has the weights that have drifted into it. */
  date: number;
  held: Float64Array | null;
  #rebalancesDone = 0;
  /** The assets that were no members at the last rebalance, but could not be sold because they were frozen. */
  #leaving: Int32Array = new Int32Array(0);

  constructor(
    private readonly market: MarketData,
    private readonly setup: SimulatorSetup,
  ) {
    this.date = setup.rebalances[0];
    this.held = setup.held;
  }

  /** What a policy would know in the next period, which must be a rebalance. */
  context(): Context {
    const { market } = this;
    const { fund, needsForecast } = this.setup;
    return contextOf(fund, known(fund, market, this.date, needsForecast), this.held, market.delistingReturn);
  }

  runTo(end: number, policy: Policy): void {
    const { market, setup } = this;
    for (; this.date < end; this.date++) {
      const { held } = this;
      const context = this.date === setup.rebalances[this.#rebalancesDone] ? this.context() : null;
      const weights = context
        ? this.#rebalance(context, policy)
        : this.#withoutLeavers(held ?? zeros(market.width));
      const { gain, after } = heldThrough(weights, market, this.date);
      this.held = after;
      if (!setup.ledger) continue;
      const before = context ? context.before : held;
      const losses =
        context && held && context.growth !== 1 ? writeOffReturns(context, market.delistingReturn) : null;
      setup.ledger.record(this.date, {
        weights,
        gain,
        trades: before && before !== weights ? combine(1, weights, -1, before) : null,
        writeOff: losses && held && { growth: context?.growth ?? 1, losses: times(held, losses) },
      });
    }
  }

  #rebalance(context: Context, policy: Policy): Float64Array {
    const { statuses, row } = context;
    const weights = afterOrders(context, policy(context));
    const isLeaving = (i: number): boolean =>
      weights[i] !== 0 &&
      ((statuses?.[i] ?? 0) & NO_MEMBER) !== 0 &&
      !isForbidden(this.setup.fund, row, i, -weights[i]);
    if (statuses) this.#leaving = indicesWhere(weights.length, isLeaving);
    this.#rebalancesDone++;
    return weights;
  }

  /** Between rebalances the only trade is the sale of a holding that is no member, when its halt ends. */
  #withoutLeavers(held: Float64Array): Float64Array {
    if (this.#leaving.length === 0) return held;
    const statuses = statusesFor(this.setup.fund, this.market, this.date);
    let weights = held;
    for (const i of this.#leaving)
      if (statuses && (statuses[i] & (CLOSED | NO_MEMBER)) === NO_MEMBER && held[i] !== 0)
        weights = weights.with(i, 0);
    return weights;
  }
}
