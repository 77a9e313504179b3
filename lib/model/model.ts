import * as v from 'valibot';
import { zeros } from '../allocate';
import { quote, TdccError, type Warning } from '../errors';
import { LIMITS } from '../limits';
import { fields, integer, parseOptions } from '../options';
import { compareDates, isoDate, periodsPerYearOf } from '../series/calendar';
import { dimensionsOf, flatten, type Nested } from '../series/flatten';
import { orderByName } from '../series/layout';
import { entryCount, formatShape, pickColumns, rowOf, sameShape, type Shape } from '../series/shape';
import { checkSeries, dateName, type TensorSeries } from '../series/tensor-series';
import type { Unit } from '../series/unit';
import type { Likelihood } from './correlation-likelihood';
import {
  deepFreeze,
  describeModel,
  type Description,
  type GarchSummary,
  type MatrixGarchSummary,
  type ModeSummary,
} from './description';
import { type Forecast, Forecaster } from './forecaster';
import type { LogLikelihood, MeanParameters, ModelData, Variances } from './model-data';
import { checkFinite, oddSize, staleWarnings } from './sample-checks';
import { fromSaved, type SavedModel, toSaved } from './saved-model';

const forecastOptions = fields({ horizon: v.optional(integer(1, LIMITS.horizon), 1) });
const updateOptions = fields({ date: v.optional(isoDate) });

/** What a model shares with every model that is updated from it. */
interface Fixed {
  forecaster: Forecaster;
  description: Description;
}

function fixedPartOf(data: ModelData): Fixed {
  deepFreeze(data.layout);
  deepFreeze(data.diagnostics);
  const forecaster = new Forecaster(data.layout, data.parameters);
  return { forecaster, description: describeModel(data, forecaster.view) };
}

/** Parameters, and the state after the last date seen. Immutable: `update` returns a new one. */
export class Model {
  readonly method: string;
  readonly shape: Shape;
  readonly names: readonly string[];
  readonly unit: Unit;
  /** The number of dates seen, in the fit and in updates. */
  readonly length: number;
  /** Null if the last row came with no date. */
  readonly lastDate: string | null;
  readonly mean: MeanParameters;
  readonly variances: Variances;
  /** One for each entry. Empty for a static method and for matrix-garch, as `modes` is. */
  readonly garch: readonly GarchSummary[];
  readonly modes: readonly ModeSummary[];
  readonly matrixGarch: MatrixGarchSummary | null;
  /** The likelihood that the correlations were fitted by, and that `logLikelihood` reports. */
  readonly likelihood: Likelihood;
  /** Of the fitted sample. */
  readonly logLikelihood: LogLikelihood;
  /** Near 1 where the Kronecker correlation holds. Null where the method has none. */
  readonly misfit: number | null;
  readonly warnings: readonly Warning[];
  readonly #data: ModelData;
  readonly #fixed: Fixed;

  /** @internal */
  constructor(data: ModelData, fixed: Fixed = fixedPartOf(data)) {
    const { layout, parameters, diagnostics, history } = data;
    this.#data = data;
    this.#fixed = fixed;
    this.method = parameters.method;
    this.shape = layout.shape;
    this.names = layout.names;
    this.unit = data.unit;
    this.length = history.length;
    this.lastDate = history.lastDate;
    this.mean = fixed.description.mean;
    this.variances = parameters.variances;
    this.garch = fixed.description.garch;
    this.modes = fixed.description.modes;
    this.matrixGarch = fixed.description.matrixGarch;
    this.likelihood = diagnostics.likelihood;
    this.logLikelihood = diagnostics.logLikelihood;
    this.misfit = diagnostics.misfit;
    const stale = staleWarnings(history.repeats, layout.names);
    this.warnings =
      stale.length === 0 ? diagnostics.warnings : deepFreeze([...stale, ...diagnostics.warnings]);
    Object.freeze(this);
  }

  /** @internal */
  get data(): ModelData {
    return this.#data;
  }

  /** For the single date `horizon` steps after the last one seen. */
  forecast(options?: { horizon?: number }): Forecast {
    return this.#fixed.forecaster.forecast(this.#data.state, parseOptions(forecastOptions, options).horizon);
  }

