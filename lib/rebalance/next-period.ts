// The period after a series ends, or after a model's last date, as a market of that one period.
import {
  assumedPeriodsWarning,
  PAPER_WINDOW,
  type ParsedOptions,
  type RunSettings,
  seriesWarnings,
  settingsFrom,
  TRADING_DAYS,
} from '../backtest/options';
import { TdccError, type Warning } from '../base/errors';
import { CLOSED, findStatuses, longestAbsence, type MarketData, TOO_NEW, WRITTEN_OFF } from '../fund/market';
import { mean, rootMeanSquare } from '../linalg/vectors';
import { checkFinite } from '../model/common/sample-checks';
import { type FitTask, runFit } from '../model/fitting/fit-sync';
import { Forecaster } from '../model/forecasting/forecaster';
import { checkSettings, EQUAL, parseMethod } from '../model/methods';
import { dataOf, Model } from '../model/model';
import type { ModelData } from '../model/saved/model-data';
import { type Spacing, spacingOf } from '../model/updating/date-spacing';
import type { Progress } from '../parallel/run-options';
import type { Calendar } from '../series/as-of';
import { nextDateAfter } from '../series/calendar';
import { type Layout, layoutOf } from '../series/layout';
import { rowOf } from '../series/shape';
import { dateName, lengthOf, TensorSeries, windowOf } from '../series/tensor-series';
import { isClosed, tradableFlags } from '../series/universe';
import { methodIn } from './options';

export interface NextPeriod {
  readonly layout: Layout;
  readonly calendar: Calendar;
  /** The returns that dated weights drift by. A saved model has none. */
  readonly history: Pick<MarketData, 'values' | 'unit' | 'logReturns'>;
  /** The periods in a year. Undefined where they are not known, and so no rate may be annual. */
  readonly periodsPerYear: number | undefined;
  readonly spacing: Spacing | undefined;
  /** Finds each asset's status, or null if all can be traded. */
  readonly statuses: () => Promise<Uint8Array | null>;
  /** The root mean square of one period's returns. */
  readonly usualReturn: () => number;
  readonly warnings: readonly Warning[];
}

/** How a backtest would come by its model for the period after a series. */
export interface WindowFit extends FitTask {
  /** The number of rows of `series` that are fitted. The model is updated by the rest. */
  readonly fitted: number;
}

/** The settings of a backtest that had run up to the end of the series. */
export function settingsAtEnd(series: TensorSeries, options: ParsedOptions): RunSettings {
  const { window = Math.min(PAPER_WINDOW, series.length) } = options;
  return settingsFrom(series, options, Math.min(window, series.length));
}

/** The first row of the last fit, and its number of rows. As in a backtest, refits are counted from the first window's end. */
export function windowAtEnd(
  { length }: TensorSeries,
  { window, expanding, refitEvery }: RunSettings,
): { first: number; fitted: number } {
  const refit = length - ((length - window) % refitEvery);
  return expanding ? { first: 0, fitted: refit } : { first: refit - window, fitted: window };
}

/** The task of that fit, with a copy of the rows that it needs. */
export function windowFitOf(series: TensorSeries, method: string, settings: RunSettings): WindowFit {
  const { mean, variances, likelihood, factors, unit } = settings;
  const { first, fitted } = windowAtEnd(series, settings);
  const rows = windowOf(series, first, series.length);
  checkSettings(settings, [parseMethod(method, series.shape)]);
  return {
    series: { ...rows, values: rows.values.slice(), unit },
    method,
    settings: { mean, variances, likelihood, factors, standardErrors: false },
    fitted,
  };
}

export function fitWindow({ fitted, ...task }: WindowFit, report?: (progress: Progress) => void): ModelData {
  const { values, names, dates } = task.series;
  const model = runFit({ ...task, series: windowOf(task.series, 0, fitted) }, report);
  const length = lengthOf(task.series);
  const forecaster = new Forecaster(model);
  let { state } = model;
  for (let t = fitted; t < length; t++)
    state = forecaster.step(state, rowOf(values, t, names.length), dateName(dates, t));
  return { ...model, state, history: { length, lastDate: dates?.at(-1) ?? null } };
}

