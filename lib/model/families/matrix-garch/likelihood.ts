// The kernel sees each mode's recursion as packed matrices C, A = a a' and B = b b'. This applies the chain rule.
import { multiply } from '../../../linalg/matrices';
import { native, type TensorSample } from '../../../linalg/native';
import { bekkIntercept } from './dynamics';
import type { BekkParameters, Unscaled } from './parameters';

function packMode(mode: BekkParameters): number[] {
  const { a, b } = mode;
  const n = a.length;
  const intercept = bekkIntercept(mode);
  const packed: number[][] = [[], [], []];
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      packed[0].push(intercept[i * n + j]);
      packed[1].push(a[i] * a[j]);
      packed[2].push(b[i] * b[j]);
    }
  }
  return packed.flat();
}

/** For a function of the lower triangle of X X', the matrix G for which its gradient in X is G X. */
function productRule(packed: Float64Array, n: number): Float64Array {
  const matrix = new Float64Array(n * n);
  for (let i = 0, at = 0; i < n; i++) {
    for (let j = 0; j <= i; j++, at++) {
      matrix[i * n + j] += packed[at];
      matrix[j * n + i] += packed[at];
    }
  }
  return matrix;
}

export interface BekkSlopes extends Omit<BekkParameters, 'root'> {
  /** The symmetric G for which the gradient in A_0 is G A_0. */
  readonly intercept: Float64Array;
}

/** The log-likelihood and its gradient, on a sample that is already divided by its scale. */
export function matrixGarchLikelihood(
  sample: TensorSample,
  { omega, a, b, modes }: Unscaled,
): { logLikelihood: number; quadratic: number; gradient: Omit<Unscaled, 'modes'> & { modes: BekkSlopes[] } } {
  const packed = Float64Array.from([omega, a, b].concat(...modes.map(packMode)));
  const slopes = new Float64Array(packed.length);
  const value = native().matrixGarchLikelihood(sample, packed, slopes);
  let at = 3;
  const next = (n: number): Float64Array => productRule(slopes.subarray(at, (at += (n * (n + 1)) / 2)), n);
  const modeSlopes = modes.map((mode) => {
    const n = mode.a.length;
    return { intercept: next(n), a: multiply(next(n), mode.a), b: multiply(next(n), mode.b) };
  });
  return { ...value, gradient: { omega: slopes[0], a: slopes[1], b: slopes[2], modes: modeSlopes } };
}
