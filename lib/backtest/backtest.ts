import * as v from 'valibot';
import { counted, TdccError, type Warning } from '../base/errors';
import { checkLimit, LIMITS } from '../base/limits';
import {
  fields,
  flag,
  integer,
  listOfAtLeastOne,
  nonNegative,
  oneOf,
  parseOptions,
  positive,
  text,
} from '../base/options';
import { checkFinite, checkNotPrices, FEWEST_DATES } from '../model/common/sample-checks';
import { estimationFields, type EstimationOptions } from '../model/common/settings';
import { checkLikelihood, EQUAL, parseMethodList } from '../model/methods';
import { sharedCopy } from '../parallel/batch';
import { batchFields, type BatchOptions, runBatch } from '../parallel/run-batch';
import { type Rule, RULES } from '../portfolio/rules';
import { boundsFrom, portfolioFields, type PortfolioOptions } from '../portfolio/weight-bounds';
import { periodsPerYearOf } from '../series/calendar';
import { type Layout, layoutOf } from '../series/layout';
import { checkSeries, dateName, type TensorSeries, windowOf } from '../series/tensor-series';
import { type Unit, UNITS } from '../series/unit';
import type { AccountingOptions } from './accounting';
import { defaultMethods } from './default-methods';
import { varianceTest } from './statistics';
import { type MethodResult, Track } from './track';
import type { WindowOutcome } from './window-task';
import { backtestWindows } from './windows';

export interface BacktestOptions extends EstimationOptions, PortfolioOptions, BatchOptions {
  /** Each is tested against the first. */
  methods?: readonly string[];
  /** Dates in each fit. By default the paper's 630, or half the series if that is less. */
  window?: number;
  /** Fit on every earlier date. `window` is then the length of the first fit. */
  expanding?: boolean;
  /** Default 1. Between refits the model is updated with fixed parameters. */
  refitEvery?: number;
  /** Default `min-variance`. */
  rule?: Rule;
  /** Adds a long-only result for each method after the others, from the same fits. */
  alsoLongOnly?: boolean;
  /** The cost of trading, in basis points of the amount traded. */
  costBps?: number;
  /** By default from the dates. */
  periodsPerYear?: number;
  /** By default that of the series. */
  unit?: Unit;
}

export interface Backtest extends Layout, AccountingOptions {
  /** The dates out of sample: the series' from row `window` on. */
  readonly dates: readonly string[] | undefined;
  readonly window: number;
  readonly expanding: boolean;
  readonly refitEvery: number;
  readonly rule: Rule;
  readonly results: readonly MethodResult[];
  readonly warnings: readonly Warning[];
}

const PAPER_WINDOW = 630;
const TRADING_DAYS = 252;

const backtestOptions = fields({
  methods: v.optional(listOfAtLeastOne(text)),
  window: v.optional(integer(FEWEST_DATES)),
  expanding: v.optional(flag, false),
  refitEvery: v.optional(integer(1), 1),
  rule: v.optional(oneOf(RULES), 'min-variance'),
  alsoLongOnly: v.optional(flag, false),
  costBps: v.optional(nonNegative, 0),
  periodsPerYear: v.optional(positive),
  unit: v.optional(oneOf(UNITS)),
  ...portfolioFields,
  ...estimationFields,
  ...batchFields,
});

function windowFor(length: number, given: number | undefined): number {
  const window = given ?? Math.max(FEWEST_DATES, Math.min(PAPER_WINDOW, Math.floor(length / 2)));
  // A standard deviation needs two returns.
  if (length >= window + 2) return window;
  throw new TdccError(
    'TOO_FEW_DATES',
    `The series has ${counted(length, 'date')}, which leaves fewer than 2 after a window of ${window}. Use a shorter window, or more dates.`,
  );
}

