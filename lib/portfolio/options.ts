// What a user may ask of a portfolio.
import * as v from 'valibot';
import { finite, positive } from '../base/options';
import type { ByAsset } from '../series/by-asset';
import type { Exposure, Group, LabelledGroup } from './limits/sums';
import { limitFields } from './limits/table';

/**
 * The limits and the other options that the portfolio rules share. Weights, limits and turnover are fractions of the
 * portfolio, and by default nothing is limited. `Values` are numbers by asset, and `Labels` are labels by asset. In a
 * backtest either may also be dated.
 */
export interface PortfolioOptions<Values = ByAsset, Labels = ByAsset<string | number | null>> {
  /** Whether to rule out short sales, as a `minWeight` of 0 does. With both, the higher bound counts. Default false. */
  longOnly?: boolean;
  /** The lowest weight: one number, or one for each asset. An asset that is not named has no bound. */
  minWeight?: number | Values;
  /** The highest weight: one number, or one for each asset. An asset that is not named has no bound. */
  maxWeight?: number | Values;
  /**
   * A benchmark's weights, which are scaled to sum to 1. Minimum variance and maximum utility then weigh the tracking
   * error in place of the volatility, as does maximum return under `maxTrackingError`.
   */
  benchmark?: Values;
  /** How far a weight may be from its weight in the `benchmark`: one number, or one for each asset. */
  maxActiveWeight?: number | Values;
  /** Limits on the summed weights of groups of assets, such as sectors. */
  groups?: readonly (Group | LabelledGroup<Labels>)[];
  /** Limits on weighted sums of the weights, such as the portfolio's beta. */
  exposures?: readonly Exposure<Values>[];
  /** The sum of the weights, or a range for it. Default 1. The rest is cash, which earns `riskFree`. */
  netExposure?: number | { min?: number; max?: number };
  /** The highest gross exposure, Σ|w|. A limit of 1.6 allows 130% long and 30% short. */
  maxLeverage?: number;
  /** The weights that are held now, or at the start of a backtest. A holding that is not `tradable` is kept. */
  holdings?: Values;
  /** The highest turnover of one rebalance, Σ|w − holdings|, which counts both purchases and sales. */
  maxTurnover?: number;
  /** The most assets that may have a weight other than 0. A heuristic search meets this limit. */
  maxHoldings?: number;
  /** The smallest size of a weight other than 0. A heuristic search meets this limit. */
  minPosition?: number;
  /** The assets whose weights may not rise: their names, or values by asset, where any but 0 counts. */
  noBuy?: readonly string[] | Values;
  /** The assets whose weights may not fall: their names, or values by asset, where any but 0 counts. */
  noSell?: readonly string[] | Values;
  /** What cash earns or pays, in the unit of the returns: for one period in a rule, and otherwise annual. Default 0. */
  riskFree?: number;
}

/** The options of the rules that weigh the cost of trading against the expected return. */
export interface CostOptions<Values = ByAsset> {
  /** The cost of trading, in basis points of the amount traded: one number, or one for each asset. Default 0. */
  costBps?: number | Values;
  /** The number of periods for which the portfolio will be held, over which a trade's cost is spread. Default 1. */
  holdingPeriod?: number;
}

/** The options of `maxUtility`. */
export interface UtilityOptions extends PortfolioOptions, CostOptions {
  /** The risk aversion. It is for returns as decimals, whatever the forecast's unit, and usual values are 2 to 10. */
  riskAversion: number;
}

/**
 * The limit on risk for maximum return. Give one of the two, in the unit of the returns: for one period in
 * `maxReturn`, and annual in a backtest.
 */
export interface RiskLimits {
  /** The highest `volatility` that the portfolio may report. */
  maxVolatility?: number;
  /** The highest `trackingError` against the `benchmark` that the portfolio may report. */
  maxTrackingError?: number;
}

/** The options of `maxReturn`. */
export interface ReturnOptions extends PortfolioOptions, CostOptions, RiskLimits {}

/** The options of `riskParity`. */
export interface RiskParityOptions<Values = ByAsset> extends Pick<PortfolioOptions<Values>, 'holdings'> {
  /** Each asset's share of the variance, in any scale. By default all are equal. */
  budgets?: Values;
}

// An `AssetReader` checks values by asset, since that takes the assets' names.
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
