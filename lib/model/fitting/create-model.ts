import * as v from 'valibot';
import { listOf, quote, type Warning } from '../../base/errors';
import { fields, parse, parseOptions } from '../../base/options';
import { runJob } from '../../parallel/job';
import { runFields } from '../../parallel/run-options';
import { checkSeries, type TensorSeries } from '../../series/tensor-series';
import type { DccParameters } from '../correlation/dcc/dcc';
import { sampleNeeds } from '../families/family';
import type { BekkParameters } from '../families/matrix-garch/parameters';
import { SharedFits } from '../families/shared-fits';
import { checkSettings, parseMethod } from '../methods';
import { Model, modelOf } from '../model';
import type { GarchParameters } from '../volatility/garch/garch';
import { estimate } from './estimate';
import { modelFields, type ModelOptions } from './fit-sync';

/** The parameters for `createModel`. A fitted `Model` is valid here too. A static method and `factor` need none. */
export interface ModelParameters {
  /** The GARCH parameters of a DCC method: one set for each asset, or one for all. */
  garch?: GarchParameters | readonly GarchParameters[];
  /** Each mode's DCC parameters. An intercept that is absent is estimated from the series, as `fit` would. */
  modes?: readonly (DccParameters & { intercept?: ArrayLike<number>; negativeMean?: ArrayLike<number> })[];
  /** The degrees of freedom for `+t`, from 2.1 to 100. */
  nu?: number | null;
  /** The parameters of `matrix-garch`, for the returns divided by their root mean square. */
  matrixGarch?:
    (GarchParameters & { modes: readonly Record<keyof BekkParameters, ArrayLike<number>>[] }) | null;
  /**
   * The ensemble's share of TDCC and its bias ratio, each estimated if absent. Its TDCC part takes any `garch` and
   * `modes`.
   */
  ensemble?: { tdccShare?: number; optimism?: number } | null;
}

const createOptions = fields({ ...modelFields, threads: runFields.threads });

// With no search there is little to estimate.
const FEWEST_GIVEN_DATES = 3;

// A model leaves the fields of other methods null or empty.
const FAMILY_FIELDS = ['garch', 'modes', 'nu', 'tails', 'matrixGarch', 'ensemble', 'factor'];

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !ArrayBuffer.isView(value);

/** The paths, such as "garch.gamma", at which `given` has a field and the model made from it has none. */
function unknownPaths(given: unknown, own: unknown, path: string): string[] {
  const isAbsent = (value: unknown): boolean =>
    value === null || value === undefined || (Array.isArray(value) && value.length === 0);
  if (isAbsent(own)) return !isAbsent(given) && FAMILY_FIELDS.includes(path) ? [path] : [];
  if (!isRecord(given) || !isRecord(own)) return [];
  if (Array.isArray(own)) return [given].flat().flatMap((item, i) => unknownPaths(item, own[i], path));
  if (Array.isArray(given)) return [];
  return Object.entries(given).flatMap(([key, value]) => {
    const inner = path === '' ? key : `${path}.${key}`;
    if (Object.hasOwn(own, key)) return unknownPaths(value, own[key], inner);
    // A fitted model may have standard errors where this one has none.
    return value === undefined || key === 'standardErrors' || key === 'tStatistics' ? [] : [inner];
  });
}

/** An ensemble shows no `garch` or `modes`, but its TDCC part takes them. A misspelling in `modes` is an error there. */
function usedFields(model: Model, { garch, modes }: ModelParameters): object {
  const entries = [garch ?? []].flat();
  if (model.ensemble === null || entries.length === 0) return model;
  const known = { omega: 0, a: 0, b: 0, status: '' };
  return Object.assign({}, model, { garch: entries.map(() => known), modes });
}

/** A fitted model brings its own settings, unless the options say otherwise. */
function withSettingsOf(parameters: ModelParameters, options: unknown = {}): unknown {
  if (!(parameters instanceof Model) || typeof options !== 'object' || options === null) return options;
  const { method, mean, variances, likelihood, factor } = parameters;
  const settings = { method, mean: mean.kind, variances, likelihood, ...options };
  return settings.method === method ? { factors: factor?.factors, ...settings } : settings;
}

/**
 * Makes a model from given parameters, with no search. The mean, the mean squares and the state come from the series.
 */
export function createModel(
  series: TensorSeries,
  parameters: ModelParameters,
  options?: ModelOptions & { threads?: number },
): Model {
  checkSeries(series);
  parse(v.object({}), parameters, 'the parameters');
  const {
    method: name,
    threads,
    ...settings
  } = parseOptions(createOptions, withSettingsOf(parameters, options));
  const method = parseMethod(name, series.shape);
  checkSettings(settings, [method]);
  const data = runJob(threads, null, () =>
    estimate(
      new SharedFits(series, settings, sampleNeeds(method, settings.mean), FEWEST_GIVEN_DATES),
      method,
      parameters,
    ),
  );
  const model = modelOf(data, series);

  const unknown = [...new Set(unknownPaths(parameters, usedFields(model, parameters), ''))];
  if (unknown.length === 0) return model;
  const warning: Warning = {
    code: 'UNKNOWN_PARAMETER',
    message: `Ignored, since ${method.name} has no such parameter: ${listOf(unknown.map(quote))}. Check the spelling and the method, or leave it out.`,
  };
  return modelOf(
    { ...data, diagnostics: { ...data.diagnostics, warnings: [warning, ...data.diagnostics.warnings] } },
    series,
  );
}
