import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { mersenne } from 'pure-rand/generator/mersenne';
import * as v from 'valibot';
import { cholesky, filled, identity, kroneckerMultiply, squareRoots, times } from '../algebra';
import { owned } from '../allocate';
import type { Covariance } from '../covariance/covariance';
import { TdccError } from '../errors';
import { LIMITS } from '../limits';
import {
  fields,
  finite,
  finiteNumbers,
  integer,
  isList,
  nonNegative,
  oneOf,
  parse,
  parseOptions,
  positive,
} from '../options';
import { checkAbort } from '../parallel/job';
import { weekdays } from '../series/calendar';
import { makeLayout, type Mode } from '../series/layout';
import { checkSize, entryCount, rowOf, type Shape, shapeOption } from '../series/shape';
import { modesOption, TensorSeries } from '../series/tensor-series';
import { checkIntercept, checkPersistence } from './create-model';
import { DccDynamics } from './dcc-dynamics';
import { DEFAULT_METHOD, parseMethod } from './method';
import { type DccParameters, type RiskState, type Variances, VARIANCES } from './model-data';

type OneOrEach = number | ArrayLike<number>;

/** The defaults are the paper's simulation. */
export interface SimulateOptions {
  /** Default 10×11×4. */
  shape?: readonly number[];
  /** Default 1000. */
  length?: number;
  /** Default 1. */
  seed?: number;
  /** One number, or one for each entry. Defaults 0.4, 0.05 and 0.9. */
  omega?: OneOrEach;
  a?: OneOrEach;
  b?: OneOrEach;
  /** One number, or one for each mode. Defaults 0.05 and 0.93. */
  alpha?: OneOrEach;
  beta?: OneOrEach;
  /** The off-diagonal of each C_k, as one number or one for each mode. Default 0.03 in the first mode, else 0.2. */
  correlation?: OneOrEach;
  /** Each C_k in full, in place of `correlation`. */
  intercepts?: readonly ArrayLike<number>[];
  /** Default `entrywise`, under which the estimator recovers its parameters. */
  variances?: Variances;
  modes?: readonly (string | Partial<Mode>)[];
}

/** What generated one date. */
export interface TrueState {
  /** Each entry's GARCH variance h. */
  readonly variances: Float64Array;
  readonly correlations: readonly Float64Array[];
  readonly covariance: Covariance;
}

export interface Simulation {
  readonly series: TensorSeries;
  /** In the form that `createModel` takes. */
  readonly parameters: {
    readonly garch: readonly { omega: number; a: number; b: number }[];
    readonly modes: readonly { alpha: number; beta: number; intercept: Float64Array }[];
  };
  /** The true paths, date by date. They are made again on each pass, so they take no memory. */
  readonly truth: Iterable<TrueState>;
}

const BURN_IN = 200;
/** @internal */
export const PAPER_SHAPE = [10, 11, 4];
/** @internal */
export const seedOption = v.optional(integer(0, 2 ** 32 - 1), 1);

const simulateOptions = fields({
  shape: v.optional(shapeOption, PAPER_SHAPE),
  length: v.optional(integer(1, LIMITS.simulatedDates), 1000),
  seed: seedOption,
  omega: v.optional(v.unknown(), 0.4),
  a: v.optional(v.unknown(), 0.05),
  b: v.optional(v.unknown(), 0.9),
  alpha: v.optional(v.unknown(), 0.05),
  beta: v.optional(v.unknown(), 0.93),
  correlation: v.optional(v.unknown()),
  intercepts: v.optional(v.array(finiteNumbers, 'an array')),
  variances: v.optional(oneOf(VARIANCES), 'entrywise'),
  modes: v.optional(modesOption),
});

function oneOrEach(given: unknown, count: number, name: string, item: v.GenericSchema<number>): Float64Array {
  if (!isList(given)) return filled(count, parse(item, given, name));
  if (given.length === count)
    return Float64Array.from(given, (value, i) => parse(item, value, `${name}[${i}]`));
  throw new TdccError('SHAPE_MISMATCH', `${name} has length ${given.length}. Give one number, or ${count}.`);
}

