// What every kind of file is read into, before it becomes a series: numbers by date and column.
import { quote, type Warning } from '../../base/errors';
import type { Mode } from '../../series/layout';
import { checkSize, rowOf, type Shape } from '../../series/shape';
import type { Source } from '../../series/source';
import { dateName } from '../../series/tensor-series';
import type { Unit } from '../../series/unit';
import type { Decimal } from '../cells/numbers';

/** A table with more columns than this is a panel of assets, unless most of its columns say otherwise. */
export const FEW_COLUMNS = 12;

export interface Panel {
  /** The values, dates × `width` and oldest first. NaN is missing. */
  values: Float64Array;
  dates: string[] | undefined;
  /** The columns' names, or undefined where the file has no header. */
  names: string[] | undefined;
  width: number;
  /** The tensor that the columns are known to fill, in row-major order. */
  tensor?: { shape: Shape; modes: readonly Partial<Mode>[]; from: Source['shapeFrom'] };
  /** Whether the numbers are prices, and whether in percent, where a field's name or percent signs say so. */
  prices?: boolean;
  percent?: boolean;
  /** The unit, and whether the returns are logarithmic, where the notes beside the file say so. */
  unit?: Unit;
  logReturns?: boolean;
  source: Pick<
    Source,
    'format' | 'encoding' | 'delimiter' | 'decimal' | 'table' | 'layout' | 'column' | 'dateFormat'
  >;
  warnings: Warning[];
}

/** A panel as the wide or the long layout gives it, with the field that it took. */
export type BodyPanel = Omit<Panel, 'source'> & {
  decimal: Decimal;
  column: string | null;
  /** Tells whether the numbers had percent signs. It refuses a mixture, so it is asked only if all the columns are kept. */
  isPercent: () => boolean;
};

export function columnName({ names }: Pick<Panel, 'names'>, column: number): string {
  return names?.[column] ?? `column ${column + 1}`;
}

/** What a message calls `values[at]`. */
export function cellName(panel: Panel, at: number): string {
  const { width, dates } = panel;
  return `${quote(columnName(panel, at % width))} on ${dateName(dates, Math.floor(at / width))}`;
}

/** Keeps the columns `order`, in place and in that order. The result is a view of `values`. */
function keepColumns(values: Float64Array, width: number, order: Int32Array): Float64Array {
  if (order.length === width && order.every((column, i) => column === i)) return values;
  const row = new Float64Array(width);
  let at = 0;
  for (let start = 0; start < values.length; start += width) {
    row.set(values.subarray(start, start + width));
    for (let i = 0; i < order.length; i++) values[at++] = row[order[i]];
  }
  return values.subarray(0, at);
}

export function withColumns(panel: Panel, order: Int32Array): Panel {
  const { names } = panel;
  return {
    ...panel,
    values: keepColumns(panel.values, panel.width, order),
    names: names && Array.from(order, (i) => names[i]),
    width: order.length,
    tensor: undefined,
  };
}

/** Keeps the given rows, in place. `rows` must be rising. */
export function withRows(panel: Panel, rows: readonly number[]): Panel {
  const { values, width, dates } = panel;
  rows.forEach((row, t) => row !== t && values.copyWithin(t * width, row * width, (row + 1) * width));
  return {
    ...panel,
    values: values.subarray(0, rows.length * width),
    dates: dates && rows.map((row) => dates[row]),
  };
}

/** A copy with more columns at its end, in which every value is `fill`. They leave no tensor. */
export function withMoreColumns(panel: Panel, added: readonly string[], fill: number): Panel {
  if (added.length === 0) return panel;
  const width = panel.width + added.length;
  const length = panel.values.length / panel.width;
  checkSize([width], length, 'The series');
  const values = new Float64Array(length * width).fill(fill);
  for (let t = 0; t < length; t++) values.set(rowOf(panel.values, t, panel.width), t * width);
  const names = Array.from({ length: panel.width }, (_, i) => columnName(panel, i));
  return { ...panel, values, width, names: [...names, ...added], tensor: undefined };
}
