// The saved form of a model. docs/formats.md describes it. A released version must open for ever: to change
// the form, raise VERSION and migrate the older ones in `fromSaved`.
import * as v from 'valibot';
import { sideOf } from '../algebra';
import { fingerprint } from '../encoding';
import { describe, messageOf, TdccError } from '../errors';
import { fields, finite, finiteNumbers, flag, integer, oneOf, parse, text } from '../options';
import { isoDate } from '../series/calendar';
import { layoutSchema } from '../series/layout';
import { UNITS } from '../series/unit';
import { parseMethod, workingShape } from './method';
import { MEAN_KINDS, type ModelData, VARIANCES } from './model-data';
import { STATUSES } from './persistence';
import { packSymmetric, symmetricMatrix } from './symmetric-text';

const FORMAT = 'tensor-dcc/model';
const VERSION = 1;

export interface SavedModel {
  readonly format: string;
  readonly version: number;
  readonly checksum: string;
  readonly [field: string]: unknown;
}

function plain(value: unknown): unknown {
  if (ArrayBuffer.isView(value)) return Array.from(value as Float64Array);
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, plain(item)]));
}

export function toSaved(data: ModelData): SavedModel {
  const { dcc, core, staticCovariance } = data.parameters;
  const body = plain({
    ...data,
    parameters: {
      ...data.parameters,
      dcc: dcc && { ...dcc, intercepts: dcc.intercepts.map(packSymmetric) },
      core: core && packSymmetric(core),
      staticCovariance: staticCovariance && packSymmetric(staticCovariance),
    },
    state: { ...data.state, matrices: data.state.matrices.map(packSymmetric) },
  }) as object;
  return { format: FORMAT, version: VERSION, checksum: fingerprint(body), ...body };
}

const list = <S extends v.GenericSchema>(item: S): v.ArraySchema<S, string> => v.array(item, 'an array');
const garchFields = <S extends v.GenericSchema>(item: S): Record<'omega' | 'a' | 'b', S> => ({
  omega: item,
  a: item,
  b: item,
});
const statuses = list(oneOf(STATUSES));
const errors = list(v.nullable(finite));

const bodySchema = fields({
  layout: layoutSchema,
  unit: oneOf(UNITS),
  parameters: fields({
    method: text,
    variances: oneOf(VARIANCES),
    mean: fields({ kind: oneOf(MEAN_KINDS), center: finiteNumbers, coefficients: list(finiteNumbers) }),
    meanSquares: finiteNumbers,
    dcc: v.nullable(
      fields({ ...garchFields(finiteNumbers), intercepts: list(symmetricMatrix), dynamics: finiteNumbers }),
    ),
    matrixGarch: v.nullable(
      fields({
        ...garchFields(finite),
        modes: list(fields({ root: finiteNumbers, a: finiteNumbers, b: finiteNumbers })),
        scale: finite,
      }),
    ),
    core: v.nullable(symmetricMatrix),
    staticCovariance: v.nullable(symmetricMatrix),
  }),
  diagnostics: fields({
    likelihood: oneOf(['full', 'composite']),
    misfit: v.nullable(finite),
    garchStatuses: statuses,
    modeStatuses: statuses,
    standardErrors: v.nullable(fields({ garch: errors, modes: errors })),
    logLikelihood: fields({ volatility: finite, correlation: finite, total: finite }),
    warnings: list(fields({ code: text, message: text })),
  }),
  state: fields({ variances: finiteNumbers, matrices: list(symmetricMatrix), lastRow: finiteNumbers }),
  history: fields({ length: integer(1), lastDate: v.nullable(isoDate), repeats: finiteNumbers }),
  origin: v.optional(
    fields({
      prices: flag,
      logReturns: flag,
      column: v.nullable(text),
      table: integer(1),
      periodsPerYear: v.nullable(finite),
    }),
  ),
});

/** Whether every array has the size that the shape and the method call for. */
function sizesAgree({ layout, parameters, state, history, diagnostics }: ModelData): boolean {
  const method = parseMethod(parameters.method, layout.shape);
  const shape = workingShape(method, layout.shape);
  const entries = layout.names.length;
  const { mean, dcc, matrixGarch, core, staticCovariance } = parameters;
  const square = (matrices: readonly Float64Array[], sides: readonly number[]): boolean =>
    matrices.length === sides.length && matrices.every((matrix, k) => matrix.length === sides[k] ** 2);
  const perEntry = [mean.center, parameters.meanSquares, state.lastRow, history.repeats];
  return [
    [
      ...perEntry,
      ...(dcc ? [dcc.omega, dcc.a, dcc.b, state.variances, diagnostics.garchStatuses] : []),
    ].every((array) => array?.length === entries),
    square(mean.coefficients, mean.kind === 'tar' ? layout.shape : []),
    square(state.matrices, method.family === 'static' ? [] : shape),
    square(dcc?.intercepts ?? [], method.family.endsWith('dcc') ? shape : []),
    square(matrixGarch?.modes.map(({ root }) => root) ?? [], method.family === 'matrix-garch' ? shape : []),
    square(core ? [core] : [], method.core ? [entries] : []),
    square(
      staticCovariance ? [staticCovariance] : [],
      method.blend || method.family === 'static' ? [entries] : [],
    ),
    !dcc || dcc.dynamics.length === 2 * shape.length,
    !matrixGarch ||
      matrixGarch.modes.every(({ root, a, b }) => a.length === sideOf(root) && b.length === a.length),
  ].every(Boolean);
}

function damaged(reason: string): TdccError {
  return new TdccError(
    'INVALID_MODEL',
    `The saved model is damaged: ${reason.replace(/\.$/, '')}. Restore it from a copy, or fit the model again.`,
  );
}

function parseText(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    // Text that never was JSON is foreign, and not damaged.
    if (!/^\s*(\{|$)/.test(json)) return null;
    throw damaged('it is not valid JSON');
  }
}

export function fromSaved(input: unknown): ModelData {
  const saved = typeof input === 'string' ? parseText(input) : input;
  if (typeof saved !== 'object' || saved === null || !('format' in saved) || saved.format !== FORMAT) {
    throw new TdccError(
      'INVALID_MODEL',
      `This is not a saved tensor-dcc model: it has no format "${FORMAT}". Give what JSON.stringify(model) or tdcc fit --out wrote.`,
    );
  }
  const { format: _format, version, checksum, ...body } = saved as Record<string, unknown>;
  if (typeof version === 'number' && version > VERSION) {
    throw new TdccError(
      'INVALID_MODEL',
      `The model has format version ${version}, which is newer than this release reads (${VERSION}). Upgrade tensor-dcc.`,
    );
  }
  if (version !== VERSION) throw damaged(`its version is ${describe(version)}`);
  try {
    const data = parse(bodySchema, body, 'the model');
    if (checksum !== fingerprint(body)) throw new Error('its content does not match its checksum');
    if (!sizesAgree(data)) throw new Error('its arrays do not fit its shape and method');
    return data;
  } catch (error) {
    throw damaged(messageOf(error));
  }
}