/** The calendar of the period after the series, in which the rows that a backtest would know are known. */
export function calendarAfter({ dates, length }: TensorSeries): Calendar {
  return { dates, firstRow: length, isNext: true, nextDate: dates && nextDateAfter(dates) };
}

export function periodAfterSeries(
  series: TensorSeries,
  settings: RunSettings,
  options: ParsedOptions,
): NextPeriod {
  const { window, expanding, refitEvery, periodsPerYear, unit, logReturns } = settings;
  // A status depends on the last window and on the length of an absence. Leaving out whole refits keeps the rest in step.
  const spare = expanding ? 0 : Math.max(0, series.length - window - longestAbsence(periodsPerYear));
  const recent = series.slice(spare - (spare % refitEvery));
  checkFinite(recent);
  return {
    layout: layoutOf(series),
    calendar: calendarAfter(series),
    history: { values: series.values, unit, logReturns },
    periodsPerYear,
    spacing: spacingOf(series.dates),
    async statuses() {
      const { statuses } = await findStatuses(recent, settings, recent.length + 1, options.signal);
      return statuses && statuses.slice(-series.names.length);
    },
    usualReturn: () => rootMeanSquare(recent.values),
    warnings: seriesWarnings(series, options),
  };
}

/** Each asset's status by what a model has seen. With no `periodsPerYear`, no holding is ever written off or sold for being new. */
export function statusesOfModel(model: Model, periodsPerYear?: number): Uint8Array {
  const { parameters, state } = dataOf(model);
  const { universe } = parameters;
  const { activity } = state;
  return Uint8Array.from(tradableFlags(universe, activity), (isTradable, i) => {
    if (periodsPerYear === undefined || activity === null) return isTradable ? 0 : CLOSED;
    if (activity.absences[i] >= longestAbsence(periodsPerYear)) return CLOSED | WRITTEN_OFF;
    return isTradable ? 0 : isClosed(universe, activity, i) ? CLOSED : TOO_NEW;
  });
}

/** The period after a model's last date. Dated weights drift by the `series` that it was fitted to, if that is at hand. */
export function periodAfterModel(
  model: Model,
  series: TensorSeries | null,
): Omit<NextPeriod, 'periodsPerYear' | 'statuses'> {
  const { layout, parameters, origin } = dataOf(model);
  const { lastDate, unit } = model;
  return {
    layout,
    calendar: series
      ? { dates: series.dates, firstRow: series.length, isNext: true }
      : { dates: lastDate === null ? undefined : [lastDate], firstRow: 1, isNext: true },
    history: series ?? { values: new Float64Array(0), unit, logReturns: false },
    spacing: origin,
    usualReturn: () => Math.sqrt(mean(parameters.meanSquares)),
    warnings: [],
  };
}

export function checkMethodOf(model: Model, method: string | undefined): void {
  if (method === undefined || method === EQUAL || method === model.method) return;
  throw new TdccError(
    'INVALID_OPTION',
    `The fund's method is ${method}, but the model was fitted by ${model.method}. Give the returns, or a model of that method.`,
  );
}

/** The period after a saved model, as a backtest would see it. The options for fitting have nothing left to change. */
export function periodAfterSaved(model: Model, options: ParsedOptions): NextPeriod {
  checkMethodOf(model, methodIn(options, model.shape));
  const known = options.periodsPerYear ?? dataOf(model).origin?.periodsPerYear ?? undefined;
  const periodsPerYear = known ?? TRADING_DAYS;
  const period = periodAfterModel(model, null);
  return {
    ...period,
    history: { ...period.history, unit: options.unit ?? model.unit },
    periodsPerYear,
    statuses: () => Promise.resolve(statusesOfModel(model, periodsPerYear)),
    warnings: known === undefined ? [assumedPeriodsWarning('The model does not know its frequency')] : [],
  };
}
