import * as v from 'valibot';
import { expected, quote, TdccError, type Warning } from '../base/errors';
import { immutable } from '../base/immutable';
import { LIMITS } from '../base/limits';
import { fields, flag, integer, parseOptions } from '../base/options';
import { compareDates, isoDate } from '../series/calendar';
import { dimensionsOf, flatten, type Nested } from '../series/flatten';
import { type Layout, ownLayout } from '../series/layout';
import { entryCount, formatShape, sameShape, type Shape } from '../series/shape';
import { holdsFor } from '../series/source';
import type { TensorSeries } from '../series/tensor-series';
import type { Unit } from '../series/unit';
import { returnWarnings } from './common/return-warnings';
import type { Likelihood, Variances } from './common/settings';
import type { ModeSummary } from './correlation/dcc/dcc';
import type { TailsSummary } from './correlation/student/student';
import type { EnsembleSummary } from './families/ensemble/estimates';
import type { FactorSummary } from './families/factor/estimates';
import type { Description, Diagnostics, LogLikelihood } from './families/family';
import type { MatrixGarchSummary } from './families/matrix-garch/parameters';
import { filterFields, type FilterOptions, type Run, runOver } from './forecasting/filter';
import type { Forecast, InternalForecast } from './forecasting/forecast';
import { Forecaster } from './forecasting/forecaster';
import { KeptForecasts } from './forecasting/kept-forecasts';
import { type ScenarioOptions, scenarioOptions, scenarios } from './forecasting/scenarios';
import type { MeanParameters } from './mean/mean';
import { parseMethod } from './methods';
import { type ModelData, ROWS_KEPT } from './saved/model-data';
import { fromSaved, type SavedModel, toSaved } from './saved/saved-model';
import { spacingOf, spacingWarnings } from './updating/date-spacing';
import { rowWarnings } from './updating/row-checks';
import type { GarchSummary } from './volatility/garch/garch';

const forecastOptions = fields({
  horizon: v.optional(integer(1, LIMITS.horizon), 1),
  cumulative: v.optional(flag, false),
});
const filterOptions = fields(filterFields);
const updateOptions = fields({ date: v.optional(isoDate) });

/** What a model shares with every model that is updated from it. All but the last two fields is immutable. */
interface Shared extends Description {
  readonly plainMethod: string | null;
  readonly layout: Layout;
  readonly mean: MeanParameters;
  readonly diagnostics: Diagnostics;
  readonly forecaster: Forecaster;
  readonly kept: KeptForecasts;
}

const NO_DESCRIPTION: Description = {
  garch: [],
  modes: [],
  tails: null,
  matrixGarch: null,
  ensemble: null,
  factor: null,
};

function sharedPartOf({ parameters, diagnostics, ...data }: ModelData): Shared {
  const layout = ownLayout(data.layout);
  const method = parseMethod(parameters.method, layout.shape);
  const description = method.describe(parameters.ofMethod, layout);
  return {
    ...immutable({ ...NO_DESCRIPTION, ...description, mean: parameters.mean, diagnostics }),
    plainMethod: method.plainMethod ?? null,
    layout,
    forecaster: new Forecaster({ layout, unit: data.unit, parameters }),
    kept: new KeptForecasts(),
  };
}

/**
 * A model's own arrays, for the package alone: whoever has them can change its forecasts.
 * @internal
 */
export let dataOf: (model: Model) => ModelData;
/** @internal */
export let forecasterOf: (model: Model) => Forecaster;

/**
 * A fitted model: its parameters, and its state after the last date seen. It is immutable: `update` returns a new
 * model, and each read of a Float64Array in its fields gives a new copy.
 */
