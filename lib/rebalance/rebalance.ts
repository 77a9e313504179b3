import { TRADING_DAYS, withHoldingPeriod } from '../backtest/options';
import { expected, type Warning } from '../base/errors';
import { parseOptions } from '../base/options';
import { sum } from '../linalg/vectors';
import { returnWarnings } from '../model/common/return-warnings';
import { dataOf, Model } from '../model/model';
import { checkSignal } from '../parallel/job';
import { runOnWorker } from '../parallel/workers';
import type { BindingLimit } from '../portfolio/limits/limit';
import { holdsFor } from '../series/source';
import { checkSeries, TensorSeries } from '../series/tensor-series';
import {
  type NextPeriod,
  periodAfterSaved,
  periodAfterSeries,
  settingsAtEnd,
  windowFitOf,
} from './next-period';
import {
  methodIn,
  methodToFit,
  type ParsedRebalance,
  type RebalanceOptions,
  rebalanceOptions,
} from './options';
import { planTrade } from './plan';
import type { RebalanceOutcome, RebalanceTask } from './task';
import type { Trade } from './trade';

/** An asset that is or will be held. Weights are fractions of the portfolio. */
export interface Position {
  /** The asset's name. */
  readonly name: string;
  /** The weight after the trade. */
  readonly weight: number;
  /** The weight before it. */
  readonly held: number;
  /** The weight less what was held. */
  readonly trade: number;
}

/** What `orders` gives, as plain JSON. Each list has a value for each of `names`. */
export interface RebalanceOrders {
  /** Every asset of the series. */
  readonly names: readonly string[];
  /** The shares that are held after the trades. */
  readonly shares: readonly number[];
  /** The shares to buy, or if negative to sell. */
  readonly trades: readonly number[];
  /** The weights after the trades, as fractions of `worth`. */
  readonly weights: readonly number[];
  /** The money that is left after the trades and their costs. */
  readonly cash: number;
}

/** The result of `rebalance`, as plain JSON. Its return and its risks are annual, in the unit of the returns. */
export interface Rebalance {
  /** The last date that was known, or null if there are no dates. */
  readonly asOf: string | null;
  /** Each asset that is or will be held, in the order of the series. */
  readonly positions: readonly Position[];
  /** What the new weights leave of the portfolio, before the costs are paid. It is negative where they borrow. */
  readonly cash: number;
  /** The purchases and sales together, as a fraction of the portfolio. A first portfolio, with no holdings, has 0. */
  readonly turnover: number;
  /** The cost of those trades, as a fraction of the portfolio. */
  readonly cost: number;
  /** The expected return before costs, with what the cash earns. */
  readonly expectedReturn: number;
  /** The volatility, with the method's allowance. */
  readonly volatility: number;
  /** Only with a benchmark's weights: the tracking error, with the allowance. */
  readonly trackingError?: number;
  /** The limits that hold the portfolio back, and what each costs at the margin for one period. */
  readonly binding: readonly BindingLimit[];
  /** Only with the option `orders`: the trades in whole lots. Every other figure is then that after rounding. */
  readonly orders?: RebalanceOrders;
  /** Warnings about the data, the options, the model and the trade. */
  readonly warnings: readonly Warning[];
}

/** @internal */
export function rebalanceOf(
  { portfolio, held, cost, orders }: Trade,
  { layout: { names }, calendar, periodsPerYear = TRADING_DAYS }: NextPeriod,
  earlierWarnings: readonly Warning[],
): Rebalance {
  const { weights, expectedReturn, volatility, trackingError, turnover = 0, binding } = portfolio;
  // Adding 0 leaves no −0, which JSON would not keep.
  const listed = (values: Float64Array): number[] => Array.from(values, (value) => value + 0);
  const positions = names.flatMap((name, i) => {
    const before = held?.[i] ?? 0;
    return weights[i] === 0 && before === 0
      ? []
      : { name, weight: weights[i] + 0, held: before + 0, trade: weights[i] - before + 0 };
  });
  return {
    asOf: calendar.dates?.at(-1) ?? null,
    positions,
    cash: 1 - sum(weights),
    turnover,
    cost,
    expectedReturn: expectedReturn * periodsPerYear,
    volatility: volatility * Math.sqrt(periodsPerYear),
    ...(trackingError !== undefined && { trackingError: trackingError * Math.sqrt(periodsPerYear) }),
    binding,
    ...(orders && {
      orders: {
        names: [...names],
        shares: listed(orders.shares),
        trades: listed(orders.trades),
        weights: listed(orders.weights),
        cash: orders.cash,
      },
    }),
    warnings: [...earlierWarnings, ...portfolio.warnings],
  };
}

function inputsOf(
  input: unknown,
  options: ParsedRebalance,
): { period: NextPeriod; model: RebalanceTask['model'] } {
  if (input instanceof Model) return { period: periodAfterSaved(input, options), model: dataOf(input) };
  if (!(input instanceof TensorSeries))
    throw expected(
      'a series from readReturns() or tensorSeries(), or a model,',
      'the first argument',
      input,
      'INVALID_INPUT',
    );
  checkSeries(input);
  const settings = settingsAtEnd(input, options);
  const model = windowFitOf(input, methodToFit(methodIn(options, input.shape)), settings);
  return { period: periodAfterSeries(input, settings, options), model };
}

/**
 * The trade that `backtest` would make in the period after the series ends, or after the model's last date. It takes
 * the same options, and works on a worker thread.
 */
export async function rebalance(input: TensorSeries | Model, options?: RebalanceOptions): Promise<Rebalance> {
  const parsed = parseOptions(rebalanceOptions, options);
  const { threads, signal, onProgress } = parsed;
  checkSignal(signal);
  const { period, model } = inputsOf(input, parsed);
  const { plan, warnings } = await planTrade(
    period,
    withHoldingPeriod(parsed, period.periodsPerYear ?? TRADING_DAYS),
  );
  const ofReturns =
    'fitted' in model && input instanceof TensorSeries ? returnWarnings(model.series, input.source) : [];
  const task: RebalanceTask = { plan, model };
  const { trade, modelWarnings } = await runOnWorker<RebalanceOutcome>(
    () => require.resolve('./rebalance-worker'),
    task,
    {
      threads,
      signal,
      onProgress,
      transfer: 'fitted' in model ? (model.series.values.buffer as ArrayBuffer) : undefined,
    },
  );
  const ofModel =
    input instanceof Model
      ? input.warnings
      : modelWarnings.filter((warning) => holdsFor(input.source, warning));
  return rebalanceOf(trade, period, [
    ...warnings,
    ...ofReturns,
    ...ofModel.map((warning) => ({ ...warning })),
  ]);
}
