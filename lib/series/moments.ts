// Passes over the columns of a row-major table.
import { unfilledTable } from '../allocate';
import { native } from '../native';
import { rowOf } from './shape';

export interface ColumnMoments {
  means: Float64Array;
  meanSquares: Float64Array;
  /** Equal for equal columns, and not finite if any value is not. */
  fingerprints: Float64Array;
}

export function columnMoments(values: Float64Array, width: number): ColumnMoments {
  const sums = new Float64Array(3 * width);
  native().sumColumns(values, sums);
  const [means, meanSquares, fingerprints] = [0, 1, 2].map((row) =>
    rowOf(sums, row, width).map((total) => total / (values.length / width)),
  );
  return { means, meanSquares, fingerprints };
}

export function subtractFromRows(values: Float64Array, center: Float64Array): Float64Array {
  const out = unfilledTable(values.length);
  native().subtractFromRows(values, center, out);
  return out;
}
