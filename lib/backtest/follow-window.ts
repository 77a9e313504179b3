// A fitted model through the dates that it serves: updated on each, and forecasting on those that trade.
import { messageOf, TdccError, type Warning, type WarningCode } from '../base/errors';
import { subsetOf } from '../covariance/subset';
import { combine, dot, indicesWhere } from '../linalg/vectors';
import type { InternalForecast } from '../model/forecast';
import { Forecaster } from '../model/forecaster';
import type { ModelData } from '../model/saved/model-data';
import { checkAbort } from '../parallel/job';
import { isTooFewTradable, type Tradability } from '../portfolio/apply-rule';
import type { Moments, Solution } from '../portfolio/rules';
import { pickColumns, rowOf } from '../series/shape';
import { dateName, type SeriesData } from '../series/tensor-series';
import { logDensityOf } from '../statistics/distributions';

/** A window's model, or why it has none. */
export type WindowModel = ModelData | string;

export interface Course {
  /** It has the dates that follow the fitted ones from row `start` on. */
  readonly series: SeriesData;
  readonly start: number;
  /** The rows that trade. */
  readonly trades: readonly number[];
  /** A row for each of those, in place of the model's mean. */
  readonly expectedReturns: Float64Array | null;
}

/** One method in one window. After a failure the arrays stop short, at the date that failed. */
export interface WindowOutcome {
  /** Trading dates × entries. The next three arrays have a value for each of those dates. */
  weights: Float64Array;
  /** The predicted variance: w'Σw, with the method's allowance. NaN on a date with too few tradable entries for a portfolio. */
  variances: Float64Array;
  /** The portfolio's return less its forecast, w'(x − μ). */
  surprises: Float64Array;
  /** Of the date's N returns, under its forecast. */
  logLikelihoods: Float64Array;
  /** Only where a t was fitted. */
  degreesOfFreedom?: number;
  /** The first of each code. */
  warnings: Warning[];
  failure: string | null;
}

// The backtest itself reports halts, which entries could be traded, and what was frozen.
const UNIVERSE_CODES: readonly WarningCode[] = [
  'HALTED_ENTRY',
  'SHORT_HISTORY',
  'NOT_TRADABLE',
  'HOLDINGS_FROZEN',
];

/** The log-density of the errors of the tradable entries that had a return. */
function logDensity(
  { covariance: whole, tradable }: InternalForecast,
  errors: Float64Array,
  degrees?: number,
): number {
  const entries = indicesWhere(whole.size, (i) => tradable[i] && !Number.isNaN(errors[i]));
  if (entries.length === 0) return 0;
  const [covariance, x] = [subsetOf(whole, entries), pickColumns(errors, entries, whole.size)];
  return logDensityOf(dot(x, covariance.applyInverse(x)), covariance.logDet(), x.length, degrees);
}

/** A refusal is a failure of one window. Anything else ends the backtest. */
export function failureOf(error: unknown): string {
  if (error instanceof TdccError && error.code !== 'ABORTED') return error.message;
  throw error;
}

export function followWindow(
  model: WindowModel,
  { series, start, trades, expectedReturns }: Course,
  choose: (forecast: Moments & Required<Tradability>, row: number) => Solution,
): WindowOutcome {
  const { names, values, dates } = series;
  const width = names.length;
  const weights = new Float64Array(trades.length * width);
  const [variances, surprises, logLikelihoods] = [1, 2, 3].map(() => new Float64Array(trades.length));
  const warnings = new Map<WarningCode, Warning>();
  const note = (found: readonly Warning[]): void => {
    for (const warning of found)
      if (!warnings.has(warning.code) && !UNIVERSE_CODES.includes(warning.code))
        warnings.set(warning.code, warning);
  };
  let failure = typeof model === 'string' ? model : null;
  let done = 0;
  let degreesOfFreedom: number | undefined;

  const follow = ({ diagnostics, ...data }: ModelData): void => {
    note(diagnostics.warnings);
    const forecaster = new Forecaster(data);
    ({ degreesOfFreedom } = forecaster.dynamics);
    for (let { state } = data, t = start; done < trades.length; done++) {
      checkAbort();
      for (; t < trades[done]; t++)
        state = forecaster.step(state, rowOf(values, t, width), dateName(dates, t));
      note(forecaster.warnings(state, dates?.[t - 1] ?? null));
      const forecast = forecaster.forecast(state);
      const { covariance, tradable } = forecast;
      const mean = expectedReturns ? rowOf(expectedReturns, done, width) : forecast.mean;
      let portfolio;
      try {
        portfolio = choose({ mean, covariance, tradable, names }, t);
      } catch (error) {
        // That may be over tomorrow.
        if (!isTooFewTradable(error)) throw error;
        failure ??= messageOf(error);
        variances[done] = NaN;
        continue;
      }
      note(portfolio.warnings);
      weights.set(portfolio.weights, done * width);

      // Only now is date t's return looked at, to judge the forecast.
      const errors = combine(1, rowOf(values, t, width), -1, forecast.mean);
      variances[done] = portfolio.variance;
      surprises[done] = dot(
        portfolio.weights,
        errors.map((error) => error || 0),
      );
      logLikelihoods[done] = logDensity(forecast, errors, degreesOfFreedom);
    }
  };
  try {
    if (typeof model !== 'string') follow(model);
  } catch (error) {
    const reason = failureOf(error);
    failure ??= reason;
  }

  return {
    weights: weights.subarray(0, done * width),
    variances: variances.subarray(0, done),
    surprises: surprises.subarray(0, done),
    logLikelihoods: logLikelihoods.subarray(0, done),
    degreesOfFreedom,
    warnings: [...warnings.values()],
    failure,
  };
}