function parametersFrom(options: v.InferOutput<typeof simulateOptions>): DccParameters {
  const { shape } = options;
  const entries = entryCount(shape);
  const [a, b] = [
    oneOrEach(options.a, entries, 'a', nonNegative),
    oneOrEach(options.b, entries, 'b', nonNegative),
  ];
  const [alpha, beta] = [
    oneOrEach(options.alpha, shape.length, 'alpha', nonNegative),
    oneOrEach(options.beta, shape.length, 'beta', nonNegative),
  ];
  a.forEach((shock, i) => {
    checkPersistence(shock + b[i], 'a + b');
  });
  alpha.forEach((shock, k) => {
    checkPersistence(shock + beta[k], 'alpha + beta');
  });
  if (
    options.intercepts &&
    (options.correlation !== undefined || options.intercepts.length !== shape.length)
  ) {
    throw new TdccError(
      'INVALID_OPTION',
      `Give either correlation, or intercepts with ${shape.length} matrices.`,
    );
  }
  const levels = oneOrEach(
    options.correlation ?? shape.map((_, k) => (k === 0 ? 0.03 : 0.2)),
    shape.length,
    'correlation',
    finite,
  );
  const intercepts = shape.map((size, k) =>
    options.intercepts
      ? checkIntercept(options.intercepts[k], size, `intercepts[${k}]`)
      : checkIntercept(
          identity(size).map((one) => one || levels[k]),
          size,
          `The intercept with correlation ${levels[k]}`,
        ),
  );
  const dynamics = Float64Array.from(shape.flatMap((_, k) => [alpha[k], beta[k]]));
  return { omega: oneOrEach(options.omega, entries, 'omega', positive), a, b, intercepts, dynamics };
}

/** Standard normal numbers by Box and Muller's method. */
function normalSource(seed: number): (count: number) => Float64Array {
  const generator = mersenne(seed);
  return (count) => {
    const out = new Float64Array(count);
    for (let i = 0; i < count; i += 2) {
      const radius = Math.sqrt(-2 * Math.log(1 - uniformFloat64(generator)));
      const angle = 2 * Math.PI * uniformFloat64(generator);
      out[i] = radius * Math.cos(angle);
      if (i + 1 < count) out[i + 1] = radius * Math.sin(angle);
    }
    return out;
  };
}

/** Returns the values, and the state at their first date. */
function generate(
  dynamics: DccDynamics,
  shape: Shape,
  length: number,
  seed: number,
): { values: Float64Array; first: RiskState } {
  const width = entryCount(shape);
  const normals = normalSource(seed);
  const values = new Float64Array(length * width);
  let state = dynamics.start();
  let first = state;
  for (let t = -BURN_IN; t < length; t++) {
    checkAbort();
    if (t === 0) first = state;
    const { covariance, correlations } = dynamics.risk(state, 1);
    const x = times(
      kroneckerMultiply(shape, correlations.map(cholesky), normals(width)),
      squareRoots(covariance.diagonal()),
    );
    if (t >= 0) values.set(x, t * width);
    state = dynamics.step(state, x);
  }
  return { values, first };
}

export function simulate(options?: SimulateOptions): Simulation {
  const parsed = parseOptions(simulateOptions, options);
  const { shape, length, seed, variances } = parsed;
  checkSize(shape, length, 'The simulation');
  parseMethod(DEFAULT_METHOD, shape);
  const layout = makeLayout(shape, parsed.modes);
  const parameters = parametersFrom(parsed);
  const { omega, a, b, intercepts } = parameters;
  const longRunVariances = omega.map((level, i) => level / (1 - a[i] - b[i]));
  const dynamics = new DccDynamics({ ...layout, order: null }, parameters, longRunVariances, variances, null);
  const { values, first } = generate(dynamics, shape, length, seed);

  return {
    series: new TensorSeries({ ...layout, values, dates: weekdays(length), unit: 'percent' }),
    parameters: {
      garch: Array.from(omega, (level, i) => ({ omega: level, a: a[i], b: b[i] })),
      modes: intercepts.map((intercept, k) => ({
        alpha: parameters.dynamics[2 * k],
        beta: parameters.dynamics[2 * k + 1],
        intercept: intercept.slice(),
      })),
    },
    truth: {
      *[Symbol.iterator](): Iterator<TrueState> {
        for (
          let t = 0, state = first;
          t < length;
          state = dynamics.step(state, rowOf(values, t++, omega.length))
        ) {
          const { covariance, correlations } = dynamics.risk(state, 1);
          yield { variances: state.variances.slice(), correlations: correlations.map(owned), covariance };
        }
      },
    },
  };
}
