// One window of a backtest: fit every method once, then forecast and update through the dates that follow.
import { TdccError, type Warning } from '../base/errors';
import { combine, dot } from '../linalg/vectors';
import type { Workspace } from '../linalg/workspace';
import { staleWarnings } from '../model/common/sample-checks';
import type { Settings } from '../model/common/settings';
import { estimate } from '../model/estimate';
import { SharedFits } from '../model/families/shared-fits';
import { Forecaster } from '../model/forecaster';
import { parseMethod } from '../model/methods';
import type { Bounds } from '../optimize/bounds';
import { checkAbort } from '../parallel/job';
import { applyRule, type Rule } from '../portfolio/rules';
import { rowOf } from '../series/shape';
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
  /** The predicted variance: w'Σw, with any optimism. */
  variances: Float64Array;
  /** The portfolio's return less its forecast, w'(x − μ). */
  surprises: Float64Array;
  /** Of the date's N returns, under its forecast. */
  logLikelihoods: Float64Array;
  /** The first of each code. */
  warnings: Warning[];
  failure: string | null;
}

function runMethod(
  task: WindowTask,
  name: string,
  bounds: Bounds | null,
  sample: () => SharedFits,
): WindowOutcome {
  const { series, fitLength, rule } = task;
  const width = series.names.length;
  const count = lengthOf(series) - fitLength;
  const weights = new Float64Array(count * width);
  const [variances, surprises, logLikelihoods] = [1, 2, 3].map(() => new Float64Array(count));
  const warnings: Warning[] = [];
  let failure: string | null = null;
  let done = 0;

  try {
    const model = estimate(sample(), parseMethod(name, series.shape));
    warnings.push(...model.diagnostics.warnings, ...staleWarnings(model.history.repeats, series.names));
    const forecaster = new Forecaster(model);
    for (let state = model.state; done < count; done++) {
      checkAbort();
      const t = fitLength + done;
      if (done > 0)
        state = forecaster.step(state, rowOf(series.values, t - 1, width), dateName(series.dates, t - 1));
      const forecast = forecaster.forecast(state);
      const portfolio = applyRule(rule, forecast, bounds);
      warnings.push(...portfolio.warnings);
      weights.set(portfolio.weights, done * width);

      // Only now is date t's return looked at, to judge the forecast.
      const { covariance, mean } = forecast;
      const error = combine(1, rowOf(series.values, t, width), -1, mean);
      variances[done] = portfolio.variance;
      surprises[done] = dot(portfolio.weights, error);
      logLikelihoods[done] =
        -(width * Math.log(2 * Math.PI) + covariance.logDet() + dot(error, covariance.applyInverse(error))) /
        2;
    }
  } catch (error) {
    if (!(error instanceof TdccError) || error.code === 'ABORTED') throw error;
    failure = error.message;
  }

  return {
    weights: weights.subarray(0, done * width),
    variances: variances.subarray(0, done),
    surprises: surprises.subarray(0, done),
    logLikelihoods: logLikelihoods.subarray(0, done),
    warnings: warnings.filter((warning) => warnings.find(({ code }) => code === warning.code) === warning),
    failure,
  };
}

/** One outcome for each method, under each of the bounds in turn. None of them holds a table of the workspace. */
export function runWindow(task: WindowTask, workspace: Workspace): WindowOutcome[] {
  let fits: SharedFits | undefined;
  // Made on demand, so that a sample which is refused is a failure of each method.
  const sample = (): SharedFits =>
    (fits ??= new SharedFits(windowOf(task.series, 0, task.fitLength), { ...task.settings, workspace }));
  try {
    return task.bounds.flatMap((bounds) => task.methods.map((name) => runMethod(task, name, bounds, sample)));
  } finally {
    workspace.recycle();
  }
}
