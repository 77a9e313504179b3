// Values by asset that change over the rows of a series.
import { filled } from '../linalg/vectors';
import { firstWhere } from './as-of';
import { rowOf } from './shape';

/**
 * Dated values as plain data. Row k of the table holds from the series' row `starts[k]` until the next start. The
 * starts rise.
 */
export interface Timeline {
  readonly starts: readonly number[];
  readonly table: Float64Array;
}

export type Values = Float64Array | Timeline;

/** The start of a first row that stands in for one that is not yet known. */
export const UNKNOWN_START = -1;

export function isTimeline(values: unknown): values is Timeline {
  return typeof values === 'object' && values !== null && 'starts' in values;
}

/** The values in force on a row of the series. The caller must not change them. */
export function valuesOn(values: Values, row: number): Float64Array {
  if (!isTimeline(values)) return values;
  const { starts, table } = values;
  return rowOf(table, firstWhere(starts.length, (k) => starts[k] > row) - 1, table.length / starts.length);
}

export function eachOn(values: number | Values, row: number, size: number): Float64Array {
  return typeof values === 'number' ? filled(size, values) : valuesOn(values, row);
}

/** Makes a timeline whose table is in memory that worker threads share, so that a task does not copy it. */
export function timelineFrom(
  starts: readonly number[],
  width: number,
  rowAt: (k: number) => Float64Array,
): Timeline {
  const table = new Float64Array(
    new SharedArrayBuffer(Float64Array.BYTES_PER_ELEMENT * starts.length * width),
  );
  starts.forEach((_, k) => table.set(rowAt(k), k * width));
  return { starts, table };
}

/** Every number of the values, whether they are dated or not. */
export function tableOf(values: Values): Float64Array {
  return isTimeline(values) ? values.table : values;
}
