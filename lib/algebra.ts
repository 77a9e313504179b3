// Vectors and row-major matrices as Float64Arrays. No function changes its arguments, unless it says so.
import { copyOf, zeros } from './allocate';
import { TdccError } from './errors';
import { native } from './native';

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function mean(values: ArrayLike<number>): number {
  return sum(values) / values.length;
}

/** With divisor n − 1. */
export function standardDeviation(values: Float64Array): number {
  const center = mean(values);
  return Math.sqrt(sum(values.map((x) => (x - center) ** 2)) / (values.length - 1));
}

export function median(values: ArrayLike<number>): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

export function largestMagnitude(values: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  return largest;
}

export function filled(size: number, value: number): Float64Array {
  return zeros(size).fill(value);
}

export function scaled(values: Float64Array, factor: number): Float64Array {
  const out = zeros(values.length);
  for (let i = 0; i < out.length; i++) out[i] = factor * values[i];
  return out;
}

/** p·a + q·b */
export function combine(p: number, a: Float64Array, q: number, b: Float64Array): Float64Array {
  const out = zeros(a.length);
  for (let i = 0; i < out.length; i++) out[i] = p * a[i] + q * b[i];
  return out;
}

/** Element by element. `a` may be several rows, each as long as `b`. */
export function times(a: Float64Array, b: Float64Array): Float64Array {
  const out = zeros(a.length);
  for (let row = 0; row < a.length; row += b.length) {
    for (let i = 0; i < b.length; i++) out[row + i] = a[row + i] * b[i];
  }
  return out;
}

export function over(a: Float64Array, b: Float64Array): Float64Array {
  const out = zeros(a.length);
  for (let row = 0; row < a.length; row += b.length) {
    for (let i = 0; i < b.length; i++) out[row + i] = a[row + i] / b[i];
  }
  return out;
}

export function squareRoots(values: Float64Array): Float64Array {
  const out = zeros(values.length);
  for (let i = 0; i < out.length; i++) out[i] = Math.sqrt(values[i]);
  return out;
}

export function sideOf(matrix: Float64Array): number {
  return Math.round(Math.sqrt(matrix.length));
}

export function identity(n: number): Float64Array {
  const matrix = zeros(n * n);
  for (let i = 0; i < n; i++) matrix[i * n + i] = 1;
  return matrix;
}

export function diagonalOf(matrix: Float64Array): Float64Array {
  const n = sideOf(matrix);
  const diagonal = zeros(n);
  for (let i = 0; i < n; i++) diagonal[i] = matrix[i * n + i];
  return diagonal;
}

export function trace(matrix: Float64Array): number {
  return sum(diagonalOf(matrix));
}

export function transpose(matrix: Float64Array, columns = sideOf(matrix)): Float64Array {
  const rows = matrix.length / columns;
  const out = zeros(matrix.length);
  for (let i = 0; i < rows; i++)
    for (let j = 0; j < columns; j++) out[j * rows + i] = matrix[i * columns + j];
  return out;
}

/** In place: removes the asymmetry that rounding leaves in a product. */
export function symmetrize(matrix: Float64Array): Float64Array {
  const n = sideOf(matrix);
  for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) matrix[j * n + i] = matrix[i * n + j];
  return matrix;
}

/** diag(s) · matrix · diag(s) */
export function scaleBothSides(matrix: Float64Array, s: Float64Array): Float64Array {
  const n = s.length;
  const out = zeros(n * n);
  for (let i = 0; i < n; i++) {
    const rowScale = s[i];
    for (let j = 0; j < n; j++) out[i * n + j] = matrix[i * n + j] * (rowScale * s[j]);
  }
  return out;
}

export function toCorrelation(matrix: Float64Array): Float64Array {
  const n = sideOf(matrix);
  const scales = diagonalOf(matrix);
  for (let i = 0; i < n; i++) scales[i] = 1 / Math.sqrt(scales[i]);
  const correlation = scaleBothSides(matrix, scales);
  for (let i = 0; i < n; i++) correlation[i * n + i] = 1;
  return correlation;
}

/** A square matrix times a vector, or times another square matrix. */
export function multiply(matrix: Float64Array, right: Float64Array): Float64Array {
  const out = zeros(right.length);
  native().multiply(matrix, false, right, false, sideOf(matrix), out);
  return out;
}

