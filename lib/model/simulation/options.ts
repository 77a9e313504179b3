// Checks the options of `simulate`, and turns them into the parameters of a model.
import * as v from 'valibot';
import { TdccError } from '../../base/errors';
import { LIMITS } from '../../base/limits';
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
} from '../../base/options';
import { identity } from '../../linalg/matrices';
import { filled } from '../../linalg/vectors';
import { type Layout, makeLayout, type Mode } from '../../series/layout';
import { checkSize, type Shape, shapeOption } from '../../series/shape';
import { modesOption } from '../../series/tensor-series';
import { byName, checkValues, type Named, type Values } from '../common/parameters';
import { type Variances, VARIANCES } from '../common/settings';
import { ADCC } from '../correlation/adcc/adcc';
import { checkIntercept } from '../correlation/correlation';
import type { DccOptions } from '../correlation/dcc/dcc';
import type { Targets } from '../correlation/recursion';
import { STUDENT } from '../correlation/student/student';
import type { DccParts } from '../families/dcc/dynamics';
import { DccMethod } from '../families/dcc/family';
import { DEFAULT_METHOD, type MethodName, parseMethod } from '../methods';
import type { GarchOptions } from '../volatility/garch/garch';
import { GJR } from '../volatility/gjr/gjr';

/** The options of `simulate`. The defaults are the paper's simulation. */
export interface SimulateOptions extends GarchOptions, DccOptions {
  /**
   * The method: `tdcc-s`, with any of +gjr, +adcc, +cdcc, +deco and +t. By default it has the suffixes that `g`,
   * `gamma` and `nu` call for.
   */
  method?: MethodName;
  /** The degrees of freedom for `+t`, from 2.1 to 100. Default 8. */
  nu?: number;
  /** The size of each mode. Default [10, 11, 4]. */
  shape?: readonly number[];
  /** The number of periods. Default 1000. */
  length?: number;
  /** The seed of the random numbers, a whole number from 0 to 2³² − 1. Default 1. */
  seed?: number;
  /** The off-diagonal of each C_k, as one number or one for each mode. Default 0.03 in the first mode, else 0.2. */
  correlation?: number | ArrayLike<number>;
  /** Each mode's intercept C_k in full, row-major, in place of `correlation`. */
  intercepts?: readonly ArrayLike<number>[];
  /** The kind of variances. Default `entrywise`, under which the estimator recovers its parameters. */
  variances?: Variances;
  /** Each mode's name, or its name and labels. The default names are mode1, mode2 and so on. */
  modes?: readonly (string | Partial<Mode>)[];
}

// The parameters that only a suffix has.
const SUFFIX_OF = { g: '+gjr', gamma: '+adcc', nu: '+t' } as const;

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

/** The options' values of a model's parameters, for each of `count` assets or modes. */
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

/** @internal */
interface SimulationPlan extends Targets {
  readonly layout: Layout;
  readonly length: number;
  readonly seed: number;
  readonly variances: Variances;
  readonly parts: DccParts;
  readonly ofEntries: Values;
  readonly ofModes: Values;
  readonly nu: Float64Array | undefined;
}

/** @internal */
export function readSimulation(options: unknown): SimulationPlan {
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
  return { layout, length, seed, variances, parts, ofEntries, ofModes, intercepts, moments, nu };
}