  /** A new model, one date on, with the same parameters. `row` is flat or nested. */
  update(row: Nested, options?: { date?: string }): Model {
    const { date } = parseOptions(updateOptions, options);
    if (date !== undefined && this.lastDate !== null && compareDates(date, this.lastDate) <= 0) {
      throw new TdccError(
        'INVALID_DATE',
        `The model has seen dates up to ${this.lastDate}, so it cannot take ${date}. Give a later date.`,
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
    const values = flatten(row, dimensions, 'row', (i) => `entry ${quote(this.names[i])} (${when})`);
    const { state, history } = this.#data;
    const repeats = zeros(values.length);
    const lastRow = state.lastRow ?? values;
    for (let i = 0; i < values.length; i++)
      repeats[i] = values[i] === lastRow[i] ? history.repeats[i] + 1 : 1;
    const next = {
      ...this.#data,
      state: this.#fixed.forecaster.step(state, values, when),
      history: { length: history.length + 1, lastDate: date ?? null, repeats },
    };
    return new Model(next, this.#fixed);
  }

  /**
   * Each date's forecast from the rows before it, made lazily. It starts from h_1 and Q_1, as the fit did,
   * and not from this model's state.
   */
  filter(series: TensorSeries): IterableIterator<Forecast> {
    return this.#forecasts(series, this.columnsIn(series));
  }

  /**
   * Checks that a series has this model's entries, and gives their order in it, or null if it is ours.
   * @internal
   */
  columnsIn(series: TensorSeries): Int32Array | null {
    checkSeries(series);
    // The same names in another order are matched by name.
    const order = series.names.length === this.names.length ? orderByName(series.names, this.names) : null;
    if (order === null && !sameShape(series.shape, this.shape)) {
      throw new TdccError(
        'SHAPE_MISMATCH',
        `The series has shape ${formatShape(series.shape)}, but the model's is ${formatShape(this.shape)}. Give the same entries.`,
      );
    }
    const positions = new Map(order === null ? series.names.map((name, i) => [name, i]) : []);
    const misplaced = this.names.find((name, i) => (positions.get(name) ?? i) !== i);
    if (misplaced !== undefined) {
      throw new TdccError(
        'SHAPE_MISMATCH',
        `The series has ${quote(misplaced)} in another place than the model does, but lacks ${quote(this.names.find((name) => !positions.has(name)) ?? '')}. Give the same names.`,
      );
    }
    checkFinite(series);
    // A unit may have been guessed, so the numbers decide.
    if (
      series.unit !== this.unit &&
      oddSize(pickColumns(series.values, order), this.#data.parameters.meanSquares)
    ) {
      throw new TdccError(
        'INVALID_INPUT',
        `The series' unit is ${series.unit}, and the model's is ${this.unit}. Convert the series to the model's unit.`,
      );
    }
    return order;
  }

  toJSON(): SavedModel {
    return toSaved(this.#data);
  }

  *#forecasts(series: TensorSeries, order: Int32Array | null): IterableIterator<Forecast> {
    const { forecaster } = this.#fixed;
    let state = forecaster.start();
    for (let t = 0; t < series.length; t++) {
      yield forecaster.forecast(state, 1, series.dates?.[t]);
      state = forecaster.step(
        state,
        pickColumns(rowOf(series.values, t, this.names.length), order),
        dateName(series.dates, t),
      );
    }
  }
}

// Enough of the last dates to tell their spacing.
const SPACING_DATES = 60;

/** @internal */
export function modelOf(data: ModelData, { source, dates }: TensorSeries): Model {
  if (source === undefined) return new Model(data);
  const { prices, logReturns, column, table } = source;
  const periodsPerYear = periodsPerYearOf(dates?.slice(-SPACING_DATES));
  return new Model({ ...data, origin: { prices, logReturns, column, table: table.number, periodsPerYear } });
}

/** Opens what `JSON.stringify(model)` wrote: the parsed object, or the text itself. */
export function loadModel(saved: unknown): Model {
  return new Model(fromSaved(saved));
}
