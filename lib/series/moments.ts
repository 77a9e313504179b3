// Passes over the columns of a row-major table.
import { native } from '../linalg/native';
import type { Workspace } from '../linalg/workspace';
import { rowOf } from './shape';

/** Each array has a value for each column. */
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

/** `center` has a value for each column. */
export function subtractFromRows(
  values: Float64Array,
  center: Float64Array,
  workspace: Workspace,
): Float64Array {
  const out = workspace.table(values.length);
  native().subtractFromRows(values, center, out);
  return out;
}
