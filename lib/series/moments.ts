// Passes over the columns of a row-major table.
import { native } from '../linalg/native';
import type { Workspace } from '../linalg/workspace';
import { rowOf } from './shape';

/** The moments of each column. Missing values (NaN) are left out, and a column with nothing else gives NaN. */
export interface ColumnMoments {
  means: Float64Array;
  meanSquares: Float64Array;
  /** Each column's fingerprint, which is equal for equal columns, and not finite if any value is infinite. */
  fingerprints: Float64Array;
  /** How many values are not missing, and how many are zero. */
  counts: Float64Array;
  zeroCounts: Float64Array;
}

export function columnMoments(values: Float64Array, width: number): ColumnMoments {
  const sums = new Float64Array(5 * width);
  native().sumColumns(values, sums);
  const [counts, zeroCounts] = [3, 4].map((row) => rowOf(sums, row, width).slice());
  const [means, meanSquares, fingerprints] = [0, 1, 2].map((row) =>
    rowOf(sums, row, width).map((total, i) => total / counts[i]),
  );
  return { means, meanSquares, fingerprints, counts, zeroCounts };
}

/** Subtracts `center`, which has a value for each column, from every row. */
export function subtractFromRows(
  values: Float64Array,
  center: Float64Array,
  workspace: Workspace,
): Float64Array {
  const out = workspace.table(values.length);
  native().subtractFromRows(values, center, out);
  return out;
}
