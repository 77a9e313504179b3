// Checks a user's own covariance matrix.
import { TdccError } from '../base/errors';
import { checkLimit, LIMITS } from '../base/limits';
import { firstDependentRow } from '../linalg/factors';
import { diagonalOf } from '../linalg/matrices';
import { squareRoots } from '../linalg/vectors';
import { dimensionsOf, flatten } from '../series/flatten';
import { formatShape, sameShape } from '../series/shape';
import type { Covariance } from './covariance';
import { DenseCovariance } from './dense';

// The asymmetry allowed, relative to the two volatilities. It passes what rounding leaves, even in single precision.
const LARGEST_ASYMMETRY = 1e-6;
const LARGEST_VARIANCE = 1e200;

/** A copy of a square matrix of finite numbers. `name` is what messages call it. */
export function squareMatrix(given: unknown, name: string): { values: Float64Array; size: number } {
  const dimensions = dimensionsOf(given, `the ${name}`);
  const size = dimensions.length === 1 ? Math.sqrt(dimensions[0]) : dimensions[0];
  if (!(
    size >= 1 &&
    Number.isInteger(size) &&
    (dimensions.length === 1 || sameShape(dimensions, [size, size]))
  )) {
    throw new TdccError(
      'SHAPE_MISMATCH',
      `The ${name} has ${formatShape(dimensions)} values, so it is not square. Give N rows of N values, or N² values row after row.`,
    );
  }
  checkLimit(size, LIMITS.denseSize, 'rows', `The ${name}`, 'Use fewer assets.');
  const place = (at: number): string => `${name}[${Math.floor(at / size)}][${at % size}]`;
  const remedy = 'Correct it, or leave that asset out.';
  return { values: flatten(given, dimensions, name, place, { remedy }), size };
}

export function checkVariance(variance: number, place: string): void {
  if (!(variance > 0)) {
    throw new TdccError(
      'SINGULAR_MATRIX',
      `The variance ${place} is ${variance}. It must be above 0: correct it, or leave that asset out.`,
    );
  }
  if (variance < 1 / LARGEST_VARIANCE || variance > LARGEST_VARIANCE) {
    throw new TdccError(
      'INVALID_INPUT',
      `The variance ${place} is ${variance}, which is too extreme to compute with. Rescale the matrix.`,
    );
  }
}

/** Makes a nearly symmetric matrix exactly so, in place. Its diagonal must not be negative. */
export function makeSymmetric(values: Float64Array, name: string): Float64Array {
  const volatilities = squareRoots(diagonalOf(values));
  const size = volatilities.length;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) {
      const [lower, upper] = [values[i * size + j], values[j * size + i]];
      if (Math.abs(lower - upper) > LARGEST_ASYMMETRY * volatilities[i] * volatilities[j]) {
        throw new TdccError(
          'INVALID_INPUT',
          `The ${name} is not symmetric: ${name}[${i}][${j}] is ${lower}, but ${name}[${j}][${i}] is ${upper}. Give both triangles, with the rows and columns in one order.`,
        );
      }
      values[i * size + j] = values[j * size + i] = lower + (upper - lower) / 2;
    }
  }
  return values;
}

/** Copies a symmetric, positive definite matrix: N rows of N values, or N² values row after row. */
export function denseCovariance(matrix: ArrayLike<number> | readonly ArrayLike<number>[]): Covariance {
  const { values } = squareMatrix(matrix, 'matrix');
  diagonalOf(values).forEach((variance, i) => checkVariance(variance, `matrix[${i}][${i}]`));
  const dependent = firstDependentRow(makeSymmetric(values, 'matrix'));
  if (dependent < 0) return new DenseCovariance(values);
  throw new TdccError(
    'SINGULAR_MATRIX',
    `The matrix is not positive definite: asset ${dependent} (counted from 0) has no variance beyond what those before it explain. ` +
      'That comes from collinear assets, fewer periods than assets, or correlations estimated pair by pair. Shrink the matrix, or leave that asset out.',
  );
}
