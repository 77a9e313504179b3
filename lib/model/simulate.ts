import * as v from 'valibot';
import { TdccError } from '../base/errors';
import { LIMITS } from '../base/limits';
import {
  fields,
  finite,
  finiteNumbers,
  integer,
  isList,
  oneOf,
  parse,
  parseOptions,
  seedRange,
  text,
} from '../base/options';
import type { Covariance } from '../covariance/covariance';
import { owned } from '../linalg/allocate';
import { cholesky } from '../linalg/factors';
import { identity } from '../linalg/matrices';
import { kroneckerMultiply } from '../linalg/tensors';
import { filled, scaled, squareRoots, times } from '../linalg/vectors';
import { checkAbort } from '../parallel/job';
import { weekdays } from '../series/calendar';
import { makeLayout, type Mode } from '../series/layout';
import { checkSize, entryCount, rowOf, type Shape, shapeOption } from '../series/shape';
import { modesOption, TensorSeries } from '../series/tensor-series';
import { RandomSource } from '../statistics/random';
import { byName, checkValues, type Named, type Values, valuesAt } from './common/parameters';
import { type Variances, VARIANCES } from './common/settings';
import { tensorView } from './common/view';
import { ADCC } from './correlation/adcc/adcc';
import { checkIntercept } from './correlation/correlation';
import type { DccName, DccOptions, DccParameters } from './correlation/dcc/dcc';
import { STUDENT } from './correlation/student/student';
import { DccDynamics, type DccParts, type DccState, KRONECKER_ASSEMBLY } from './families/dcc/dynamics';
import { DccMethod } from './families/dcc/family';
import { DEFAULT_METHOD, parseMethod } from './methods';
import type { GarchName, GarchOptions, GarchParameters } from './volatility/garch/garch';
import { GJR } from './volatility/gjr/gjr';

/** The defaults are the paper's simulation. */
export interface SimulateOptions extends GarchOptions, DccOptions {
  /** `tdcc-s`, with any of +gjr, +adcc, +cdcc, +deco and +t. By default it has those that `g`, `gamma` and `nu` call for. */
  method?: string;
  /** For `+t`. Default 8. */
  nu?: number;
  /** Default 10×11×4. */
  shape?: readonly number[];
  /** Default 1000. */
  length?: number;
  /** Default 1. */
  seed?: number;
  /** The off-diagonal of each C_k, as one number or one for each mode. Default 0.03 in the first mode, else 0.2. */
  correlation?: number | ArrayLike<number>;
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
  /** Each mode's R_k. */
  readonly correlations: readonly Float64Array[];
  readonly covariance: Covariance;
}

export interface Simulation {
  readonly series: TensorSeries;
  /** In the form that `createModel` takes. */
  readonly parameters: {
    readonly garch: readonly GarchParameters[];
    readonly modes: readonly (DccParameters & { intercept: Float64Array })[];
    readonly nu?: number;
  };
  /** The true paths, date by date. They are made again on each pass, so they take no memory. */
  readonly truth: Iterable<TrueState>;
}

// The parameters that only a suffix has.
const SUFFIX_OF = { g: '+gjr', gamma: '+adcc', nu: '+t' } as const;

const BURN_IN = 200;
/** @internal */
export const PAPER_SHAPE = [10, 11, 4];

