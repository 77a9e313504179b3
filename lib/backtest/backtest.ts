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
import { gapsRefused } from '../model/common/gappy-sample';
import { checkFinite, checkNotPrices, FEWEST_DATES } from '../model/common/sample-checks';
import { estimationFields, type EstimationOptions } from '../model/common/settings';
import { gapRefuser } from '../model/families/shared-fits';
import { checkLikelihood, EQUAL, parseMethodList } from '../model/methods';
import { sharedCopy } from '../parallel/batch';
import { batchFields, type BatchOptions, runBatch } from '../parallel/run-batch';
import { type Rule, RULES } from '../portfolio/rules';
import { boundsFrom, portfolioFields, type PortfolioOptions } from '../portfolio/weight-bounds';
import { periodsPerYearOf } from '../series/calendar';
import { haltWarnings } from '../series/halts';
import { type Layout, layoutOf } from '../series/layout';
import { checkSeries, dateName, type TensorSeries, windowOf } from '../series/tensor-series';
import { type Unit, UNITS } from '../series/unit';
import type { AccountingOptions } from './accounting';
import { defaultMethods } from './default-methods';
import { marketOf, mayHaveAbsences, TRADABLE } from './market';
import { varianceTest } from './statistics';
import { type MethodResult, Track } from './track';
import { failureWarnings, frozenWarnings, seriesWarnings, TRADING_DAYS, universeWarnings } from './warnings';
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
  /** For each of those dates, how many entries could be traded. */
  readonly universe: readonly number[];
  readonly results: readonly MethodResult[];
  readonly warnings: readonly Warning[];
}

const PAPER_WINDOW = 630;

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
  const refuser = models.map((method) => gapRefuser(method, mean)).find((name) => name !== null);
  if (refuser !== undefined && series.values.includes(NaN)) throw gapsRefused(series, refuser);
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
    // Only where it changes a weight, so that a checkpoint of complete data serves with either.
    keepsMissing: series.keepsMissing && mayHaveAbsences(series),
  };
  const { statuses, halts } = await marketOf(
    { ...windowOf(series, 0, Infinity), values },
    schedule,
    parsed.signal,
  );
  await runBatch({ kind: backtestWindows, spec, values }, parsed, (index, outcomes) => {
    fitted.forEach((track, m) => {
      track.record(index * refitEvery, (outcomes as WindowOutcome[])[m]);
    });
  });

  // A missing return earns nothing.
  const returns = values.slice(window * width).map((value) => (Number.isNaN(value) ? 0 : value));
  const universe = Array.from(
    { length },
    (_, t) =>
      statuses?.subarray(t * width, (t + 1) * width).filter((status) => status === TRADABLE).length ?? width,
  );
  const finished = tracks.map((track, m) =>
    track.finish(
      { returns, statuses, names: series.names, bounds: bounds[Math.floor(m / names.length)] },
      (row) => dateName(series.dates, row),
      accounting,
    ),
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
    universe,
    results,
    warnings: [
      ...chosen.warnings,
      ...seriesWarnings(series, periods !== null),
      ...haltWarnings(halts, series, series.keepsMissing && refuser === undefined),
      ...universeWarnings(universe, width, (t) => dateName(series.dates, window + t)),
      ...frozenWarnings(results),
      ...results.slice(0, names.length).flatMap(failureWarnings),
    ],
  };
}
