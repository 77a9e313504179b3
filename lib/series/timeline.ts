// Values by asset that change over the rows of a series.
import type { Warning } from '../base/errors';
import { filled } from '../linalg/vectors';
import { compareDates, dayOf, timeOf } from './calendar';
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
// The length of a long weekend, in milliseconds.
const LONGEST_BREAK = 4 * 86_400_000;

export function isTimeline(values: unknown): values is Timeline {
  return typeof values === 'object' && values !== null && 'starts' in values;
}

/** The first of `count` places that passes a test which, once passed, stays so. */
function firstWhere(count: number, test: (place: number) => boolean): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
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

/**
 * Makes a timeline of the dated `rows` that are in force from `firstRow` on. Before the first row the values are
 * `unknown`.
 */
export function timelineOf<Row extends { readonly date: string }>(
  rows: readonly Row[],
  { dates, firstRow, subject }: { dates: readonly string[]; firstRow: number; subject: string },
  unknown: Float64Array,
  read: (row: Row) => Float64Array,
): { timeline: Timeline; warnings: Warning[] } {
  const starts = rows.map(({ date }) => firstWhere(dates.length, (t) => compareDates(dates[t], date) > 0));
  const used = [...rows.keys()].filter(
    (k) => starts[k] < dates.length && (starts.at(k + 1) ?? Infinity) > Math.max(starts[k], firstRow),
  );
  const isLate = starts[0] > firstRow;
  const warnings: Warning[] = [];
  if (isLate) {
    const message = `${subject} begins on ${rows[0].date}, after the backtest does on ${dates[firstRow]}. Until then every asset counts as absent from it. To start later, lengthen the window.`;
    warnings.push({ code: 'STARTS_LATE', message });
  }
  const within = used.find((k) => {
    const [known, from] = [rows[k].date, dates[starts[k] - 1]];
    return (
      starts[k] >= firstRow &&
      dayOf(from).length === 'YYYY-MM-DD'.length &&
      timeOf(known) - timeOf(from) > LONGEST_BREAK
    );
  });
  if (within !== undefined) {
    const message = `${subject} has a row for ${rows[within].date}, which is used for the return of ${dates[starts[within]]}. If that return runs from ${dates[starts[within] - 1]}, the backtest looks ahead. Date such a row at the end of its period.`;
    warnings.push({ code: 'LOOK_AHEAD', message });
  }
  const places = isLate ? [-1, ...used] : used;
  const timeline = timelineFrom(
    places.map((k) => (k < 0 ? UNKNOWN_START : starts[k])),
    unknown.length,
    (place) => (places[place] < 0 ? unknown : read(rows[places[place]])),
  );
  return { timeline, warnings };
}