/** A'B, for two matrices with the same number of rows. */
export function transposeMultiply(a: Float64Array, b: Float64Array, rows: number): Float64Array {
  const out = zeros((a.length / rows) * (b.length / rows));
  native().multiply(a, true, b, false, rows, out);
  return out;
}

/** The mean of x x' over the rows x. */
export function secondMoment(values: Float64Array, rows: number): Float64Array {
  return symmetrize(scaled(transposeMultiply(values, values, rows), 1 / rows));
}

/** (⊗ factors) times each tensor in `tensors`. A null factor is the identity. */
export function kroneckerMultiply(
  shape: readonly number[],
  factors: readonly (Float64Array | null)[],
  tensors: Float64Array,
): Float64Array {
  const out = zeros(tensors.length);
  native().kroneckerMultiply(shape, factors, tensors, out);
  return out;
}

/** out = tensor ×_mode matrix. It is fast where the modes after `mode` hold many entries. */
export function modeMultiply(
  shape: readonly number[],
  mode: number,
  matrix: Float64Array,
  tensor: Float64Array,
  out: Float64Array,
): Float64Array {
  native().modeMultiply(shape, mode, matrix, tensor, out);
  return out;
}

/** ⊗ of vectors. */
export function outerProduct(vectors: readonly Float64Array[]): Float64Array {
  return vectors.reduce((left, right) => {
    const out = zeros(left.length * right.length);
    for (let i = 0, at = 0; i < left.length; i++) {
      for (let j = 0; j < right.length; j++) out[at++] = left[i] * right[j];
    }
    return out;
  });
}

/** Σ mat_k(left) mat_k(right)' over pairs of tensors. */
export function modeCrossProduct(
  shape: readonly number[],
  mode: number,
  left: Float64Array,
  right: Float64Array,
): Float64Array {
  const out = zeros(shape[mode] ** 2);
  native().modeCrossProduct(shape, mode, left, right, out);
  return left === right ? symmetrize(out) : out;
}

// A row that the earlier rows explain to within this share of its variance is collinear with them.
const COLLINEAR = 1e-11;

/** The first row that is a combination of the rows before it, or −1 if the matrix is positive definite. */
export function firstDependentRow(matrix: Float64Array): number {
  const n = sideOf(matrix);
  const factor = copyOf(matrix);
  const failedAt = native().cholesky(factor);
  for (let i = 0; i < (failedAt === 0 ? n : failedAt - 1); i++) {
    if (factor[i * n + i] ** 2 < COLLINEAR * matrix[i * n + i]) return i;
  }
  return failedAt - 1;
}

/** The lower-triangular L of L L'. */
export function cholesky(matrix: Float64Array): Float64Array {
  const factor = copyOf(matrix);
  if (native().cholesky(factor) === 0) return factor;
  throw new TdccError(
    'SINGULAR_MATRIX',
    'A covariance matrix is not positive definite, to the precision of a double. Look for extreme ' +
      'returns and nearly collinear entries, or use a method with shrinkage (-nls).',
  );
}

export function choleskySolve(factor: Float64Array, vectors: Float64Array): Float64Array {
  const out = copyOf(vectors);
  native().choleskySolve(factor, out);
  return out;
}

export function choleskyInverse(factor: Float64Array): Float64Array {
  const out = copyOf(factor);
  native().choleskyInverse(out);
  return out;
}

export function choleskyLogDet(factor: Float64Array): number {
  return 2 * sum(diagonalOf(factor).map(Math.log));
}

export interface Eigensystem {
  /** In rising order. */
  values: Float64Array;
  /** One in each row. */
  vectors: Float64Array;
}

export function symmetricEigen(matrix: Float64Array): Eigensystem {
  const vectors = copyOf(matrix);
  const values = zeros(sideOf(matrix));
  if (native().symmetricEigen(vectors, values)) return { values, vectors };
  throw new TdccError(
    'NO_CONVERGENCE',
    'Eigenvalues could not be found. Look for extreme returns in the data.',
  );
}

export function fromEigen({ values, vectors }: Eigensystem): Float64Array {
  const n = values.length;
  const weighted = zeros(n * n);
  for (let i = 0; i < n; i++)
    for (let j = 0; j < n; j++) weighted[i * n + j] = values[i] * vectors[i * n + j];
  return symmetrize(transposeMultiply(vectors, weighted, n));
}