export class Model {
  /** The method's name, in lower case and with its suffixes in their usual order. */
  readonly method: string;
  /**
   * The method without `+core` or `+blend`, whose fit `logLikelihood`, `misfit` and `modes` describe. It is null for
   * other methods.
   */
  readonly plainMethod: string | null;
  /** The size of each mode of the fitted series. */
  readonly shape: Shape;
  /** Each asset's name, in the order of forecasts and of the rows that `update` takes. */
  readonly names: readonly string[];
  /** The unit of the fitted returns, and so of forecasts and new rows. */
  readonly unit: Unit;
  /** The number of periods seen, in the fit and in updates. */
  readonly length: number;
  /** The date of the last row seen, or null if that row came with no date. */
  readonly lastDate: string | null;
  /** The fitted model of expected returns. */
  readonly mean: MeanParameters;
  /** The kind of variances: the option `variances`, unless the method overrules it. */
  readonly variances: Variances;
  /** Each asset's GARCH fit. It is empty for all but the DCC methods. */
  readonly garch: readonly GarchSummary[];
  /** Each mode's correlation dynamics. It is empty for all but the DCC methods. */
  readonly modes: readonly ModeSummary[];
  /** The degrees of freedom of `+t`, or null for other methods. */
  readonly nu: number | null;
  /** The degrees of freedom of `+t` with their status and any standard error, or null for other methods. */
  readonly tails: TailsSummary | null;
  /** The parameters of `matrix-garch`, or null for other methods. */
  readonly matrixGarch: MatrixGarchSummary | null;
  /** What `ensemble` found, or null for other methods. */
  readonly ensemble: EnsembleSummary | null;
  /** What `factor` found, or null for other methods. */
  readonly factor: FactorSummary | null;
  /** The likelihood that the correlations were fitted by, and that `logLikelihood` reports. */
  readonly likelihood: Likelihood;
  /**
   * The log-likelihood of the fitted sample. For `ensemble` it covers only the last periods, on which the forecasts
   * were checked. For `factor` it is that of independent returns with constant variances.
   */
  readonly logLikelihood: LogLikelihood;
  /**
   * The mean square of the whitened residuals, which is near 1 where the Kronecker correlation holds. It is null where
   * the method has no such correlation.
   */
  readonly misfit: number | null;
  /** The warnings about the last row and the current state, and then those of the fit. */
  readonly warnings: readonly Warning[];
  readonly #data: ModelData;
  readonly #shared: Shared;

  static {
    dataOf = (model) => model.#data;
    forecasterOf = (model) => model.#shared.forecaster;
  }

  /** @internal */
  constructor(data: ModelData, shared: Shared = sharedPartOf(data), ofLastRow: readonly Warning[] = []) {
    const { parameters, state, history } = data;
    const { layout, diagnostics } = shared;
    this.#data = data;
    this.#shared = shared;
    this.method = parameters.method;
    this.plainMethod = shared.plainMethod;
    this.shape = layout.shape;
    this.names = layout.names;
    this.unit = data.unit;
    this.length = history.length;
    this.lastDate = history.lastDate;
    this.mean = shared.mean;
    this.variances = parameters.variances;
    this.garch = shared.garch;
    this.modes = shared.modes;
    this.nu = shared.tails?.nu ?? null;
    this.tails = shared.tails;
    this.matrixGarch = shared.matrixGarch;
    this.ensemble = shared.ensemble;
    this.factor = shared.factor;
    this.likelihood = diagnostics.likelihood;
    this.logLikelihood = diagnostics.logLikelihood;
    this.misfit = diagnostics.misfit;
    const current = ofLastRow.concat(shared.forecaster.warnings(state, history.lastDate));
    this.warnings =
      current.length === 0 ? diagnostics.warnings : immutable([...current, ...diagnostics.warnings]);
    Object.freeze(this);
  }

  /**
   * Forecasts the single period `horizon` steps after the last one seen (default 1). With `cumulative` (default false)
   * it forecasts the sum of the returns of all periods up to that one.
   */
  forecast(options?: { horizon?: number; cumulative?: boolean }): Forecast {
    const { horizon, cumulative } = parseOptions(forecastOptions, options);
    return this.forecastOf(horizon, cumulative);
  }

