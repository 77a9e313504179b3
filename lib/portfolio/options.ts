// What a user may ask of a portfolio.
import * as v from 'valibot';
import { finite, positive } from '../base/options';
import type { ByAsset } from '../series/by-asset';
import type { Exposure, Group, LabelledGroup } from './limits/sums';
import { limitFields } from './limits/table';

/**
 * Weights, limits and turnover are fractions of the portfolio. `Values` are numbers by asset, and `Labels` labels by
 * asset. In a backtest either may also be dated.
 */
export interface PortfolioOptions<Values = ByAsset, Labels = ByAsset<string | number | null>> {
  /** The same as a `minWeight` of 0. With both, the higher counts. */
  longOnly?: boolean;
  /** One number, or one for each asset. An asset that is not named has no bound. */
  minWeight?: number | Values;
  maxWeight?: number | Values;
  /** Its weights are scaled to sum to 1. Risk is then that of the weights less these. */
  benchmark?: Values;
  /** Limits each |w − benchmark|. */
  maxActiveWeight?: number | Values;
  groups?: readonly (Group | LabelledGroup<Labels>)[];
  exposures?: readonly Exposure<Values>[];
  /** The sum of the weights, by default 1. Once it is given, the rest is cash that earns `riskFree`. */
  netExposure?: number | { min?: number; max?: number };
  /** Limits the gross exposure, Σ|w|. */
  maxLeverage?: number;
  /** The weights now. Those that are not `tradable` are kept. */
  holdings?: Values;
  /** Limits Σ|w − holdings|, which counts both purchases and sales. */
  maxTurnover?: number;
  /** At most so many weights other than 0. It is met by a heuristic search. */
  maxHoldings?: number;
  /** No weight other than 0 is smaller than this in size. It is met by the same search. */
  minPosition?: number;
  /** In the unit of the returns: for one period in a rule, and for a year in a backtest. Default 0. */
  riskFree?: number;
}

export interface CostOptions<Values = ByAsset> {
  /** The cost of trading, in basis points of the amount traded: one number, or one for each asset. */
  costBps?: number | Values;
  /** For how many periods the portfolio will be held. It multiplies μ and Σ. Default 1. */
  holdingPeriod?: number;
}

export interface UtilityOptions extends PortfolioOptions, CostOptions {
  /** For returns as decimals, whatever the forecast's unit. Usual values are 2 to 10. */
  riskAversion: number;
}

/** Give one of the two. Each is in the unit of the returns: for one period in a rule, and for a year in a backtest. */
export interface RiskLimits {
  /** Limits the reported `volatility`. */
  maxVolatility?: number;
  /** Limits the reported `trackingError` against the `benchmark`. */
  maxTrackingError?: number;
}

export interface ReturnOptions extends PortfolioOptions, CostOptions, RiskLimits {}

export interface RiskParityOptions<Values = ByAsset> extends Pick<PortfolioOptions<Values>, 'holdings'> {
  /** Each asset's share of the variance, in any scale. By default all are equal. */
  budgets?: Values;
}

// An `AssetReader` checks these, since that takes the assets' names.
const byAsset = v.optional(v.unknown());

/** @internal */
export const portfolioFields = {
  ...limitFields,
  benchmark: byAsset,
  holdings: byAsset,
  riskFree: v.optional(finite),
};

/** @internal */
export const ruleFields = {
  riskAversion: v.optional(positive),
  costBps: byAsset,
  borrowBps: byAsset,
  holdingPeriod: v.optional(positive),
  maxVolatility: v.optional(positive),
  maxTrackingError: v.optional(positive),
  budgets: byAsset,
};

/**
 * The options of any rule, once their types are checked.
 * @internal
 */
export type RuleOptions = v.InferOutput<
  v.ObjectSchema<typeof portfolioFields & typeof ruleFields, undefined>
>;
