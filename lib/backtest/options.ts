// A backtest's options, and the settings that they come to.
import * as v from 'valibot';
import { counted, TdccError, type Warning } from '../base/errors';
import {
  checked,
  fields,
  flag,
  integer,
  listOfAtLeastOne,
  numberWhere,
  oneOf,
  positive,
} from '../base/options';
import { holdingPeriodOf, type Rebalancing, rebalancing } from '../fund/schedule';
import { FEWEST_DATES } from '../model/common/sample-checks';
import { estimationFields, type EstimationOptions, type Settings } from '../model/common/settings';
import { FACTOR } from '../model/families/factor/family';
import type { MethodName } from '../model/methods';
import { batchFields, type BatchOptions } from '../parallel/run-batch';
import type { Rule } from '../portfolio/goal';
import {
  type CostOptions,
  portfolioFields,
  type PortfolioOptions,
  type RiskLimits,
  type RiskParityOptions,
  ruleFields,
} from '../portfolio/options';
import { DEFAULT_RULE, RULES, weighsCosts } from '../portfolio/rules/table';
import type { PortfolioSettings } from '../portfolio/settings';
import type { ByAsset, Dated } from '../series/by-asset';
import { periodsPerYearOf } from '../series/calendar';
import type { MissingPolicy } from '../series/source';
import type { TensorSeries } from '../series/tensor-series';
import { type Unit, UNITS } from '../series/unit';
import {
  type DatedPortfolio,
  type FixedPortfolio,
  type GivenMethod,
  methodOption,
  type StrategyPortfolio,
} from './portfolios';

/** Some of the assets: their names, or values by asset of which any but 0 counts, or dated rows of either. */
export type Marked =
  | readonly string[]
  | ByAsset
  | readonly { readonly date: string; readonly values: readonly string[] | ByAsset }[];

/** The options of `backtest`. Rates and limits on risk are annual, and values by asset may also be dated. */
export interface BacktestOptions
  extends
    EstimationOptions,
    Omit<
      PortfolioOptions<ByAsset | Dated, ByAsset<string | number | null> | Dated<string | number | null>>,
      'benchmark' | 'noBuy' | 'noSell'
    >,
    CostOptions<ByAsset | Dated>,
    RiskLimits,
    RiskParityOptions<ByAsset | Dated>,
    BatchOptions {
  /**
   * The portfolios to compare: names of methods, your own weights, or your own strategies. Reports lead with the
   * first, and the rest are tested against it. By default `tdcc-s`, `tdcc-s+core+blend`, `vdcc-nls`,
   * `vdcc-nls+blend`, `static-nls` and `equal`, less those that are too slow for so many assets.
   */
  methods?: readonly (MethodName | 'equal' | FixedPortfolio | DatedPortfolio | StrategyPortfolio)[];
  /** The one method whose forecasts the rule follows. It stands for `methods: [method]`. */
  method?: MethodName | 'equal';
  /** What results and reports call the portfolio of `method`, or of the first method. With a name and no method, the method is `factor`. */
  name?: string;
  /**
   * A benchmark's weights, which are scaled to sum to 1, and which drift if they are dated. A series with an index's
   * own returns serves for the figures of a backtest, but for no rule or limit.
   */
  benchmark?: ByAsset | Dated | TensorSeries;
  /** The assets whose weights may not rise. Such a list overrules the bounds. */
  noBuy?: Marked;
  /** The assets whose weights may not fall. Such a list overrules the bounds, and keeps a holding that is no member. */
  noSell?: Marked;
  /** The number of periods in each fit. By default the paper's 630, or half the series if that is less. */
  window?: number;
  /** Whether to fit on all earlier periods. `window` is then the length of the first fit. Default false. */
  expanding?: boolean;
  /**
   * The number of periods from one fit to the next. In between, the model is updated with fixed parameters. Default
   * 1.
   */
  refitEvery?: number;
  /**
   * How often to rebalance: every so many periods, or on the first date of each week, month or quarter. The weights
   * drift in between. Default 1.
   */
  rebalanceEvery?: Rebalancing;
  /** The rule that turns each method's forecast into weights. Default `min-variance`. */
  rule?: Rule;
  /** Whether to add a long-only result for each method after the others, from the same fits. Default false. */
  alsoLongOnly?: boolean;
  /** The risk aversion, which `max-utility` needs. It is for returns as decimals, and usual values are 2 to 10. */
  riskAversion?: number;
  /**
   * Your own expected returns for one period, in place of the model's mean and in the unit of the series. A row of a
   * series is used on its own date, and a dated row after its date.
   */
  expectedReturns?: TensorSeries | ByAsset | Dated;
  /**
   * The assets that may be held. The others cannot be bought, and are sold at the
   * next rebalance. By default every asset is a member.
   */
  membership?: Marked;
  /** What a holding earns when it is written off after a quarter of a year with no return: −0.3 is a loss of 30%. Default 0. */
  delistingReturn?: number;
  /** The annual fee on short weights, in basis points: one number, or one for each asset. Default 0. */
  borrowBps?: number | ByAsset | Dated;
  /**
   * For `max-utility` and `max-return`: the number of periods over which the cost of a trade is spread. By default
   * the periods from one rebalance to the next.
   */
  holdingPeriod?: number;
  /** The number of periods in a year, for the annual figures. By default it is found from the dates, or else is 252. */
  periodsPerYear?: number;
  /** The unit of the returns. By default the unit of the series. */
  unit?: Unit;
  /** Whether the series holds log returns, which the ledger makes simple. By default the series' own `logReturns`. */
  logReturns?: boolean;
}

