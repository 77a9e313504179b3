// A fitted model is updated in every period that it serves, and forecasts at each rebalance. The window's outcome
// keeps what was decided from each forecast, and how that forecast turned out.
import { codeOf, TdccError, type Warning, type WarningCode } from '../base/errors';
import { subsetOf } from '../covariance/subset';
import type { Fund } from '../fund/fund';
import { combine, dot, indicesWhere } from '../linalg/vectors';
import type { InternalForecast } from '../model/forecasting/forecast';
import { Forecaster } from '../model/forecasting/forecaster';
import type { ModelData, State } from '../model/saved/model-data';
import { checkAbort } from '../parallel/job';
import { isTooFewTradable, type Solution } from '../portfolio/apply-rule';
import { pickColumns, rowOf } from '../series/shape';
import { dateName, type SeriesData } from '../series/tensor-series';
import { logDensityOf } from '../statistics/distributions';

/** A window's model, or why it has none. */
export type WindowModel = ModelData | string;

/** The rows of the series from `firstRow` on. The first `fitted` of them are the sample, and the rest follow it. */
export interface WindowRows {
  readonly series: SeriesData;
  readonly firstRow: number;
  readonly fitted: number;
}

/**
 * One portfolio's outcome in one window, as a checkpoint holds it. A rebalance past the arrays' end had no forecast.
 */
export interface WindowOutcome {
  /** The weights, as rebalances × assets. The other arrays have one value for each rebalance. */
  readonly weights: Float64Array;
  /** The predicted variance, with the method's allowance. NaN where there was no portfolio. */
  readonly variances: Float64Array;
  /** The predicted variance of the weights less the benchmark's, if there is a benchmark. */
  readonly activeVariances?: Float64Array;
  /** The portfolio's return less its forecast, w'(x − μ). */
  readonly surprises: Float64Array;
  /** The log-density of the period's N returns under their forecast. */
  readonly logLikelihoods: Float64Array;
  /** The degrees of freedom of the Student's t, only where one was fitted. */
  degreesOfFreedom?: number;
  /** The first warning of each code. */
  readonly warnings: Warning[];
  failure: string | null;
}

// The backtest itself reports halts, which assets could be traded, and what was frozen.
const UNIVERSE_CODES: readonly WarningCode[] = [
  'HALTED_ENTRY',
  'SHORT_HISTORY',
  'NOT_TRADABLE',
  'HOLDINGS_FROZEN',
];

/** The log-density of the errors of the tradable assets that had a return. */
function logDensity(
  { covariance: whole, tradable }: InternalForecast,
  errors: Float64Array,
  degrees?: number,
): number {
  const assets = indicesWhere(whole.size, (i) => tradable[i] && !Number.isNaN(errors[i]));
  if (assets.length === 0) return 0;
  const [covariance, x] = [subsetOf(whole, assets), pickColumns(errors, assets, whole.size)];
  return logDensityOf(dot(x, covariance.applyInverse(x)), covariance.logDet(), x.length, degrees);
}

/** Gives a refusal's message, since that fails only one window. Any other error is thrown, and ends the backtest. */
export function failureOf(error: unknown): string {
  if (error instanceof TdccError && error.code !== 'ABORTED') return error.message;
  throw error;
}

export class Forecasts {
  readonly outcome: WindowOutcome;
  /** The model, with its state for `row` of the window. Null once the model has failed. */
  #model: { readonly forecaster: Forecaster; state: State; row: number } | null = null;
  #asked = 0;

  /** There must be one call of `next` for each of `count` rebalances, in order. */
  constructor(
    model: WindowModel,
    private readonly rows: WindowRows,
    count: number,
    { benchmark }: Fund,
  ) {
    this.outcome = {
      weights: new Float64Array(count * rows.series.names.length),
      variances: new Float64Array(count).fill(NaN),
      ...(benchmark && { activeVariances: new Float64Array(count) }),
      surprises: new Float64Array(count),
      logLikelihoods: new Float64Array(count),
      warnings: [],
      failure: typeof model === 'string' ? model : null,
    };
    if (typeof model === 'string') return;
    this.#note(model.diagnostics.warnings);
    this.#attempt(() => {
      const forecaster = new Forecaster({ ...model, unit: rows.series.unit });
      this.outcome.degreesOfFreedom = forecaster.dynamics.degreesOfFreedom;
      this.#model = { forecaster, state: model.state, row: rows.fitted };
    });
  }

  /** The forecast for `row` of the whole series, from the rows before it. Null if the model has failed. */
  next(row: number): InternalForecast | null {
    const [model, { series, firstRow }] = [this.#model, this.rows];
    this.#asked++;
    checkAbort();
    return (
      model &&
      this.#attempt(() => {
        const { forecaster } = model;
        for (; model.row < row - firstRow; model.row++)
          model.state = forecaster.step(
            model.state,
            rowOf(series.values, model.row, series.names.length),
            dateName(series.dates, model.row),
          );
        this.#note(forecaster.warnings(model.state, series.dates?.[model.row - 1] ?? null));
        return forecaster.forecast(model.state);
      })
    );
  }

  /** Keeps what was decided from the last forecast, and gives its weights. Null if no portfolio could be found. */
  record(forecast: InternalForecast, decide: () => Solution): Float64Array | null {
    const [{ outcome }, { values, names }, k] = [this, this.rows.series, this.#asked - 1];
    return this.#attempt(() => {
      const { weights, variance, activeVariance, warnings } = decide();
      this.#note(warnings);
      // Only now is the period's own return looked at, to judge the forecast.
      const errors = combine(1, rowOf(values, this.#model?.row ?? 0, names.length), -1, forecast.mean);
      outcome.logLikelihoods[k] = logDensity(forecast, errors, outcome.degreesOfFreedom);
      outcome.surprises[k] = dot(
        weights,
        errors.map((error) => error || 0),
      );
      outcome.weights.set(weights, k * names.length);
      outcome.variances[k] = variance.reported;
      if (outcome.activeVariances) outcome.activeVariances[k] = activeVariance?.reported ?? 0;
      return weights;
    });
  }

  #attempt<T>(work: () => T): T | null {
    try {
      return work();
    } catch (error) {
      const reason = failureOf(error);
      this.outcome.failure ??= reason;
      // Too few tradable assets, or a solver's stall, may be over by the next rebalance.
      if (!isTooFewTradable(error) && codeOf(error) !== 'NO_CONVERGENCE') this.#model = null;
      return null;
    }
  }

  #note(found: readonly Warning[]): void {
    const { warnings } = this.outcome;
    for (const warning of found)
      if (!UNIVERSE_CODES.includes(warning.code) && !warnings.some(({ code }) => code === warning.code))
        warnings.push(warning);
  }
}
