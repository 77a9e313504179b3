// Matrix GARCH by one Gaussian likelihood. The search's variables are scaled to be of like curvature.
import { cholesky } from '../../../linalg/factors';
import { identity, multiply, sideOf, trace, transpose, transposeMultiply } from '../../../linalg/matrices';
import type { TensorSample } from '../../../linalg/native';
import { combine, dot, scaled } from '../../../linalg/vectors';
import { limitedMemory } from '../../../optimize/limited-memory';
import type { Status } from '../../common/parameters';
import { MOST_PERSISTENCE, onBoundary, Persistence } from '../../common/persistence';
import { type BekkSlopes, matrixGarchLikelihood } from './likelihood';
import type { BekkParameters, Unscaled } from './parameters';

// Starting weights on the last shock and on the last value, for y and for each S_k: a long memory, and a short one.
const STARTS = [
  [0.07, 0.9],
  [0.15, 0.5],
];
// S_1 is the intercept, so the likelihood grows without limit as that collapses onto the first date. Relative to
// the sample's covariance, each of its eigenvalues is kept above this share of their mean.
const LEAST_EIGENVALUE = 1e-3;
// At zero an element of a root has no gradient.
const LEAST_DIAGONAL = 1e-4;
const OFFSET = 0.01;
const LARGEST_RADIUS = Math.sqrt(MOST_PERSISTENCE);

/** One block of variables: how to read parameters from them, and how to carry a gradient back. */
interface Block<T, Slopes = T> {
  readonly variables: readonly (readonly [start: number, lower: number, upper: number])[];
  read(point: Float64Array): T;
  chain(point: Float64Array, slopes: Slopes): number[];
}

function totalBlock(entries: number, [shock, memory]: readonly number[]): Block<Omit<Unscaled, 'modes'>> {
  const persistence = new Persistence(OFFSET, OFFSET);
  const [first, second] = persistence.coordinatesOf(shock, memory);
  return {
    variables: [
      [Math.log1p((1 - shock - memory) / OFFSET), 1e-6, 10],
      [first, 0, persistence.upper[0]],
      [second, 0, persistence.upper[1]],
    ],
    read(point) {
      persistence.moveTo(point[1], point[2]);
      return { omega: entries * OFFSET * Math.expm1(point[0]), a: persistence.shock, b: persistence.memory };
    },
    chain(point, { omega, a, b }) {
      const { shockByFirst, memoryByFirst, memoryBySecond } = persistence.moveTo(point[1], point[2]);
      return [
        omega * entries * OFFSET * Math.exp(point[0]),
        a * shockByFirst + b * memoryByFirst,
        b * memoryBySecond,
      ];
    },
  };
}

/**
 * Row by row: the elements of a triangle X, and then the radius and the angle of (a, b), which keep a² + b² below
 * 1. A_0 A_0' is W Y W' / Y_11, where W is the sample's Cholesky factor, and Y is X X' with its floor.
 */
