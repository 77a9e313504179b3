// A table that has been found and described, ready to be read in the wide or the long layout.
import { listOf, quote, TdccError, type Warning } from '../../base/errors';
import { folded } from '../../series/names';
import { type Decimal, decimalOf } from '../cells/numbers';
import type { Rows } from '../cells/rows';
import { isField, isTickerName } from '../cells/vocabulary';
import { unreadNumbersWarnings } from '../cells/wanted-columns';
import type { ReadOptions } from '../read-options';
import { type Column, type Columns, enterRow } from './columns';
import { filled } from './row-kinds';

export interface Body extends Columns {
  rows: Rows;
  /** Where each data row starts. */
  positions: Int32Array;
  /** The distinct dates, oldest first, and each row's place among them. */
  calendar: { dates: string[]; places: Int32Array } | undefined;
  /** The name for a lone asset that the file does not name. */
  fallbackName: string;
  options: ReadOptions;
}

export function decimalIn(
  { rows, positions, width, hasMargin, options, columns: all }: Body,
  columns: readonly Column[],
): Decimal {
  function* cellsOf(some: readonly Column[]): Iterable<string> {
    const written = some.filter(({ cell }) => !rows.storesNumbers(cell));
    for (const position of written.length > 0 ? positions : []) {
      enterRow(rows, position, width, hasMargin);
      for (const { cell } of written) yield rows.text(cell);
    }
  }
  const own = new Set(columns.map(({ cell }) => cell));
  const others = all.filter(
    ({ cell, kind, name }) => kind === 'number' && !own.has(cell) && !isTickerName(name),
  );
  return options.decimal ?? decimalOf(cellsOf(columns), rows.delimiter, cellsOf(others));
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
    : names.findIndex((name) => folded(name) === folded(wanted));
  if (at >= 0) return at;
  throw new TdccError(
    'INVALID_OPTION',
    `${option} names ${quote(wanted)}, which is not there. The choices are ${listOf([...new Set(names)].map(quote), 20)}.`,
  );
}

/** Calls `visit` in each data row, with its number. It gives a warning for any notes beside them. */
export function forEachRow(
  { rows, positions, width, hasMargin }: Body,
  visit: (r: number) => void,
): Warning[] {
  let noted: number | undefined;
  for (let r = 0; r < positions.length; r++) {
    if (enterRow(rows, positions[r], width, hasMargin)) noted ??= positions[r];
    visit(r);
  }
  if (noted === undefined) return [];
  const example = filled(rows.moveTo(noted).cells().slice(width))[0];
  return [
    {
      code: 'COLUMNS_SKIPPED',
      message: `Notes beside the table left out, from line ${rows.line()}: ${quote(example)}.`,
    },
  ];
}

export function nameOf({ name, cell }: Column): string {
  return name || `column ${cell + 1}`;
}

/** Known fields beside the one that is read go without saying. Other numbers do not. */
export function unknownFieldWarnings({ columns, options }: Body, used: readonly Column[]): Warning[] {
  const cells = new Set(used.map(({ cell }) => cell));
  const others = columns.filter(
    ({ cell, kind, name, labels }) =>
      !cells.has(cell) &&
      (kind === 'number' || kind === 'integer') &&
      !labels.some(isField) &&
      !isTickerName(name),
  );
  return options.column === undefined ? unreadNumbersWarnings([...new Set(others.map(nameOf))]) : [];
}