/** The settings of a backtest that are not a portfolio's. */
export interface RunSettings extends Settings {
  /** The fund's name, if one was given. */
  readonly name?: string;
  /** The unit of the returns, and of every return and volatility in the result. */
  readonly unit: Unit;
  /** The number of periods in a year, for the annual figures. */
  readonly periodsPerYear: number;
  /** The number of periods in each fit, or with `expanding` in the first fit. */
  readonly window: number;
  /** Whether each fit used all earlier periods. */
  readonly expanding: boolean;
  /** The number of periods from one fit to the next. */
  readonly refitEvery: number;
  /** How often the portfolios were rebalanced. */
  readonly rebalanceEvery: Rebalancing;
  /** The rule that turned each method's forecast into weights. */
  readonly rule: Rule;
  /** Whether a long-only result was asked for beside each method's own. */
  readonly alsoLongOnly: boolean;
  /** Whether expected returns were given. */
  readonly expectedReturns: boolean;
  /** Whether a membership was given. */
  readonly membership: boolean;
  /** What a holding earned when it was written off, as a fraction. */
  readonly delistingReturn: number;
  /** Whether the series was taken to hold log returns. The returns in the result are simple either way. */
  readonly logReturns: boolean;
  /** How the series treated missing values. */
  readonly missing: MissingPolicy;
}

/** Every setting that was in force, under its option's name. */
export interface BacktestSettings extends RunSettings, PortfolioSettings {}

/** @internal */
export const PAPER_WINDOW = 630;
export const TRADING_DAYS = 252;
// A larger delisting return is surely in percent.
const LARGEST_DELISTING_RETURN = 10;

/** @internal */
export const backtestFields = {
  methods: v.optional(listOfAtLeastOne(methodOption)),
  method: v.optional(methodOption),
  name: v.optional(checked<string>('a name', (name) => typeof name === 'string' && name.trim() !== '')),
  window: v.optional(integer(FEWEST_DATES)),
  expanding: v.optional(flag, false),
  refitEvery: v.optional(integer(1), 1),
  rebalanceEvery: rebalancing,
  rule: v.optional(oneOf(RULES), DEFAULT_RULE),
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
};

/** @internal */
export const backtestOptions = fields(backtestFields);

/** @internal */
export type ParsedOptions = v.InferOutput<typeof backtestOptions>;

/**
 * The portfolios that the options name, or undefined if they name none.
 * @internal
 */
export function methodsIn({ methods, method, name }: ParsedOptions): GivenMethod[] | undefined {
  if (method === undefined) return methods ?? (name === undefined ? undefined : [FACTOR]);
  if (methods === undefined) return [method];
  throw new TdccError(
    'INVALID_OPTION',
    'method stands for a list of one among methods. Give only one of the two.',
  );
}

/** @internal */
export function usualWindow(length: number): number {
  return Math.max(FEWEST_DATES, Math.min(PAPER_WINDOW, Math.floor(length / 2)));
}

/** @internal */
export function windowFor(length: number, given: number | undefined): number {
  const window = given ?? usualWindow(length);
  // A standard deviation needs two returns.
  if (length >= window + 2) return window;
  throw new TdccError(
    'TOO_FEW_DATES',
    `The series has ${counted(length, 'period')}, which leaves fewer than 2 after a window of ${window}. Use a shorter window, or more periods.`,
  );
}

/** @internal */
export function settingsFrom(series: TensorSeries, options: ParsedOptions, window: number): RunSettings {
  const { expanding, refitEvery, rebalanceEvery, rule, alsoLongOnly, mean, variances, likelihood } = options;
  const periodsPerYear = options.periodsPerYear ?? periodsPerYearOf(series.dates) ?? TRADING_DAYS;
  return {
    ...(options.name !== undefined && { name: options.name }),
    window,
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
export function withHoldingPeriod<Options extends ParsedOptions>(
  options: Options,
  periodsPerYear: number,
): Options {
  const { rule, rebalanceEvery, holdingPeriod = holdingPeriodOf(rebalanceEvery, periodsPerYear) } = options;
  return weighsCosts(rule) ? { ...options, holdingPeriod } : options;
}

/** @internal */
export function assumedPeriodsWarning(lack: string): Warning {
  const message = `${lack}, so ${TRADING_DAYS} periods a year are assumed. Set periodsPerYear (--periods-per-year).`;
  return { code: 'PERIODS_ASSUMED', message };
}

/** @internal */
export function seriesWarnings(series: TensorSeries, { unit, periodsPerYear }: ParsedOptions): Warning[] {
  const warnings = series.warnings.filter(({ code }) => unit === undefined || code !== 'UNIT_GUESSED');
  if (periodsPerYear !== undefined || series.dates !== undefined) return warnings;
  return [...warnings, assumedPeriodsWarning('The series has no dates')];
}
