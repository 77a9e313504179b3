// A backtest's options, and the settings that they come to.
import * as v from 'valibot';
import { counted, TdccError } from '../base/errors';
import { checked, fields, flag, integer, oneOf, positive } from '../base/options';
import { FEWEST_DATES } from '../model/common/sample-checks';
import { estimationFields, type EstimationOptions, type Settings } from '../model/common/settings';
import { batchFields, type BatchOptions } from '../parallel/run-batch';
import { type Rule, RULES } from '../portfolio/goal';
import {
  portfolioFields,
  type RiskParityOptions,
  ruleFields,
  type UtilityOptions,
} from '../portfolio/options';
import { type PortfolioSettings, statedOptions } from '../portfolio/settings';
import { periodsPerYearOf } from '../series/calendar';
import type { MissingPolicy } from '../series/source';
import { TensorSeries } from '../series/tensor-series';
import { type Unit, UNITS } from '../series/unit';
import type { AccountingOptions } from './accounting';
import { type FixedPortfolio, methodsOption } from './fixed';
import { holdingPeriodOf, type Rebalancing, rebalancing } from './schedule';

export interface BacktestOptions
  extends EstimationOptions, Partial<UtilityOptions>, RiskParityOptions, BatchOptions {
  /** Names, or fixed weights. Each is tested against the first. */
  methods?: readonly (string | FixedPortfolio)[];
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
  /** Its row for a date is used on that date, in place of the model's mean. */
  expectedReturns?: TensorSeries;
  /** For `max-utility`. By default the dates from one trade to the next. */
  holdingPeriod?: number;
  /** By default from the dates. */
  periodsPerYear?: number;
  /** By default that of the series. */
  unit?: Unit;
  /** Whether the series holds log returns. By default it says so itself. */
  logReturns?: boolean;
}

/** Every setting that was in force, under its option's name. */
export interface BacktestSettings extends AccountingOptions, PortfolioSettings, Settings {
  readonly window: number;
  readonly expanding: boolean;
  readonly refitEvery: number;
  readonly rebalanceEvery: Rebalancing;
  readonly rule: Rule;
  readonly alsoLongOnly: boolean;
  /** Whether the user's own were given. */
  readonly expectedReturns: boolean;
  readonly logReturns: boolean;
  /** How the series treated missing values. */
  readonly missing: MissingPolicy;
}

const PAPER_WINDOW = 630;
export const TRADING_DAYS = 252;

/** @internal */
export const backtestOptions = fields({
  methods: v.optional(methodsOption),
  window: v.optional(integer(FEWEST_DATES)),
  expanding: v.optional(flag, false),
  refitEvery: v.optional(integer(1), 1),
  rebalanceEvery: rebalancing,
  rule: v.optional(oneOf(RULES), 'min-variance'),
  alsoLongOnly: v.optional(flag, false),
  expectedReturns: v.optional(
    checked<TensorSeries>(
      'a series, from tensorSeries() or an awaited readReturns(),',
      (value) => value instanceof TensorSeries,
    ),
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
    `The series has ${counted(length, 'date')}, which leaves fewer than 2 after a window of ${window}. Use a shorter window, or more dates.`,
  );
}

/** @internal */
export function settingsFrom(series: TensorSeries, options: ParsedOptions): BacktestSettings {
  const { expanding, refitEvery, rebalanceEvery, rule, alsoLongOnly, mean, variances, likelihood } = options;
  const periodsPerYear = options.periodsPerYear ?? periodsPerYearOf(series.dates) ?? TRADING_DAYS;
  return {
    window: windowFor(series.length, options.window),
    expanding,
    refitEvery,
    rebalanceEvery,
    rule,
    ...statedOptions(options),
    holdingPeriod:
      options.holdingPeriod ??
      (rule === 'max-utility' ? holdingPeriodOf(rebalanceEvery, periodsPerYear) : null),
    alsoLongOnly,
    expectedReturns: options.expectedReturns !== undefined,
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
