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
import type { ModelData } from './saved/model-data';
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
 * Parameters, and the state after the last date seen. It is immutable: `update` returns a new one, and each read
 * of a Float64Array in its fields gives a new copy.
 */
export class Model {
  readonly method: string;
  /** With `+core` or `+blend`, the method without them. `logLikelihood`, `misfit` and the modes are of its fit. */
  readonly plainMethod: string | null;
  readonly shape: Shape;
  readonly names: readonly string[];
  readonly unit: Unit;
  /** The number of dates seen, in the fit and in updates. */
  readonly length: number;
  /** Null if the last row came with no date. */
  readonly lastDate: string | null;
  readonly mean: MeanParameters;
  readonly variances: Variances;
  /** One for each entry. Empty for all but the DCC methods, as `modes` is. */
  readonly garch: readonly GarchSummary[];
  readonly modes: readonly ModeSummary[];
  /** With `+t`: the degrees of freedom, and the same with a status and any standard error. Otherwise null. */
  readonly nu: number | null;
  readonly tails: TailsSummary | null;
  readonly matrixGarch: MatrixGarchSummary | null;
  readonly ensemble: EnsembleSummary | null;
  readonly factor: FactorSummary | null;
  /** The likelihood that the correlations were fitted by, and that `logLikelihood` reports. */
  readonly likelihood: Likelihood;
  /** Of the fitted sample. For the ensemble, of the last dates, on which it checked its forecasts. For `factor`, of independent returns with constant variances. */
  readonly logLikelihood: LogLikelihood;
  /** Near 1 where the Kronecker correlation holds. Null where the method has none. */
  readonly misfit: number | null;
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

  /** For the single date `horizon` steps after the last one seen, or if `cumulative` for the sum of all up to it. */
  forecast(options?: { horizon?: number; cumulative?: boolean }): Forecast {
    const { horizon, cumulative } = parseOptions(forecastOptions, options);
    return this.forecastOf(horizon, cumulative);
  }

  /**
   * Calls with the same arguments share their covariance, which no user can change, and have their own of the rest.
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

  /** Seeded returns that go on from the last date seen: paths × horizon × N. */
  simulate(options?: ScenarioOptions): Float64Array {
    return scenarios(this.#shared.forecaster, this.#data, parseOptions(scenarioOptions, options));
  }

  /** A new model, one date on, with the same parameters. `row` is flat or nested, and may have NaN if the model's series kept missing values. Its `warnings` say if the row or the date looks wrong. */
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
      (i) => `entry ${quote(this.names[i])} (${when})`,
      parameters.universe,
    );
    const next = {
      ...this.#data,
      state: this.#shared.forecaster.step(state, values, when),
      history: {
        length: history.length + 1,
        lastDate: date ?? null,
        ...(date === undefined && latest !== undefined && { lastKnownDate: latest }),
      },
    };
    const ofSpacing = date === undefined ? [] : spacingWarnings(origin, history.lastDate, [date]);
    const ofRow = rowWarnings(this.#data, values, when, () => this.forecast().covariance.diagonal());
    return new Model(next, this.#shared, ofRow.concat(ofSpacing));
  }

  /**
   * Each date's forecast from the rows before it, made lazily. Unless `fromState` is set, it starts from h_1 and Q_1,
   * as the fit did. The iterator and each forecast have the same `warnings`.
   */
  filter(
    series: TensorSeries,
    options?: FilterOptions,
  ): IterableIterator<Forecast> & { readonly warnings: readonly Warning[] } {
    const run = runOver(this.#shared.forecaster, this.#data, series, parseOptions(filterOptions, options));
    return Object.assign(this.#forecasts(series, run), { warnings: run.warnings });
  }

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
export function modelOf(data: ModelData, { source, dates }: TensorSeries): Model {
  if (source === undefined) return new Model(data);
  const { prices, logReturns, column, table, missing } = source;
  const warnings = data.diagnostics.warnings.filter((warning) => holdsFor(source, warning));
  return new Model({
    ...data,
    diagnostics: { ...data.diagnostics, warnings },
    origin: {
      prices,
      logReturns,
      column,
      table: table.number,
      ...spacingOf(dates),
      ...(missing !== 'error' && { missing }),
    },
  });
}

/** Opens what `JSON.stringify(model)` wrote: the parsed object, or the text itself. */
export function loadModel(saved: unknown): Model {
  return new Model(fromSaved(saved));
}
