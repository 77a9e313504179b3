// Row-major matrices as flat Float64Arrays. No function changes its arguments, unless it says so.
import { zeros } from './allocate';
import { native } from './native';
import { scaled, sum } from './vectors';

export function sideOf(matrix: Float64Array): number {
  return Math.round(Math.sqrt(matrix.length));
}

export function identity(n: number): Float64Array {
  const matrix = zeros(n * n);
  for (let i = 0; i < n; i++) matrix[i * n + i] = 1;
  return matrix;
}

/** Stacks rows of equal length into a matrix. */
export function stacked(rows: readonly Float64Array[]): Float64Array {
  const matrix = zeros(rows.length * rows[0].length);
  rows.forEach((row, i) => matrix.set(row, i * row.length));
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

/** Removes, in place, the asymmetry that rounding leaves in a product. */
export function symmetrize(matrix: Float64Array): Float64Array {
  const n = sideOf(matrix);
  for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) matrix[j * n + i] = matrix[i * n + j];
  return matrix;
}

/** The product diag(s) · matrix · diag(s). */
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

/** A B', for two matrices with the same number of columns. */
export function multiplyTransposed(a: Float64Array, b: Float64Array, columns: number): Float64Array {
  const out = zeros((a.length / columns) * (b.length / columns));
  // OpenBLAS is quicker with a lone vector on the right, and the result is the same list of numbers.
  const [left, right] = a.length === columns ? [b, a] : [a, b];
  native().multiply(left, false, right, true, columns, out);
  return out;
}

/** The dot products of a table's `count` rows, or its `count` columns, in the lower triangle of a count × count matrix. */
export function lowerGram(
  table: Float64Array,
  of: 'rows' | 'columns',
  count: number,
  out = zeros(count * count),
): Float64Array {
  native().gram(table, of === 'columns', out);
  return out;
}

/** Adds the values to the matrix's diagonal, in place. */
export function addToDiagonal(matrix: Float64Array, values: Float64Array): Float64Array {
  for (let i = 0; i < values.length; i++) matrix[i * (values.length + 1)] += values[i];
  return matrix;
}

/** The mean of x x' over the rows x. */
export function secondMoment(values: Float64Array, rows: number): Float64Array {
  return symmetrize(scaled(transposeMultiply(values, values, rows), 1 / rows));
}

/** The symmetric n × n matrix with this lower triangle, given row by row. */
export function fromLowerTriangle(triangle: Float64Array, n: number): Float64Array {
  const matrix = new Float64Array(n * n);
  for (let i = 0, at = 0; i < n; i++)
    for (let j = 0; j <= i; j++) matrix[i * n + j] = matrix[j * n + i] = triangle[at++];
  return matrix;
}
