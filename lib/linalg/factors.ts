// Cholesky factors and eigensystems of symmetric n × n matrices, through OpenBLAS.
import { TdccError } from '../base/errors';
import { copyOf, zeros } from './allocate';
import { diagonalOf, sideOf, symmetrize, transposeMultiply } from './matrices';
import { native } from './native';
import { sum } from './vectors';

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

export function notPositiveDefinite(): TdccError {
  return new TdccError(
    'SINGULAR_MATRIX',
    'A covariance matrix is not positive definite, to the precision of a double. Look for extreme ' +
      'returns and nearly collinear entries, or use a method with shrinkage (-nls).',
  );
}

/** The lower-triangular L of L L'. */
export function cholesky(matrix: Float64Array): Float64Array {
  return choleskyInPlace(copyOf(matrix));
}

export function choleskyInPlace(matrix: Float64Array): Float64Array {
  if (native().cholesky(matrix) === 0) return matrix;
  throw notPositiveDefinite();
}

/** (L L')⁻¹ times each of the `vectors`, which lie one after another. */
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
  /** Row i, of n numbers, is the eigenvector of `values[i]`. */
  vectors: Float64Array;
}

function noEigenvalues(): TdccError {
  return new TdccError(
    'NO_CONVERGENCE',
    'Eigenvalues could not be found. Look for extreme returns in the data.',
  );
}

export function symmetricEigen(matrix: Float64Array): Eigensystem {
  const vectors = copyOf(matrix);
  const values = zeros(sideOf(matrix));
  if (native().symmetricEigen(vectors, values)) return { values, vectors };
  throw noEigenvalues();
}

/** Only the `count` largest eigenvalues, which takes a fraction of the time. */
export function leadingEigen(matrix: Float64Array, count: number): Eigensystem {
  const values = zeros(count);
  const vectors = zeros(count * sideOf(matrix));
  if (native().leadingEigen(copyOf(matrix), values, vectors)) return { values, vectors };
  throw noEigenvalues();
}

export function fromEigen({ values, vectors }: Eigensystem): Float64Array {
  const n = values.length;
  const weighted = zeros(n * n);
  for (let i = 0; i < n; i++)
    for (let j = 0; j < n; j++) weighted[i * n + j] = values[i] * vectors[i * n + j];
  return symmetrize(transposeMultiply(vectors, weighted, n));
}

/** The symmetric R^power, from R's eigensystem. */
export function matrixPower({ values, vectors }: Eigensystem, power: number): Float64Array {
  if (values[0] > 0) return fromEigen({ values: values.map((value) => value ** power), vectors });
  throw new TdccError(
    'SINGULAR_MATRIX',
    'A correlation matrix is singular. Look for extreme returns, or use a method with shrinkage (-nls).',
  );
}
