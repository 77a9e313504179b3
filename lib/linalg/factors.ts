// Cholesky factors and eigensystems of symmetric n × n matrices, through OpenBLAS.
import { TdccError } from '../base/errors';
import { copyOf, zeros } from './allocate';
import { addToDiagonal, diagonalOf, multiply, sideOf, symmetrize, transposeMultiply } from './matrices';
import { native } from './native';
import { combine, dot, scaled, sum } from './vectors';

// A row that the earlier rows explain to within this share of its variance is collinear with them.
const COLLINEAR = 1e-11;
// The ridges to try, as shares of each variance. The last passes a singular matrix that was written with six digits.
const RIDGES = [0, 1e-14, 1e-12, 1e-10, 1e-8, 1e-6, 1e-5, 1e-4];
// Power iteration that has not come this near after so many steps is slower than a decomposition.
const EIGEN_RESIDUAL = 1e-13;
const MOST_POWER_STEPS = 40;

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
      'returns and nearly collinear assets, or use a method with shrinkage (-nls).',
  );
}

/** The lower-triangular L for which L L' is the matrix. */
export function cholesky(matrix: Float64Array): Float64Array {
  return choleskyInPlace(copyOf(matrix));
}

export function choleskyInPlace(matrix: Float64Array): Float64Array {
  if (native().cholesky(matrix) === 0) return matrix;
  throw notPositiveDefinite();
}

/**
 * A Cholesky factor of a matrix that may be singular, with as little added to its diagonal as rounding needs. Null
 * if the matrix is plainly indefinite.
 */
export function semidefiniteRoot(matrix: Float64Array): Float64Array | null {
  const variances = diagonalOf(matrix);
  const n = variances.length;
  if (variances.some((variance, i) => variance === 0 && matrix.subarray(i * n, (i + 1) * n).some(Boolean)))
    return null;
  for (const ridge of RIDGES) {
    // A row of zeros is factorised as a row of the identity, and then cleared again.
    const root = addToDiagonal(
      copyOf(matrix),
      variances.map((variance) => (variance === 0 ? 1 : ridge * variance)),
    );
    if (native().cholesky(root) !== 0) continue;
    variances.forEach((variance, i) => (root[i * n + i] *= Number(variance !== 0)));
    return root;
  }
  return null;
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
  /** The eigenvalues, in rising order. */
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

/** Finds only the `count` largest eigenvalues and their vectors, in a fraction of the time for all of them. */
export function leadingEigen(matrix: Float64Array, count: number): Eigensystem {
  const values = zeros(count);
  const vectors = zeros(count * sideOf(matrix));
  if (native().leadingEigen(copyOf(matrix), values, vectors)) return { values, vectors };
  throw noEigenvalues();
}

/**
 * Finds the largest eigenvalue, which usually stands far above the rest, and its vector. The matrix's upper triangle is
 * filled in.
 */
export function leadingEigenvector(matrix: Float64Array): Eigensystem {
  symmetrize(matrix);
  // The start has no pattern, so that no structure in the matrix makes it orthogonal to the answer.
  let vector = zeros(sideOf(matrix)).map((_, i) => 1 + Math.sin(i * i)) as Float64Array;
  for (let step = 0; step < MOST_POWER_STEPS; step++) {
    vector = scaled(vector, 1 / Math.sqrt(dot(vector, vector)));
    const product = multiply(matrix, vector);
    const value = dot(vector, product);
    const residual = combine(1, product, -value, vector);
    if (Math.sqrt(dot(residual, residual)) < EIGEN_RESIDUAL * value)
      return { values: Float64Array.of(value), vectors: vector };
    vector = product;
  }
  return leadingEigen(matrix, 1);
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
