import * as v from 'valibot';
import { diagonalOf, firstDependentRow, sideOf, symmetrize, transpose } from '../algebra';
import { quote, TdccError } from '../errors';
import { fields, finiteNumbers, nonNegative, numbersWhere, parse, parseOptions, positive } from '../options';
import { runJob } from '../parallel/job';
import { runFields } from '../parallel/run-options';
import type { Layout } from '../series/layout';
import { checkSeries, type TensorSeries } from '../series/tensor-series';
import { Estimator, type Given } from './estimator';
import { modelFields, type ModelOptions } from './fit-sync';
import { type Method, parseMethod, workingShape } from './method';
import { Model, modelOf } from './model';
import { checkLikelihood } from './settings';

interface Garch {
  omega: number;
  a: number;
  b: number;
}

/** A fitted `Model` is valid here too. A static method needs nothing. */
export interface ModelParameters {
  /** One for each entry, or one for all. */
  garch?: Garch | readonly Garch[];
  /** An intercept that is absent is estimated from the series, as `fit` would. */
  modes?: readonly { alpha: number; beta: number; intercept?: ArrayLike<number> }[];
  /** On the returns divided by their root mean square. */
  matrixGarch?: (Garch & { modes: readonly Record<'root' | 'a' | 'b', ArrayLike<number>>[] }) | null;
}

const createOptions = fields({ ...modelFields, threads: runFields.threads });

// Other keys are let through, so that a fitted model's own records can be given back.
const garchEntries = { omega: positive, a: nonNegative, b: nonNegative };
const ignored = v.optional(v.unknown());
const dccSchema = v.object({
  garch: v.array(v.object(garchEntries), 'an array'),
  modes: v.array(
    fields({
      alpha: nonNegative,
      beta: nonNegative,
      intercept: v.optional(finiteNumbers),
      name: ignored,
      labels: ignored,
      status: ignored,
      standardErrors: ignored,
    }),
    'an array',
  ),
});
const coefficients = numbersWhere('an array of numbers from 0 to 1', (x) => x >= 0 && x < 1);
const matrixGarchSchema = v.object({
  matrixGarch: v.object({
    ...garchEntries,
    modes: v.array(v.object({ root: finiteNumbers, a: coefficients, b: coefficients }), 'an array'),
  }),
});

function checkCount(count: number, wanted: number, name: string): void {
  if (count !== wanted)
    throw new TdccError(
      'SHAPE_MISMATCH',
      `${name} has length ${count}, but this series and method need ${wanted}.`,
    );
}

export function checkPersistence(persistence: number, name: string): void {
  if (persistence >= 1)
    throw new TdccError('INVALID_OPTION', `${name} is ${persistence}. It must be below 1.`);
}

/** A copy that is exactly symmetric. */
export function checkIntercept(matrix: Float64Array, size: number, name: string): Float64Array {
  checkCount(matrix.length, size * size, name);
  const mirrored = transpose(matrix);
  const symmetric = matrix.every((value, i) => Math.abs(value - mirrored[i]) <= 1e-9 * Math.abs(matrix[0]));
  if (symmetric && firstDependentRow(matrix) < 0) return symmetrize(mirrored);
  throw new TdccError('INVALID_OPTION', `${name} must be a symmetric, positive definite matrix.`);
}

function givenDcc(parameters: ModelParameters, { shape, names }: Layout, method: Method): Given {
  const everyEntry =
    parameters.garch === undefined || Array.isArray(parameters.garch)
      ? parameters.garch
      : names.map(() => parameters.garch);
  const { garch, modes } = parse(dccSchema, { garch: everyEntry, modes: parameters.modes }, 'the parameters');
  const sizes = workingShape(method, shape);
  checkCount(garch.length, names.length, 'garch');
  checkCount(modes.length, sizes.length, 'modes');
  garch.forEach(({ a, b }, i) => {
    checkPersistence(a + b, `a + b of entry ${quote(names[i])}`);
  });
  modes.forEach(({ alpha, beta }, k) => {
    checkPersistence(alpha + beta, `alpha + beta of modes[${k}]`);
  });
  const column = (key: keyof Garch): Float64Array => Float64Array.from(garch, (entry) => entry[key]);
  return {
    garch: { omega: column('omega'), a: column('a'), b: column('b') },
    correlation: {
      // Where α = 0, or the mode has one label, β has no effect.
      dynamics: Float64Array.from(
        modes.flatMap(({ alpha, beta }, k) => (alpha > 0 && sizes[k] > 1 ? [alpha, beta] : [0, 0])),
      ),
      intercepts: modes.map(
        ({ intercept }, k) => intercept && checkIntercept(intercept, sizes[k], `modes[${k}].intercept`),
      ),
    },
  };
}

function givenMatrixGarch(parameters: ModelParameters, { shape }: Layout): Given {
  const { matrixGarch } = parse(matrixGarchSchema, parameters, 'the parameters');
  checkPersistence(matrixGarch.a + matrixGarch.b, 'matrixGarch.a + b');
  checkCount(matrixGarch.modes.length, shape.length, 'matrixGarch.modes');
  matrixGarch.modes.forEach(({ root, a, b }, k) => {
    const name = `matrixGarch.modes[${k}]`;
    checkCount(root.length, shape[k] ** 2, `${name}.root`);
    checkCount(a.length, shape[k], `${name}.a`);
    checkCount(b.length, shape[k], `${name}.b`);
    a.forEach((shock, i) => {
      checkPersistence(shock ** 2 + b[i] ** 2, `a² + b² at ${name}[${i}]`);
    });
    const n = sideOf(root);
    if (diagonalOf(root).some((x) => x <= 0) || root.some((x, at) => x !== 0 && at % n > at / n)) {
      throw new TdccError(
        'INVALID_OPTION',
        `${name}.root must be lower triangular, with a positive diagonal.`,
      );
    }
  });
  return { matrixGarch };
}

/** A fitted model brings its own settings, unless the options say otherwise. */
function withSettingsOf(parameters: ModelParameters, options: unknown = {}): unknown {
  if (!(parameters instanceof Model) || typeof options !== 'object' || options === null) return options;
  const { method, mean, variances, likelihood } = parameters;
  return { method, mean: mean.kind, variances, likelihood, ...options };
}

/** A model from given parameters, with no search. The mean, s² and the state come from the series. */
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
  checkLikelihood(settings, [method], series.shape);
  let given: Given = {};
  if (method.family === 'matrix-garch') given = givenMatrixGarch(parameters, series);
  else if (method.family !== 'static') given = givenDcc(parameters, series, method);
  return modelOf(
    runJob(threads, null, () => new Estimator(series, { ...settings, given }).estimate(method)),
    series,
  );
}