const simulateOptions = fields({
  shape: v.optional(shapeOption, PAPER_SHAPE),
  length: v.optional(integer(1, LIMITS.simulatedDates), 1000),
  seed: v.optional(seedRange, 1),
  method: v.optional(text),
  ...byName({ parameters: [GJR, ADCC, STUDENT].flatMap(({ parameters }) => parameters) }, () =>
    v.optional(v.unknown()),
  ),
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

/** The options' values of a model's parameters, for each of `count` entries or modes. */
function valuesFrom(options: Record<string, unknown>, model: Named, count: number): Values {
  return byName(model, ({ name, range, typical }) =>
    oneOrEach(options[name] === undefined ? typical : options[name], count, name, range),
  );
}

function partsFrom(options: { method?: string } & Record<string, unknown>, shape: Shape): DccParts {
  const called = Object.entries(SUFFIX_OF).filter(([name]) => options[name] !== undefined);
  const method = parseMethod(
    options.method ?? DEFAULT_METHOD + called.map(([, suffix]) => suffix).join(''),
    shape,
  );
  if (!(method instanceof DccMethod && method.name.startsWith(DEFAULT_METHOD))) {
    throw new TdccError(
      'INVALID_OPTION',
      `${method.name} needs a sample. Simulate ${DEFAULT_METHOD}, with suffixes such as +gjr, or draw scenarios from a fitted model.`,
    );
  }
  const unused = called.find(([, suffix]) => !method.name.includes(suffix));
  if (unused === undefined) return method.specification;
  throw new TdccError(
    'INVALID_OPTION',
    `${method.name} has no ${unused[0]}. Add ${unused[1]} to it, or leave that out.`,
  );
}

function interceptsFrom(options: v.InferOutput<typeof simulateOptions>): Float64Array[] {
  const { shape } = options;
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
  return shape.map((size, k) =>
    options.intercepts
      ? checkIntercept(options.intercepts[k], size, `intercepts[${k}]`)
      : checkIntercept(
          identity(size).map((one) => one || levels[k]),
          size,
          `The intercept with correlation ${levels[k]}`,
        ),
  );
}

/** Gives the returns (dates × entries), and the state for their first date. */
function generate(
  dynamics: DccDynamics,
  shape: Shape,
  length: number,
  seed: number,
): { values: Float64Array; first: DccState } {
  const width = entryCount(shape);
  const random = new RandomSource(seed);
  const values = new Float64Array(length * width);
  let state = dynamics.start();
  let first = state;
  for (let t = -BURN_IN; t < length; t++) {
    checkAbort();
    if (t === 0) first = state;
    const { covariance, correlations } = dynamics.risk(state, 1);
    const x = times(
      kroneckerMultiply(
        shape,
        correlations.map(cholesky),
        scaled(random.normals(width), random.tailFactor(dynamics.degreesOfFreedom)),
      ),
      squareRoots(covariance().diagonal()),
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
  const parts = partsFrom(parsed, shape);
  const { volatility, recursion, student } = parts;
  const layout = makeLayout(shape, parsed.modes);
  const ofEntries = checkValues(volatility, valuesFrom(parsed, volatility, layout.names.length));
  const ofModes = checkValues(recursion, valuesFrom(parsed, recursion, shape.length));
  const { intercepts, moments } = recursion.assumed(ofModes, interceptsFrom(parsed));
  const nu = student ? valuesFrom(parsed, STUDENT, 1).nu : undefined;
  const dynamics = new DccDynamics(
    parts,
    tensorView(layout),
    {
      volatility: { values: ofEntries },
      correlation: { values: ofModes },
      intercepts,
      moments,
      tails: nu && { values: { nu } },
    },
    volatility.longRun(ofEntries),
    KRONECKER_ASSEMBLY[variances],
  );
  const { values, first } = generate(dynamics, shape, length, seed);

  return {
    series: new TensorSeries({ ...layout, values, dates: weekdays(length), unit: 'percent' }),
    parameters: {
      garch: layout.names.map((_, i) => valuesAt(volatility, ofEntries, i) as Record<GarchName, number>),
      modes: intercepts.map((intercept, k) => ({
        ...(valuesAt(recursion, ofModes, k) as Record<DccName, number>),
        intercept: intercept.slice(),
      })),
      ...(nu && { nu: nu[0] }),
    },
    truth: {
      *[Symbol.iterator](): Iterator<TrueState> {
        for (
          let t = 0, state = first;
          t < length;
          state = dynamics.step(state, rowOf(values, t++, layout.names.length))
        ) {
          const { covariance, correlations } = dynamics.risk(state, 1);
          yield {
            variances: state.variances.slice(),
            correlations: correlations.map(owned),
            covariance: covariance(),
          };
        }
      },
    },
  };
}