function seriesWarnings(series: TensorSeries, periodsKnown: boolean): Warning[] {
  const warnings = [...series.warnings];
  if (!periodsKnown) {
    warnings.push({
      code: 'PERIODS_ASSUMED',
      message: `The series has no dates, so ${TRADING_DAYS} periods a year are assumed. Set periodsPerYear (--periods-per-year).`,
    });
  }
  if (series.source?.logReturns) {
    warnings.push({
      code: 'LOG_RETURNS',
      message:
        'Portfolio returns are weighted sums, which is exact only for simple returns. These are log returns.',
    });
  }
  return warnings;
}

function failureWarnings({ method, failures }: MethodResult): Warning[] {
  if (failures.length === 0) return [];
  const [{ date, reason }] = failures;
  return [
    {
      code: 'WINDOWS_FAILED',
      message: `${method} failed in ${counted(failures.length, 'window')}, where the weights before were held. First on ${date}: ${reason}`,
    },
  ];
}

/** Rolling out-of-sample portfolios. The weights for a date use only the rows before it. */
export async function backtest(series: TensorSeries, options?: BacktestOptions): Promise<Backtest> {
  return backtestWithDefaults(series, options, []);
}

/**
 * Where the options name no methods, `moreDefaults` follow the usual ones.
 * @internal
 */
export async function backtestWithDefaults(
  series: TensorSeries,
  options: BacktestOptions | undefined,
  moreDefaults: readonly string[],
): Promise<Backtest> {
  checkSeries(series);
  const parsed = parseOptions(backtestOptions, options);
  const { expanding, refitEvery, rule, costBps, mean, variances, likelihood } = parsed;
  const chosen = parsed.methods ? { methods: parsed.methods, warnings: [] } : defaultMethods(series.shape);
  const { names, models } = parseMethodList(
    [...chosen.methods, ...(parsed.methods ? [] : moreDefaults)],
    series.shape,
    true,
  );
  const settings = { mean, variances, likelihood };
  checkLikelihood(settings, models);
  const window = windowFor(series.length, parsed.window);
  const [length, width] = [series.length - window, series.names.length];
  const longOnly = parsed.alsoLongOnly && !parsed.longOnly ? [false, true] : [parsed.longOnly ?? false];
  checkLimit(
    longOnly.length * names.length * length * width,
    LIMITS.values,
    'weights',
    'The backtest',
    'Run fewer methods at a time, or fewer dates.',
  );
  const bounds = longOnly.map((only) => boundsFrom({ ...parsed, longOnly: only }, width, series.names));
  checkFinite(series);
  checkNotPrices(windowOf(series, 0, window));
  const periods = parsed.periodsPerYear ?? periodsPerYearOf(series.dates);
  const accounting = { unit: parsed.unit ?? series.unit, periodsPerYear: periods ?? TRADING_DAYS, costBps };

  const values = sharedCopy(series.values);
  const tracks = longOnly.flatMap((only) =>
    names.map(
      (name) =>
        new Track(
          name,
          only,
          window,
          length,
          width,
          models.find((model) => model.name === name)?.degreesOfFreedom,
        ),
    ),
  );
  const fitted = tracks.filter(({ method }) => method !== EQUAL);
  const schedule = { window, expanding, refitEvery, rule };
  const spec = {
    layout: layoutOf(series),
    dates: series.dates ?? null,
    methods: models.map(({ name }) => name),
    settings,
    bounds,
    ...schedule,
  };
  await runBatch({ kind: backtestWindows, spec, values }, parsed, (index, outcomes) => {
    fitted.forEach((track, m) => {
      track.record(index * refitEvery, (outcomes as WindowOutcome[])[m]);
    });
  });

  const finished = tracks.map((track) =>
    track.finish(values.subarray(window * width), (row) => dateName(series.dates, row), accounting),
  );
  const results = finished.map((result, m) => {
    const first = finished[m - (m % names.length)];
    return { ...result, varianceTest: result === first ? null : varianceTest(result.returns, first.returns) };
  });
  return {
    ...layoutOf(series),
    dates: series.dates?.slice(window),
    ...schedule,
    ...accounting,
    results,
    warnings: [
      ...chosen.warnings,
      ...seriesWarnings(series, periods !== null),
      ...results.slice(0, names.length).flatMap(failureWarnings),
    ],
  };
}
