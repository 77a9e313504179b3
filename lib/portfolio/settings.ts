// The options of a portfolio as a result states them.
import { mean } from '../linalg/vectors';
import type { AssetReader } from '../series/by-asset';
import { tableOf, type Values } from '../series/timeline';
import type { Group, StatedExposure } from './limits/sums';
import { statedValue, stateLimits } from './limits/table';
import type { Mandate } from './mandate';
import type { RuleOptions } from './options';

/** The portfolio options that were in force. An option is null where it was not given, or where it was dated. */
export interface PortfolioSettings {
  /** Whether short sales were ruled out. */
  readonly longOnly: boolean;
  /** The lowest weight: one number, or one for each asset. */
  readonly minWeight: number | readonly number[] | null;
  /** The highest weight: one number, or one for each asset. */
  readonly maxWeight: number | readonly number[] | null;
  /** How far a weight could be from the benchmark's: one number, or one for each asset. */
  readonly maxActiveWeight: number | readonly number[] | null;
  /**
   * The limits on groups. A group by labels is stated as a list of members for each label, and that list is empty
   * where the labels are dated.
   */
  readonly groups: readonly Group[];
  /** The limits on exposures, without their values by asset. */
  readonly exposures: readonly StatedExposure[];
  /** The sum of the weights, or its range. With null the weights sum to 1. */
  readonly netExposure: number | { readonly min?: number; readonly max?: number } | null;
  /** The highest gross exposure, Σ|w|. */
  readonly maxLeverage: number | null;
  /** The highest turnover of one rebalance, as a fraction of the portfolio. */
  readonly maxTurnover: number | null;
  /** The most assets that could be held. */
  readonly maxHoldings: number | null;
  /** The smallest size of a weight other than 0. */
  readonly minPosition: number | null;
  /** The assets that could not be bought. */
  readonly noBuy: readonly string[] | null;
  /** The assets that could not be sold. */
  readonly noSell: readonly string[] | null;
  /** Whether a benchmark was given. */
  readonly benchmark: boolean;
  /** Each asset's weight at the start. Of dated holdings, it is the row that was in force then. */
  readonly holdings: readonly number[] | null;
  /** The risk aversion of `max-utility`, for returns as decimals. */
  readonly riskAversion: number | null;
  /** The number of periods over which `max-utility` or `max-return` spread the cost of a trade. */
  readonly holdingPeriod: number | null;
  /** The highest annual volatility for `max-return`, in the unit of the returns. */
  readonly maxVolatility: number | null;
  /** The highest annual tracking error for `max-return`, in the unit of the returns. */
  readonly maxTrackingError: number | null;
  /** The annual risk-free rate, in the unit of the returns. It is 0 where none was given. */
  readonly riskFree: number;
  /** Each asset's share of the variance for `risk-parity`, in the scale in which it was given. */
  readonly budgets: readonly number[] | null;
  /**
   * The cost of trading in basis points, or 0 where none was given. Of costs by asset it is their mean, and of dated
   * ones in a backtest what the first portfolio paid.
   */
  readonly costBps: number;
  /** The annual fee on short weights in basis points, which is stated as `costBps` is. */
  readonly borrowBps: number;
  /** The rates that were given by asset. */
  readonly byAsset: readonly ('costBps' | 'borrowBps')[];
  /** The options that were given as dated rows. */
  readonly dated: readonly string[];
}

function meanRate(rates: number | Values): number {
  return typeof rates === 'number' ? rates : mean(tableOf(rates));
}

/** @internal */
export function statedOptions(
  options: RuleOptions,
  { goal, limits, rates, benchmark }: Mandate,
  holdings: Float64Array | null,
  { assets, dated }: AssetReader,
): PortfolioSettings {
  return {
    ...(stateLimits(limits, options, assets.names) as PortfolioSettings),
    benchmark: benchmark !== null,
    holdings: holdings && Array.from(holdings),
    riskAversion: options.riskAversion ?? null,
    holdingPeriod: options.holdingPeriod ?? null,
    maxVolatility: options.maxVolatility ?? null,
    maxTrackingError: options.maxTrackingError ?? null,
    riskFree: options.riskFree ?? 0,
    budgets: statedValue(goal.budgets ?? null) as number[] | null,
    costBps: meanRate(rates.costBps),
    borrowBps: meanRate(rates.borrowBps),
    byAsset: (['costBps', 'borrowBps'] as const).filter((option) => typeof rates[option] !== 'number'),
    // For the next period only one row counts, and that is stated.
    dated: [
      ...new Set(
        (assets.calendar?.isNext ? [] : dated).map(({ subject }) => /^\w+/.exec(subject)?.[0] ?? subject),
      ),
    ].filter((option) => option !== 'methods'),
  };
}
