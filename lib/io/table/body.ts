// A table that has been found and described, ready to be read in the wide or the long layout.
import { listOf, quote, TdccError } from '../../base/errors';
import { type Decimal, decimalOf } from '../cells/numbers';
import type { Rows } from '../cells/rows';
import type { ReadOptions } from '../read-options';
import { type Column, enterRow } from './columns';

export interface Body {
  rows: Rows;
  /** Where each data row starts. */
  positions: readonly number[];
  columns: readonly Column[];
  /** The number of cells in a row. */
  width: number;
  /** The distinct dates, oldest first, and each row's place among them. */
  calendar: { dates: string[]; places: Int32Array } | undefined;
  /** For a lone entry that the file does not name. */
  fallbackName: string;
  options: ReadOptions;
}

export function decimalIn({ rows, positions, width, options }: Body, columns: readonly Column[]): Decimal {
  function* cells(): Iterable<string> {
    for (const position of positions) {
      enterRow(rows, position, width);
      for (const { cell } of columns) yield rows.text(cell);
    }
  }
  return options.decimal ?? decimalOf(cells(), rows.delimiter);
}

/** The field that was asked for, or else the one that the model was fitted to, if the file has it. */
export function wantedField(
  { column, continuing }: ReadOptions,
  names: readonly string[],
): string | undefined {
  return column ?? names.find((name) => name === continuing?.origin?.column);
}

/** The position of `wanted` among `names`, in any letter case. */
export function findName(wanted: string, names: readonly string[], option: string): number {
  const at = names.includes(wanted)
    ? names.indexOf(wanted)
    : names.findIndex((name) => name.toLowerCase() === wanted.toLowerCase());
  if (at >= 0) return at;
  throw new TdccError(
    'INVALID_OPTION',
    `${option} names ${quote(wanted)}, which is not there. The choices are ${listOf([...new Set(names)].map(quote), 20)}.`,
  );
}
