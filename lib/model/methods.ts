// The table of families and suffixes, and the one vocabulary of methods that follows from it.
import { quote, TdccError } from '../base/errors';
import { LIMITS } from '../base/limits';
import { firstRepeated } from '../series/layout';
import { formatShape, type Shape } from '../series/shape';
import type { Settings } from './common/settings';
import { ADCC } from './correlation/adcc/adcc';
import { CDCC } from './correlation/cdcc/cdcc';
import { DECO } from './correlation/deco/deco';
import { BLEND } from './families/blend/suffix';
import { CORE } from './families/core/suffix';
import { DCC_FAMILY, matrixStems } from './families/dcc/family';
import { variant } from './families/dcc/variant';
import { ENSEMBLE_FAMILY } from './families/ensemble/family';
import { FACTOR_FAMILY } from './families/factor/family';
import type { Family, Method, Suffix } from './families/family';
import { MATRIX_GARCH_FAMILY } from './families/matrix-garch/family';
import { STATIC_FAMILY } from './families/static/family';
import { GJR } from './volatility/gjr/gjr';

const FAMILIES: readonly Family[] = [
  DCC_FAMILY,
  STATIC_FAMILY,
  MATRIX_GARCH_FAMILY,
  ENSEMBLE_FAMILY,
  FACTOR_FAMILY,
];
/** The suffixes, in the order in which they apply and are spelled. */
const SUFFIXES: readonly Suffix[] = [
  variant('gjr', { volatility: GJR }),
  variant('adcc', { recursion: ADCC }),
  variant('cdcc', { recursion: CDCC }),
  variant('deco', { recursion: DECO }),
  variant('t', { student: true }),
  CORE,
  BLEND,
];

/**
 * The name of a method. An editor completes the usual ones. Any other spelling that is valid, with more modes or more
 * suffixes, is taken too.
 */
export type MethodName =
  | 'factor'
  | 'ensemble'
  | `${'tdcc' | 'vdcc' | 'mdcc1' | 'mdcc2' | 'mdcc3' | 'static'}-${'s' | 'ls' | 'nls'}`
  | 'matrix-garch'
  | `${'tdcc-s' | 'vdcc-s' | 'vdcc-nls'}+${'t' | 'gjr' | 'adcc' | 'gjr+adcc+t' | 'cdcc' | 'deco' | 'blend'}`
  | 'tdcc-s+core'
  // Plain `string` would swallow the names above.
  | (string & Record<never, never>);

export const DEFAULT_METHOD = 'tdcc-s';
/** The name of 1/N weights: a backtest's benchmark, with no model behind it. */
export const EQUAL = 'equal';

const namesFor = (order: number): string[] => FAMILIES.flatMap((family) => family.names(order));

function unknownMethod(name: string, order: number, why = ''): TdccError {
  const suffixes = [...new Set(SUFFIXES.map(({ appliesTo }) => appliesTo))].map((kind) => {
    const alike = SUFFIXES.filter(({ appliesTo }) => appliesTo === kind).map((suffix) => `+${suffix.name}`);
    return `${alike.join(', ')} to ${kind}`;
  });
  return new TdccError(
    'UNKNOWN_METHOD',
    `Unknown method ${quote(name)}${why}. The valid ones are ${namesFor(order).join(', ')} and, in a backtest, ` +
      `${EQUAL}. Add ${suffixes.join('; ')}.`,
  );
}

export function parseMethod(given: string, shape: Shape): Method {
  const [base, ...written] = given.trim().toLowerCase().split('+');
  const family = FAMILIES.find((one) => one.names(shape.length).includes(base));
  if (family === undefined) {
    const suitsOtherShapes = namesFor(LIMITS.order).includes(base);
    throw unknownMethod(
      given,
      shape.length,
      suitsOtherShapes ? ` for a series of shape ${formatShape(shape)}` : '',
    );
  }
  const suffixes = SUFFIXES.filter(({ name }) => written.includes(name));
  const twice = firstRepeated(written);
  if (suffixes.length !== written.length)
    throw unknownMethod(given, shape.length, twice === undefined ? '' : `: it has +${twice} twice`);
  const name = [base, ...suffixes.map((suffix) => suffix.name)].join('+');
  return suffixes.reduce(
    (method, suffix) => {
      if (method.takesNoSuffix) throw unknownMethod(given, shape.length, `: ${base} takes no suffix`);
      const wrapped = suffix.wrap(method, shape);
      if (wrapped === null)
        throw unknownMethod(
          given,
          shape.length,
          `: +${suffix.name} does not apply to ${base}, ${suffix.whyNot}`,
        );
      if (typeof wrapped === 'string')
        throw new TdccError('UNKNOWN_METHOD', `There is no method ${quote(given)}: ${wrapped}.`);
      return wrapped;
    },
    family.method({ name, base }, shape),
  );
}

/** Parses a list of methods. `names` has every method in its usual spelling, and `models` those other than `equal`. */
export function parseMethodList(
  given: readonly string[],
  shape: Shape,
  allowEqual: boolean,
): { names: string[]; models: Method[] } {
  const parsed = given.map((name) =>
    allowEqual && name.trim().toLowerCase() === EQUAL ? null : parseMethod(name, shape),
  );
  const names = parsed.map((method) => method?.name ?? EQUAL);
  const repeated = firstRepeated(names);
  if (repeated !== undefined)
    throw new TdccError('INVALID_OPTION', `methods has ${repeated} twice. List each once.`);
  return { names, models: parsed.filter((method) => method !== null) };
}

/** Refuses a setting that none of the methods could use. */
export function checkSettings(
  { likelihood, factors }: Pick<Settings, 'likelihood' | 'factors'>,
  methods: readonly Method[],
): void {
  if (factors !== undefined && !methods.some(({ takesFactors }) => takesFactors))
    throw new TdccError(
      'INVALID_OPTION',
      'factors is only for the method factor. Use that method, or leave factors out.',
    );
  if (likelihood !== 'composite' || methods.some(({ takesComposite }) => takesComposite)) return;
  const refuser = methods.find(({ refusesComposite }) => refusesComposite);
  if (refuser) {
    throw new TdccError(
      'INVALID_OPTION',
      `${refuser.name} has no composite likelihood: ${refuser.refusesComposite}. Leave likelihood out.`,
    );
  }
  throw new TdccError(
    'INVALID_OPTION',
    'likelihood "composite" is only for DCC on a vector. Use a vdcc method, or leave likelihood out.',
  );
}

/** The paper's candidates: nine for a tensor of order three. */
export function paperMethods(order: number): string[] {
  const matrixMethods = matrixStems(order).map((stem) => `${stem}-nls`);
  return ['tdcc-s', 'tdcc-ls', 'tdcc-nls', ...matrixMethods, 'vdcc-s', 'vdcc-ls', 'vdcc-nls'];
}
