// A file's values by asset, in one array. The command gives these where a program gives lists, objects or dated rows.
import type { Warning } from '../base/errors';

export interface AssetTableData {
  /** The names as the file has them, which may include some that the series lacks. */
  readonly names: readonly string[];
  /** The date of each row, oldest first. Null for a single row with no date. */
  readonly dates: readonly string[] | null;
  /** The values as rows × names, with NaN where there is none. */
  readonly values: Float64Array;
  /** In a table of labels, each value is a place in this list. */
  readonly labels?: readonly (string | number)[];
  /** The heading of the column that prices were taken from, which may name their currency. */
  readonly heading?: string | null;
  /** Whether it is an export of one date, which serves as if it had no date where that date comes too late. */
  readonly isSnapshot?: boolean;
  /** The warnings that hold only if the values are weights. */
  readonly gapWarnings?: readonly Warning[];
}

export class AssetTable {
  constructor(readonly data: AssetTableData) {}

  /** Visits the values of one row that are not missing. */
  forEachIn(row: number, visit: (value: number | string, column: number) => void): void {
    const { names, values, labels } = this.data;
    for (let column = 0, at = row * names.length; column < names.length; column++, at++)
      if (!Number.isNaN(values[at])) visit(labels ? labels[values[at]] : values[at], column);
  }

  /** One row as an object by name. */
  objectOf(row: number): Record<string, number | string> {
    const entries: [string, number | string][] = [];
    this.forEachIn(row, (value, column) => entries.push([this.data.names[column], value]));
    return Object.fromEntries(entries);
  }
}

/** A value of one asset from some date on. Null takes its value away. */
export interface Change {
  readonly date: string;
  readonly name: string;
  readonly value: number | string | null;
}

/**
 * The table of `changes`, with a row for each of `dates`. With `accumulates` an asset keeps its value until its own
 * next change, and otherwise each row has only the changes of its date.
 */
export function tableOfChanges(
  changes: readonly Change[],
  dates: readonly string[],
  accumulates: boolean,
): AssetTableData {
  const placeIn = <T>(places: Map<T, number>, key: T): number =>
    places.get(key) ?? places.set(key, places.size).size - 1;
  const columns = new Map<string, number>();
  const rows = new Map(dates.map((date) => [date, [] as Change[]]));
  for (const change of changes) {
    placeIn(columns, change.name);
    rows.get(change.date)?.push(change);
  }
  const labels = changes.some(({ value }) => typeof value === 'string')
    ? new Map<string | number, number>()
    : null;
  const width = columns.size;
  const values = new Float64Array(dates.length * width).fill(NaN);
  dates.forEach((date, row) => {
    if (accumulates && row > 0) values.copyWithin(row * width, (row - 1) * width, row * width);
    for (const { name, value } of rows.get(date) ?? [])
      values[row * width + placeIn(columns, name)] =
        value === null ? NaN : labels ? placeIn(labels, value) : Number(value);
  });
  return { names: [...columns.keys()], dates, values, ...(labels && { labels: [...labels.keys()] }) };
}

/** The warnings about gaps in the files that dated rows were read from, for when those rows are used as weights. */
export const gapWarningsOfRows = new WeakMap<object, readonly Warning[]>();
