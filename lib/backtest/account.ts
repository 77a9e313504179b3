// One portfolio's account in a backtest: its simulator, its ledger, and the failures and warnings of its windows.
import { setImmediate } from 'node:timers/promises';
import type { Warning } from '../base/errors';
import { measured } from '../fund/decide';
import type { Fund } from '../fund/fund';
import type { MarketData } from '../fund/market';
import { checkSignal } from '../parallel/job';
import { whenAborted } from '../parallel/run-options';
import { rowOf } from '../series/shape';
import type { SeriesData } from '../series/tensor-series';
import type { Values } from '../series/timeline';
import { Forecasts, type WindowModel, type WindowOutcome, type WindowRows } from './forecasts';
import { Ledger } from './ledger';
import { type Policy, POLICY_KINDS } from './policies';
import { type Contender, followsRule } from './portfolios';
import { Simulator } from './simulator';
import { StrategyRunner } from './strategy';

export interface AccountSetup extends Contender {
  /** Every portfolio pays the fund's costs and is set against its benchmark. Only that of a rule has limits. */
  readonly fund: Fund;
  readonly longOnly: boolean;
  /** Whether it is the long-only twin of an earlier account. */
  readonly isTwin: boolean;
  /** The given weights as they are traded to. */
  readonly targets: Values | undefined;
  readonly rebalances: readonly number[];
  /** The backtest's rebalances. Dated weights have their own, but forced sales are also made at the backtest's. */
  readonly schedule: readonly number[];
  readonly held: Float64Array | null;
}

// The caller's event loop waits for about this long at a time.
const BUSY_MILLISECONDS = 10;
const WEIGHTS_AT_ONCE = 2 ** 16;

export class Account {
  readonly ledger: Ledger;
  readonly simulator: Simulator;
  /** For each window that failed: the first date with no forecast. */
  readonly failures: { readonly t: number; readonly reason: string }[] = [];
  /** The earliest warning of each code, and how many windows gave that code. */
  readonly warnings = new Map<string, Warning & { windows: number }>();
  /** The policy for a rebalance at which nothing was decided elsewhere. */
  readonly #policy: Policy;
  readonly #runner: StrategyRunner | undefined;
  #pausedAt = performance.now();

  constructor(
    readonly setup: AccountSetup,
    private readonly market: MarketData,
    series: SeriesData,
    private readonly signal: AbortSignal | undefined,
  ) {
    const { name, policy, targets, strategy, fund, schedule, held } = setup;
    const asked = new Set(setup.rebalances);
    const rebalances = [...new Set([...asked, ...schedule])].sort((a, b) => a - b);
    this.ledger = new Ledger(market, fund.rates);
    this.simulator = new Simulator(market, {
      fund,
      rebalances,
      held,
      needsForecast: !targets,
      ledger: this.ledger,
    });
    this.#runner = strategy && new StrategyRunner(name, strategy, series);
    const choose = POLICY_KINDS[policy].policyFor(fund, targets);
    this.#policy = (context) => (asked.has(context.row - market.firstRow) ? choose(context) : null);
  }

  /** Simulates the periods before `end`, and pauses now and then for the event loop. */
  async runTo(end: number, policy = this.#policy): Promise<void> {
    const { simulator } = this;
    while (simulator.date < end) {
      simulator.runTo(Math.min(end, simulator.date + Math.ceil(WEIGHTS_AT_ONCE / this.market.width)), policy);
      if (performance.now() - this.#pausedAt < BUSY_MILLISECONDS) continue;
      await setImmediate();
      checkSignal(this.signal);
      this.#pausedAt = performance.now();
    }
  }

  /** Simulates one window's `rebalances`, with the weights that were decided for them in advance. */
  async replay(rebalances: readonly number[], outcome: WindowOutcome): Promise<void> {
    if (rebalances.length === 0) return;
    const { weights, variances } = outcome;
    let k = -1;
    const asDecided: Policy = (context) =>
      variances[++k] >= 0 ? rowOf(weights, k, this.market.width) : this.#policy(context);
    await this.runTo(
      rebalances[rebalances.length - 1] + 1,
      followsRule(this.setup) ? asDecided : this.#policy,
    );
    this.#note(rebalances, outcome);
  }

  /** Asks the strategy at each of these rebalances, except where its method has no forecast. */
  async ask(rebalances: readonly number[], window?: { model: WindowModel; rows: WindowRows }): Promise<void> {
    const forecasts = window && new Forecasts(window.model, window.rows, rebalances.length, this.setup.fund);
    for (const t of rebalances) {
      await this.runTo(t);
      if (this.ledger.isRuined) break;
      const context = this.simulator.context();
      const forecast = forecasts?.next(context.row) ?? null;
      const wanted =
        forecasts && !forecast ? null : await untilAborted(this.#runner?.ask(context, forecast), this.signal);
      const weights = wanted ?? context.holdings ?? new Float64Array(this.market.width);
      if (forecast) forecasts?.record(forecast, () => measured(weights, context, forecast));
      await this.runTo(t + 1, () => weights);
    }
    if (forecasts) this.#note(rebalances, forecasts.outcome);
  }

  #note(rebalances: readonly number[], outcome: WindowOutcome): void {
    const [{ values, width, firstRow }, { weights, variances, activeVariances, surprises, logLikelihoods }] =
      [this.market, outcome];
    variances.forEach((variance, k) => {
      if (Number.isNaN(variance)) return;
      const returns = rowOf(values, firstRow + rebalances[k], width);
      this.ledger.predict(rebalances[k], {
        volatility: Math.sqrt(variance),
        trackingError: activeVariances ? Math.sqrt(activeVariances[k]) : null,
        expectedReturn: returns.reduce(
          (total, value, i) => total + weights[k * width + i] * (value || 0),
          -surprises[k],
        ),
        surprise: surprises[k],
        logLikelihood: logLikelihoods[k],
        degreesOfFreedom: outcome.degreesOfFreedom ?? this.setup.model?.degreesOfFreedom,
      });
    });
    const failedAt = rebalances.find((_, k) => !(variances[k] >= 0)) ?? rebalances[0];
    if (outcome.failure !== null) this.failures.push({ t: failedAt, reason: outcome.failure });
    for (const warning of outcome.warnings) {
      const known = this.warnings.get(warning.code) ?? { ...warning, windows: 0 };
      this.warnings.set(warning.code, { ...known, windows: known.windows + 1 });
    }
  }
}

/** Ends the wait for `work` at an abort, since a strategy may wait for something that never comes. */
async function untilAborted<T>(
  work: Promise<T> | undefined,
  signal: AbortSignal | undefined,
): Promise<T | undefined> {
  let stopListening: (() => void) | undefined;
  try {
    return await Promise.race([
      work,
      new Promise<never>((_, reject) => (stopListening = whenAborted(signal, reject))),
    ]);
  } finally {
    stopListening?.();
  }
}
