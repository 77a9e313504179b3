// One window of a backtest: fit every method once, then forecast and update through the dates that follow.
import { codeOf, messageOf, TdccError, type Warning, type WarningCode } from '../base/errors';
import { subsetOf } from '../covariance/subset';
import { combine, dot, indicesWhere } from '../linalg/vectors';
import type { Workspace } from '../linalg/workspace';
import type { Settings } from '../model/common/settings';
import { estimate } from '../model/estimate';
import type { Method } from '../model/families/family';
import { gapRefuser, SharedFits } from '../model/families/shared-fits';
import { Forecaster, type InternalForecast } from '../model/forecaster';
import { parseMethod } from '../model/methods';
import type { Bounds } from '../optimize/bounds';
import { checkAbort } from '../parallel/job';
import { applyRule, type Rule } from '../portfolio/rules';
import { pickColumns, rowOf } from '../series/shape';
import { dateName, lengthOf, type SeriesData, windowOf } from '../series/tensor-series';

export interface WindowTask {
  /** The fitting window, and then the dates to hold portfolios on. */
  series: SeriesData;
  fitLength: number;
  methods: readonly string[];
  settings: Settings;
  rule: Rule;
  /** Every method is run under each of these. */
  bounds: readonly (Bounds | null)[];
}

/** One method in one window. After a failure the arrays stop short, at the date that failed. */
export interface WindowOutcome {
  /** Dates × entries. The next three arrays have a value for each date. */
  weights: Float64Array;
  /** The predicted variance: w'Σw, with any optimism. NaN on a date with too few tradable entries for a portfolio. */
  variances: Float64Array;
  /** The portfolio's return less its forecast, w'(x − μ). */
  surprises: Float64Array;
  /** Of the date's N returns, under its forecast. */
  logLikelihoods: Float64Array;
  /** The first of each code. */
  warnings: Warning[];
  failure: string | null;
}

// The backtest itself reports halts, and which entries could be traded.
const UNIVERSE_CODES: readonly WarningCode[] = ['HALTED_ENTRY', 'SHORT_HISTORY', 'NOT_TRADABLE'];

/** The Gaussian log-density of the errors of the tradable entries that had a return. */
function logDensity({ covariance: whole, tradable }: InternalForecast, errors: Float64Array): number {
  const entries = indicesWhere(whole.size, (i) => tradable[i] && !Number.isNaN(errors[i]));
  if (entries.length === 0) return 0;
  const [covariance, x] = [subsetOf(whole, entries), pickColumns(errors, entries, whole.size)];
  return -(x.length * Math.log(2 * Math.PI) + covariance.logDet() + dot(x, covariance.applyInverse(x))) / 2;
}

function runMethod(
  task: WindowTask,
  name: string,
  bounds: Bounds | null,
  sample: (method: Method) => SharedFits,
): WindowOutcome {
  const { series, fitLength, rule } = task;
  const width = series.names.length;
  const count = lengthOf(series) - fitLength;
  const weights = new Float64Array(count * width);
  const [variances, surprises, logLikelihoods] = [1, 2, 3].map(() => new Float64Array(count));
  const warnings = new Map<WarningCode, Warning>();
  const note = (found: readonly Warning[]): void => {
    for (const warning of found)
      if (!warnings.has(warning.code) && !UNIVERSE_CODES.includes(warning.code))
        warnings.set(warning.code, warning);
  };
  let failure: string | null = null;
  let done = 0;

  try {
    const method = parseMethod(name, series.shape);
    const model = estimate(sample(method), method);
    note(model.diagnostics.warnings);
    const forecaster = new Forecaster(model);
    for (let state = model.state; done < count; done++) {
      checkAbort();
      const t = fitLength + done;
      if (done > 0)
        state = forecaster.step(state, rowOf(series.values, t - 1, width), dateName(series.dates, t - 1));
      note(forecaster.warnings(state, series.dates?.[t - 1] ?? null));
      const forecast = forecaster.forecast(state);
      let portfolio;
      try {
        portfolio = applyRule(rule, forecast, bounds);
      } catch (error) {
        // Too few entries can be traded today, which may be over tomorrow.
        if (codeOf(error) !== 'INFEASIBLE_BOUNDS' && codeOf(error) !== 'NOTHING_TRADABLE') throw error;
        failure ??= messageOf(error);
        variances[done] = NaN;
        continue;
      }
      note(portfolio.warnings);
      weights.set(portfolio.weights, done * width);

      // Only now is date t's return looked at, to judge the forecast.
      const errors = combine(1, rowOf(series.values, t, width), -1, forecast.mean);
      variances[done] = portfolio.variance;
      surprises[done] = dot(
        portfolio.weights,
        errors.map((error) => error || 0),
      );
      logLikelihoods[done] = logDensity(forecast, errors);
    }
  } catch (error) {
    if (!(error instanceof TdccError) || error.code === 'ABORTED') throw error;
    failure ??= error.message;
  }

  return {
    weights: weights.subarray(0, done * width),
    variances: variances.subarray(0, done),
    surprises: surprises.subarray(0, done),
    logLikelihoods: logLikelihoods.subarray(0, done),
    warnings: [...warnings.values()],
    failure,
  };
}

/** One outcome for each method, under each of the bounds in turn. None of them holds a table of the workspace. */
export function runWindow(task: WindowTask, workspace: Workspace): WindowOutcome[] {
  // Methods that take gaps see halts as gaps too, and so have a sample of their own.
  const fits = new Map<boolean, SharedFits>();
  // Made on demand, so that a sample which is refused is a failure of each method.
  const sample = (method: Method): SharedFits => {
    const refuser = gapRefuser(method, task.settings.mean);
    const takesGaps = task.series.keepsMissing === true && refuser === null;
    const made =
      fits.get(takesGaps) ??
      new SharedFits(windowOf(task.series, 0, task.fitLength), { ...task.settings, workspace }, refuser);
    fits.set(takesGaps, made);
    return made;
  };
  try {
    return task.bounds.flatMap((bounds) => task.methods.map((name) => runMethod(task, name, bounds, sample)));
  } finally {
    workspace.recycle();
  }
}
