// The one vocabulary of methods, and how each views a series.
import type { Reordering } from '../covariance/reordered';
import { quote, TdccError } from '../errors';
import { checkLimit, LIMITS } from '../limits';
import { firstRepeated, joinedLabels, type Layout, type Mode } from '../series/layout';
import { entryCount, formatShape, invertOrder, type Shape, transposedOrder } from '../series/shape';

/** Sample, linear shrinkage, or nonlinear shrinkage. */
export type Shrinkage = 's' | 'ls' | 'nls';

export interface Method {
  /** In lower case, with the suffixes in their usual order. */
  readonly name: string;
  /** The name without its suffixes. */
  readonly base: string;
  readonly family: 'tdcc' | 'mdcc' | 'vdcc' | 'static' | 'matrix-garch';
  /** For mdcc: the mode that gives the rows, from 0. */
  readonly rowMode: number;
  readonly shrinkage: Shrinkage;
  readonly core: boolean;
  readonly blend: boolean;
}

export const DEFAULT_METHOD = 'tdcc-s';
/** 1/N weights: a backtest's benchmark, with no model behind it. */
export const EQUAL = 'equal';

const NAME =
  /^((tdcc|vdcc|static|mdcc([1-9]))-(s|ls|nls)|matrix-garch)(\+core\+blend|\+blend\+core|\+core|\+blend)?$/;

function unknownMethod(name: string, order: number, why = ''): TdccError {
  const matrixFamilies = order > 1 ? Array.from({ length: order }, (_, k) => `mdcc${k + 1}`) : [];
  const names = ['tdcc', ...matrixFamilies, 'vdcc', 'static'].flatMap((family) =>
    ['s', 'ls', 'nls'].map((end) => `${family}-${end}`),
  );
  return new TdccError(
    'UNKNOWN_METHOD',
    `Unknown method ${quote(name)}${why}. The valid ones are ${names.join(', ')}, matrix-garch and, in a backtest, ` +
      `${EQUAL}. Add +core to a tdcc or mdcc method, and +blend to any but static.`,
  );
}

export function parseMethod(given: string, shape: Shape): Method {
  const match = NAME.exec(given.trim().toLowerCase()) as (string | undefined)[] | null;
  if (match === null) throw unknownMethod(given, shape.length);
  const [, base = '', stem = base, row, shrinkage = 's', suffixes = ''] = match;
  const family = (row === undefined ? stem : 'mdcc') as Method['family'];
  const core = suffixes.includes('core');
  const blend = suffixes.includes('blend');
  if (family === 'mdcc' && (shape.length === 1 || Number(row) > shape.length)) {
    throw unknownMethod(given, shape.length, ` for a series of shape ${formatShape(shape)}`);
  }
  if ((core && family !== 'tdcc' && family !== 'mdcc') || (blend && family === 'static')) {
    throw unknownMethod(given, shape.length);
  }
  const name = `${base}${core ? '+core' : ''}${blend ? '+blend' : ''}`;
  const method = {
    name,
    base,
    family,
    rowMode: Number(row ?? 1) - 1,
    shrinkage: shrinkage as Shrinkage,
    core,
    blend,
  };
  const limit = family === 'matrix-garch' ? LIMITS.matrixGarchMode : LIMITS.denseSize;
  const remedy = 'Use tdcc-s on a tensor with small modes, which never forms an N×N matrix.';
  checkLimit(Math.max(...workingShape(method, shape)), limit, 'rows', `A matrix of ${name}`, remedy);
  if (core || blend) checkLimit(entryCount(shape), LIMITS.denseSize, 'rows', `A matrix of ${name}`, remedy);
  return method;
}

/** `names` has every method in its usual spelling, and `models` those other than `equal`. */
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

export function workingShape({ family, rowMode }: Method, shape: Shape): Shape {
  const entries = entryCount(shape);
  if (family === 'mdcc') return [shape[rowMode], entries / shape[rowMode]];
  return family === 'vdcc' || family === 'static' ? [entries] : shape;
}

/** The series as a method sees it. MDCC and VDCC are TDCC on this view. */
export interface View {
  readonly shape: Shape;
  readonly modes: readonly Mode[];
  /** Null where the entries stay in their order. */
  readonly order: Reordering | null;
}

export function viewOf(method: Method, { shape, modes, names }: Layout): View {
  const view = { shape: workingShape(method, shape), modes, order: null };
  const joinedName = (some: readonly Mode[]): string => some.map((mode) => mode.name).join(' × ');
  if (view.shape.length === 1) return { ...view, modes: [{ name: joinedName(modes), labels: names }] };
  if (method.family !== 'mdcc') return view;

  const otherIndices = [...shape.keys()].filter((k) => k !== method.rowMode);
  const others = otherIndices.map((k) => modes[k]);
  const toWorking = transposedOrder(shape, [method.rowMode, ...otherIndices]);
  return {
    ...view,
    modes: [modes[method.rowMode], { name: joinedName(others), labels: joinedLabels(others) }],
    order: method.rowMode === 0 ? null : { toWorking, toOriginal: invertOrder(toWorking) },
  };
}

/** The paper's candidates: nine for a tensor of order three. */
export function paperMethods(order: number): string[] {
  const matrixMethods = order > 1 ? Array.from({ length: order }, (_, k) => `mdcc${k + 1}-nls`) : [];
  return ['tdcc-s', 'tdcc-ls', 'tdcc-nls', ...matrixMethods, 'vdcc-s', 'vdcc-ls', 'vdcc-nls'];
}