function modeBlock(
  moment: Float64Array,
  columns: number,
  [shock, memory]: readonly number[],
): Block<BekkParameters, BekkSlopes> {
  const root = scaled(cholesky(moment), 1 / Math.sqrt(moment[0]));
  const n = sideOf(root);
  // Shocks are sums over the columns, and A_0 starts with 1: this gives them their share of S.
  const a = Math.sqrt(Math.min(shock, shock / (1 - shock - memory) / (columns * moment[0])));
  const b = Math.sqrt(memory);
  const angleUnit = Math.atan2(a, b);
  const radiusUnit = 1 - b;
  const polar = (point: Float64Array, at: number): [number, number] => [
    Math.min(LARGEST_RADIUS, point[at] * radiusUnit),
    Math.min(Math.PI / 2, point[at + 1] * angleUnit),
  ];
  const rowStart = (i: number): number => (i * (i + 1)) / 2 + 2 * i;
  const triangles = (point: Float64Array): { x: Float64Array; y: Float64Array } => {
    const x = new Float64Array(n * n);
    for (let i = 0; i < n; i++) x.set(point.subarray(rowStart(i), rowStart(i) + i + 1), i * n);
    return { x, y: combine(1, multiply(x, transpose(x)), (LEAST_EIGENVALUE * dot(x, x)) / n, identity(n)) };
  };

  return {
    variables: [...Array(n).keys()].flatMap((i) => [
      ...Array.from({ length: i + 1 }, (_, j) => {
        if (i === 0) return [1, 1, 1] as const;
        return [Number(i === j), i === j ? LEAST_DIAGONAL : -Infinity, Infinity] as const;
      }),
      [Math.hypot(a, b) / radiusUnit, 0, LARGEST_RADIUS / radiusUnit] as const,
      [1, 0, Math.PI / 2 / angleUnit] as const,
    ]),
    read(point) {
      const mode = { a: new Float64Array(n), b: new Float64Array(n) };
      for (let i = 0; i < n; i++) {
        const [radius, angle] = polar(point, rowStart(i) + i + 1);
        mode.a[i] = radius * Math.sin(angle);
        mode.b[i] = radius * Math.cos(angle);
      }
      const { y } = triangles(point);
      return { root: multiply(root, cholesky(scaled(y, 1 / y[0]))).with(0, 1), ...mode };
    },
    chain(point, slopes) {
      const out: number[] = [];
      const { x, y } = triangles(point);
      const byY = scaled(transposeMultiply(root, multiply(slopes.intercept, root), n), 1 / y[0]);
      const byFloor = (LEAST_EIGENVALUE / n) * (trace(byY) - dot(byY, y) / y[0]);
      const byElement = combine(1, multiply(byY, x), byFloor, x);
      for (let i = 0; i < n; i++) {
        for (let j = 0; j <= i; j++) out.push(byElement[i * n + j]);
        const [radius, angle] = polar(point, out.length);
        const [sin, cos] = [Math.sin(angle), Math.cos(angle)];
        out.push(
          radiusUnit * (slopes.a[i] * sin + slopes.b[i] * cos),
          angleUnit * radius * (slopes.a[i] * cos - slopes.b[i] * sin),
        );
      }
      return out;
    },
  };
}

export function matrixGarchStatus({ a, b, modes }: Unscaled): Status {
  const edge = modes.some((mode) =>
    mode.a.some((shock, i) => mode.b[i] < 1e-12 || onBoundary(shock ** 2, mode.b[i] ** 2)),
  );
  return edge || onBoundary(a, b) ? 'boundary' : 'converged';
}

/** Searches for the parameters. `moments` are the modes' sample C_k on the scaled data. */
export function searchMatrixGarch(
  sample: TensorSample,
  moments: readonly Float64Array[],
  entries: number,
): { parameters: Unscaled; status: Status } {
  const results = STARTS.map((start) => {
    const total = totalBlock(entries, start);
    const modes = moments.map((moment) => modeBlock(moment, entries / Math.sqrt(moment.length), start));
    const variables = [total, ...modes].flatMap((block) => block.variables);
    const column = (index: number): Float64Array =>
      Float64Array.from(variables, (variable) => variable[index]);
    const parts = (point: Float64Array): Float64Array[] => {
      let at = total.variables.length;
      return modes.map((mode) => point.subarray(at, (at += mode.variables.length)));
    };
    const read = (point: Float64Array): Unscaled => ({
      ...total.read(point),
      modes: parts(point).map((part, k) => modes[k].read(part)),
    });
    const objective = (point: Float64Array, out: Float64Array): number => {
      const { logLikelihood, gradient } = matrixGarchLikelihood(sample, read(point));
      const slopes = total
        .chain(point, gradient)
        .concat(...parts(point).map((part, k) => modes[k].chain(part, gradient.modes[k])));
      slopes.forEach((slope, i) => (out[i] = -slope));
      return -logLikelihood;
    };
    const { point, value, converged } = limitedMemory(objective, column(0), {
      lower: column(1),
      upper: column(2),
      tolerance: 1e-8,
      mostIterations: 5000,
    });
    return { parameters: read(point), value, converged };
  });
  const { parameters, converged } = results.reduce((best, other) =>
    other.value < best.value ? other : best,
  );
  return { parameters, status: converged ? matrixGarchStatus(parameters) : 'failed' };
}
