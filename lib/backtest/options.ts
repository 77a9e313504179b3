// A backtest's options, and the settings that they come to.
import * as v from 'valibot';
import { counted, TdccError } from '../base/errors';
import { fields, flag, integer, numberWhere, oneOf, positive } from '../base/options';
import { FEWEST_DATES } from '../model/common/sample-checks';
import { estimationFields, type EstimationOptions, type Settings } from '../model/common/settings';
import type { MethodName } from '../model/methods';
import { batchFields, type BatchOptions } from '../parallel/run-batch';
import { type Rule, RULES, weighsCosts } from '../portfolio/goal';
import {
  type CostOptions,
  portfolioFields,
  type PortfolioOptions,
  type RiskLimits,
  type RiskParityOptions,
  ruleFields,
} from '../portfolio/options';
import type { PortfolioSettings } from '../portfolio/settings';
import type { ByAsset, Dated } from '../series/by-asset';
import { periodsPerYearOf } from '../series/calendar';
import type { MissingPolicy } from '../series/source';
import type { TensorSeries } from '../series/tensor-series';
import { type Unit, UNITS } from '../series/unit';
import {
  type DatedPortfolio,
  type FixedPortfolio,
  methodsOption,
  type StrategyPortfolio,
} from './portfolios';
import { holdingPeriodOf, type Rebalancing, rebalancing } from './schedule';

export interface BacktestOptions
  extends
    EstimationOptions,
    PortfolioOptions<ByAsset | Dated, ByAsset<string | number | null> | Dated<string | number | null>>,
    CostOptions<ByAsset | Dated>,
    RiskLimits,
    RiskParityOptions<ByAsset | Dated>,
    BatchOptions {
  /** Names of methods, your own weights, or your own strategies. Reports lead with the first, and the rest are tested against it. */
  methods?: readonly (MethodName | 'equal' | FixedPortfolio | DatedPortfolio | StrategyPortfolio)[];
  /** Dates in each fit. By default the paper's 630, or half the series if that is less. */
  window?: number;
  /** Fit on every earlier date. `window` is then the length of the first fit. */
  expanding?: boolean;
  /** Default 1. Between refits the model is updated with fixed parameters. */
  refitEvery?: number;
  /** Default 1. It trades on the first date of each period, and the weights drift in between. */
  rebalanceEvery?: Rebalancing;
  /** Default `min-variance`. */
  rule?: Rule;
  /** Adds a long-only result for each method after the others, from the same fits. */
  alsoLongOnly?: boolean;
  /** For `max-utility`, with returns as decimals. Usual values are 2 to 10. */
  riskAversion?: number;
  /** For one period, in place of the model's mean. A series' row is used on its own date, and a dated row after its date. */
  expectedReturns?: TensorSeries | ByAsset | Dated;
  /** An asset with a value other than 0 is a member. The others cannot be bought, and are sold at the next rebalance. */
  membership?: ByAsset | Dated;
  /** What a holding earns when it is written off, after 63 dates with no return: −0.3 is a loss of 30%. Default 0. */
  delistingReturn?: number;
  /** The yearly fee on short weights, in basis points. */
  borrowBps?: number | ByAsset | Dated;
  /** For `max-utility` and `max-return`. By default the dates from one trade to the next. */
  holdingPeriod?: number;
  /** By default from the dates. */
  periodsPerYear?: number;
  /** By default that of the series. */
  unit?: Unit;
  /** Whether the series holds log returns. By default it says so itself. */
  logReturns?: boolean;
}

/** The settings that are not a portfolio's. */
export interface RunSettings extends Settings {
  readonly unit: Unit;
  readonly periodsPerYear: number;
  readonly window: number;
  readonly expanding: boolean;
  readonly refitEvery: number;
  readonly rebalanceEvery: Rebalancing;
  readonly rule: Rule;
  readonly alsoLongOnly: boolean;
  /** These two say whether they were given. */
  readonly expectedReturns: boolean;
  readonly membership: boolean;
  readonly delistingReturn: number;
  readonly logReturns: boolean;
  /** How the series treated missing values. */
  readonly missing: MissingPolicy;
}

/** Every setting that was in force, under its option's name. */
export interface BacktestSettings extends RunSettings, PortfolioSettings {}

const PAPER_WINDOW = 630;
export const TRADING_DAYS = 252;
// A larger one is surely in percent.
const LARGEST_DELISTING_RETURN = 10;

/** @internal */
export const backtestOptions = fields({
  methods: v.optional(methodsOption),
  window: v.optional(integer(FEWEST_DATES)),
  expanding: v.optional(flag, false),
  refitEvery: v.optional(integer(1), 1),
  rebalanceEvery: rebalancing,
  rule: v.optional(oneOf(RULES), 'min-variance'),
  alsoLongOnly: v.optional(flag, false),
  expectedReturns: v.optional(v.unknown()),
  membership: v.optional(v.unknown()),
  delistingReturn: v.optional(
    numberWhere(
      'a fraction of at least -1, such as -0.3 for a loss of 30%,',
      (x) => x >= -1 && x <= LARGEST_DELISTING_RETURN,
    ),
    0,
  ),
  periodsPerYear: v.optional(positive),
  unit: v.optional(oneOf(UNITS)),
  logReturns: v.optional(flag),
  ...portfolioFields,
  ...ruleFields,
  ...estimationFields,
  ...batchFields,
});

/** @internal */
export type ParsedOptions = v.InferOutput<typeof backtestOptions>;

function windowFor(length: number, given: number | undefined): number {
  const window = given ?? Math.max(FEWEST_DATES, Math.min(PAPER_WINDOW, Math.floor(length / 2)));
  // A standard deviation needs two returns.
  if (length >= window + 2) return window;
  throw new TdccError(
    'TOO_FEW_DATES',
    `The series has ${counted(length, 'period')}, which leaves fewer than 2 after a window of ${window}. Use a shorter window, or more periods.`,
  );
}

/** @internal */
export function settingsFrom(series: TensorSeries, options: ParsedOptions): RunSettings {
  const { expanding, refitEvery, rebalanceEvery, rule, alsoLongOnly, mean, variances, likelihood } = options;
  const periodsPerYear = options.periodsPerYear ?? periodsPerYearOf(series.dates) ?? TRADING_DAYS;
  return {
    window: windowFor(series.length, options.window),
    expanding,
    refitEvery,
    rebalanceEvery,
    rule,
    alsoLongOnly,
    expectedReturns: options.expectedReturns !== undefined,
    membership: options.membership !== undefined,
    delistingReturn: options.delistingReturn,
    unit: options.unit ?? series.unit,
    logReturns: options.logReturns ?? series.logReturns,
    periodsPerYear,
    mean,
    variances,
    likelihood,
    ...(options.factors !== undefined && { factors: options.factors }),
    missing: series.keepsMissing
      ? 'keep'
      : series.source?.missing === 'keep'
        ? 'error'
        : (series.source?.missing ?? 'error'),
  };
}

/** @internal */
export function withHoldingPeriod(
  options: ParsedOptions,
  { rule, rebalanceEvery, periodsPerYear }: RunSettings,
): ParsedOptions {
  return weighsCosts(rule)
    ? { ...options, holdingPeriod: options.holdingPeriod ?? holdingPeriodOf(rebalanceEvery, periodsPerYear) }
    : options;
}