  /**
   * Calls with the same arguments share their covariance, which no user can change, and each gets its own copy of the
   * rest.
   * @internal
   */
  forecastOf(horizon: number, cumulative: boolean): InternalForecast {
    const [{ forecaster, kept }, { state }] = [this.#shared, this.#data];
    const key = { model: this, horizon, cumulative: cumulative && horizon > 1 };
    const earlier = kept.find(key);
    const forecast = cumulative
      ? forecaster.cumulative(state, horizon, earlier)
      : forecaster.forecast(state, horizon, earlier);
    if (earlier) return forecast;
    const { covariance } = forecast;
    const lastDate = cumulative || horizon === 1 ? this.lastDate : null;
    kept.add(key, covariance.withProvenance({ ...covariance.provenance, lastDate, warnings: this.warnings }));
    return forecast;
  }

  /** Draws seeded returns that go on from the last date seen, in the model's unit, as paths × horizon × N. */
  simulate(options?: ScenarioOptions): Float64Array {
    return scenarios(this.#shared.forecaster, this.#data, parseOptions(scenarioOptions, options));
  }

  /**
   * Returns a new model, one period on, with the same parameters. `row` holds the returns in the model's unit, flat or
   * nested, and may have NaN if the fitted series kept missing values. The new model's `warnings` say if the row or its
   * ISO `date` looks wrong.
   */
  update(row: Nested, options?: { date?: string }): Model {
    const { date } = parseOptions(updateOptions, options);
    const { parameters, state, history, origin } = this.#data;
    const latest = history.lastDate ?? history.lastKnownDate;
    if (date !== undefined && latest !== undefined && compareDates(date, latest) <= 0) {
      throw new TdccError(
        'INVALID_DATE',
        `The model has seen dates up to ${latest}, so it cannot take ${date}. Give a later date.`,
      );
    }
    const dimensions = dimensionsOf(row, 'the row');
    if (!sameShape(dimensions, this.shape) && !sameShape(dimensions, [this.names.length])) {
      throw new TdccError(
        'SHAPE_MISMATCH',
        `The row has ${formatShape(dimensions)} values, but the model's shape is ${formatShape(this.shape)}. Give ${entryCount(this.shape)}, in the order of model.names.`,
      );
    }
    const when = date ?? 'the new row';
    const values = flatten(
      row,
      dimensions,
      'row',
      (i) => `asset ${quote(this.names[i])} (${when})`,
      parameters.universe,
    );
    const next = {
      ...this.#data,
      state: this.#shared.forecaster.step(state, values, when),
      history: {
        length: history.length + 1,
        lastDate: date ?? null,
        ...(history.recent && { recent: history.recent }),
        ...(date !== undefined && {
          recent: [...(history.recent ?? []), { date, returns: values }].slice(-ROWS_KEPT),
        }),
        ...(date === undefined && latest !== undefined && { lastKnownDate: latest }),
      },
    };
    const ofSpacing = date === undefined ? [] : spacingWarnings(origin, history.lastDate, [date]);
    const ofRow = rowWarnings(this.#data, values, when, () => this.forecast().covariance.diagonal());
    return new Model(next, this.#shared, ofRow.concat(ofSpacing));
  }

  /**
   * Forecasts each period of a series from the rows before it, lazily. Unless `fromState` is set, it starts from h_1
   * and Q_1, as the fit did. The iterator and each forecast have the same `warnings`.
   */
  filter(
    series: TensorSeries,
    options?: FilterOptions,
  ): IterableIterator<Forecast> & { readonly warnings: readonly Warning[] } {
    const run = runOver(this.#shared.forecaster, this.#data, series, parseOptions(filterOptions, options));
    return Object.assign(this.#forecasts(series, run), { warnings: run.warnings });
  }

  /** The model as plain JSON values, which `JSON.stringify(model)` writes and `loadModel` reads. */
  toJSON(): SavedModel {
    return toSaved(this.#data);
  }

  *#forecasts({ dates }: TensorSeries, { states, warnings }: Run): IterableIterator<Forecast> {
    for (const [t, state] of states)
      yield Object.assign(this.#shared.forecaster.forecast(state), dates && { date: dates[t] }, { warnings });
  }
}

/** @internal */
export function checkModel(model: unknown): asserts model is Model {
  if (!(model instanceof Model))
    throw expected('a model, from an awaited fit() or loadModel(),', 'the model', model, 'INVALID_INPUT');
}

/** @internal */
export function modelOf(data: ModelData, series: TensorSeries): Model {
  const { source, dates } = series;
  const warnings = [
    ...data.diagnostics.warnings.filter((warning) => holdsFor(source, warning)),
    ...returnWarnings(series, source),
  ];
  if (source === undefined) return new Model({ ...data, diagnostics: { ...data.diagnostics, warnings } });
  const { prices, logReturns, column, table, missing, currency } = source;
  return new Model({
    ...data,
    diagnostics: { ...data.diagnostics, warnings },
    origin: {
      prices,
      logReturns,
      column,
      table: table.number,
      ...(currency && { currency }),
      ...spacingOf(dates),
      ...(missing !== 'error' && { missing }),
    },
  });
}

/** Opens what `JSON.stringify(model)` wrote: the parsed object, or the text itself. */
export function loadModel(saved: unknown): Model {
  return new Model(fromSaved(saved));
}
