// A user's own matrix, checked.
import { TdccError } from '../base/errors';
import { checkLimit, LIMITS } from '../base/limits';
import { firstDependentRow } from '../linalg/factors';
import { dimensionsOf, flatten } from '../series/flatten';
import { formatShape, sameShape } from '../series/shape';
import type { Covariance } from './covariance';
import { DenseCovariance } from './dense';

// Relative to the two volatilities. It passes what rounding leaves, even in single precision.
const LARGEST_ASYMMETRY = 1e-6;
const LARGEST_VARIANCE = 1e200;

function sizeOf(dimensions: readonly number[]): number {
  const size = dimensions.length === 1 ? Math.sqrt(dimensions[0]) : dimensions[0];
  if (size >= 1 && Number.isInteger(size) && (dimensions.length === 1 || sameShape(dimensions, [size, size])))
    return size;
  throw new TdccError(
    'SHAPE_MISMATCH',
    `The matrix has ${formatShape(dimensions)} values, so it is not square. Give N rows of N values, or N² values row after row.`,
  );
}

/** In place: makes the matrix exactly symmetric, if it nearly is. */
function checkSymmetric(values: Float64Array, size: number): void {
  for (let i = 0; i < size; i++) {
    const variance = values[i * size + i];
    if (!(variance > 0)) {
      throw new TdccError(
        'SINGULAR_MATRIX',
        `The variance matrix[${i}][${i}] is ${variance}. It must be above 0: correct it, or leave that entry out.`,
      );
    }
    if (variance < 1 / LARGEST_VARIANCE || variance > LARGEST_VARIANCE) {
      throw new TdccError(
        'INVALID_INPUT',
        `The variance matrix[${i}][${i}] is ${variance}, which is too extreme to compute with. Rescale the matrix.`,
      );
    }
    for (let j = 0; j < i; j++) {
      const [lower, upper] = [values[i * size + j], values[j * size + i]];
      if (
        Math.abs(lower - upper) >
        LARGEST_ASYMMETRY * Math.sqrt(variance) * Math.sqrt(values[j * size + j])
      ) {
        throw new TdccError(
          'INVALID_INPUT',
          `The matrix is not symmetric: matrix[${i}][${j}] is ${lower}, but matrix[${j}][${i}] is ${upper}. Give both triangles, with the rows and columns in one order.`,
        );
      }
      values[i * size + j] = values[j * size + i] = lower + (upper - lower) / 2;
    }
  }
}

/** Copies a symmetric, positive definite matrix: N rows of N values, or N² values row after row. */
export function denseCovariance(matrix: ArrayLike<number> | readonly ArrayLike<number>[]): Covariance {
  const dimensions = dimensionsOf(matrix, 'the matrix');
  const size = sizeOf(dimensions);
  checkLimit(size, LIMITS.denseSize, 'rows', 'The matrix', 'Use fewer entries.');
  const place = (at: number): string => `matrix[${Math.floor(at / size)}][${at % size}]`;
  const values = flatten(matrix, dimensions, 'matrix', place, {
    remedy: 'Correct it, or leave that entry out.',
  });
  checkSymmetric(values, size);
  const dependent = firstDependentRow(values);
  if (dependent < 0) return new DenseCovariance(values);
  throw new TdccError(
    'SINGULAR_MATRIX',
    `The matrix is not positive definite: entry ${dependent} (counted from 0) has no variance beyond what those before it explain. ` +
      'That comes from collinear entries, fewer dates than entries, or correlations estimated pair by pair. Shrink the matrix, or leave that entry out.',
  );
}
