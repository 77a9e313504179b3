// A small table with a row for each of some assets, and a number in it: holdings, budgets or expected returns.
import { listOf, quote, TdccError, type Warning } from '../base/errors';
import { sum } from '../linalg/vectors';
import { stockFinder } from '../series/characteristics';
import { unreadable, withFile } from './bytes/load';
import { pathOf } from './bytes/paths';
import { decimalOf, isMissing, isNumber, parseNumber } from './cells/numbers';
import type { Rows } from './cells/rows';
import { openContent, rowsIn } from './cells/sheet';
import { isTickerName, isTotal, mentionsTotal } from './cells/vocabulary';
import type { TextOptions } from './read-options';
import { usedWidth } from './table/columns';
import { findRecords, type Line, linesOf, type Records } from './table/records';
import { positionsOfStatement, withoutLotsOfSummaries } from './table/statements';

/** A row, with the name that it gives and that name's position among the assets. */
export interface EntryRow extends Line {
  readonly name: string;
  readonly entry: number | undefined;
}

export interface EntryTable extends Records {
  readonly body: readonly EntryRow[];
  readonly names: readonly string[];
  readonly nameColumn: number;
  /** The columns that hold any number. */
  readonly numeric: readonly number[];
  readonly options: TextOptions;
}

export interface EntryColumn {
  /** The column's heading, which is empty if the table has no header. */
  readonly heading: string;
  /** A number for each asset, and NaN where the table has no row for it. */
  readonly values: Float64Array;
  /** Whether the numbers had percent signs, or their heading says percent, which does not divide them. */
  readonly percent: boolean;
}

export interface EntryTableOptions extends TextOptions {
  /** Patterns for the wanted column's heading, where several hold numbers. The first that any heading matches counts. */
  readonly headings: readonly RegExp[];
  /** An example of such a heading, for a message. */
  readonly example: string;
  /** Whether a row may lack its number, and so count as absent. */
  readonly blanksAllowed?: boolean;
  /** Whether rows with other names are passed over, as in a table of a whole market. */
  readonly othersAllowed?: boolean;
}

/** The rows of a table that count, and a number for each. */
export interface Numbers {
  readonly heading: string;
  readonly percent: boolean;
  /** Each row's number, which is NaN only for an asset whose cell is blank. */
  readonly values: ReadonlyMap<EntryRow, number>;
}

const HEADER_LINES = 5;
const PERCENT_HEADING = /%|per.?cent|(?<![a-z])pct(?![a-z])/i;
// Funds write their smallest weights as <0.01%.
const TOO_SMALL_TO_SHOW = /^<\s*0[.,]0+[15]/;
// A total may be of numbers that were rounded for show.
const ROUNDING = 0.002;

/** The column that names the most assets, or else the one headed as tickers are. */
function locate(
  rows: Rows,
  find: (name: string) => number | undefined,
): { rows: Rows; lines: Line[]; nameColumn: number; matches: number; warnings: Warning[] } {
  const { lines, warnings } = positionsOfStatement(linesOf(rows));
  const counts = new Int32Array(lines.reduce((most, { cells }) => Math.max(most, cells.length), 1));
  for (const { cells } of lines) cells.forEach((cell, c) => (counts[c] += Number(find(cell) !== undefined)));
  const matches = counts.reduce((most, count) => Math.max(most, count));
  const headed = lines
    .map(({ cells }) => cells.findIndex(isTickerName))
    .find((c) => c >= 0 && counts[c] === matches);
  return { rows, lines, nameColumn: headed ?? counts.indexOf(matches), matches, warnings };
}

/** Calls `read` on the table, in the sheet that names the most assets. A table with a column for each is a `SHAPE_MISMATCH`. */
export function withEntryTable<Result>(
  path: string,
  names: readonly string[],
  options: TextOptions & { example: string },
  read: (table: EntryTable) => Result,
): Promise<Result> {
  const exactly = stockFinder(names);
  // Brokers mark a ticker that has a footnote.
  const find = (name: string): number | undefined =>
    exactly(name) ?? (name.endsWith('*') ? exactly(name.replace(/\s*\*+$/, '')) : undefined);
  const wanted = `under a header such as: entry,${options.example}`;
  return withFile(pathOf(path), async (bytes) => {
    const content = await openContent(bytes, options);
    const sheets = new Set([
      rowsIn(content),
      ...('sheets' in content ? content.sheets.map(({ rows }) => rows) : []),
    ]);
    const { rows, lines, nameColumn, matches, warnings } = Array.from(sheets, (own) =>
      locate(own, find),
    ).reduce((best, own) => (own.matches > best.matches ? own : best));
    const across = lines
      .slice(0, HEADER_LINES)
      .map(({ cells }) => new Set(cells.flatMap((cell) => find(cell) ?? [])).size);
    if (Math.max(...across) > Math.max(1, matches))
      throw new TdccError('SHAPE_MISMATCH', `Its assets run across the top. Give a row for each, ${wanted}`);
    const nameIn = ({ cells }: Line): string => cells.at(nameColumn) ?? '';
    const records = findRecords(rows, lines, (line) => find(nameIn(line)) !== undefined);
    const body = withoutLotsOfSummaries(records.body).map((line) => ({
      ...line,
      name: nameIn(line),
      entry: find(nameIn(line)),
    }));
    if (body.length === 0) throw unreadable(`It has no row with a name and a number. Give them ${wanted}`);
    // Headings may be typed in full-width letters and brackets.
    const header = records.header.map((name) => name.normalize('NFKC'));
    const width =
      header.length > 0
        ? Math.max(header.length, 2)
        : body.reduce((most, { cells }) => Math.max(most, cells.length), 0);
    const long = body.find(({ cells }) => usedWidth(cells) > width && isNumber(cells[width] ?? ''));
    if (long)
      throw new TdccError(
        'RAGGED_ROWS',
        `Line ${rows.line(long.position)} has more cells than the header's ${width}. Quote any cell that holds the delimiter.`,
      );
    const numeric = [...Array(width).keys()].filter(
      (c) => c !== nameColumn && body.some(({ cells }) => isNumber(cells.at(c) ?? '')),
    );
    return read({
      ...records,
      header,
      warnings: [...content.warnings, ...warnings, ...records.warnings],
      body,
      names,
      nameColumn,
      numeric,
      options,
    });
  });
}

/** The columns of numbers whose headings match the first of `headings` that any does. */
export function columnsHeaded({ header, numeric }: EntryTable, headings: readonly RegExp[]): number[] {
  return (
    headings
      .map((pattern) => numeric.filter((c) => pattern.test(header[c] ?? '')))
      .find(({ length }) => length > 0) ?? []
  );
}

export function valueColumn(table: EntryTable, headings: readonly RegExp[], example: string): number {
  const named = columnsHeaded(table, [...headings, /^/]);
  if (named.length === 1) return named[0];
  if (named.length === 0)
    throw unreadable(
      `No column holds numbers. Give a row for each asset, under a header such as: entry,${example}`,
    );
  throw new TdccError(
    'AMBIGUOUS_FILE',
    `Several columns could hold the numbers: ${listOf(named.map((c) => quote(table.header[c] || `column ${c + 1}`)))}. Head just one of them ${example}.`,
  );
}

/**
 * Rows that sum up others. One that is only called Total needs no proof. One with no name, or with a longer one such as
 * Total Equities, must match the rows next to it or all the others, since Total is also in the names of securities.
 */
function totalsAmong(values: ReadonlyMap<EntryRow, number>): Set<EntryRow> {
  const all = [...values.keys()];
  const mayBeTotal = ({ name, cells, entry }: EntryRow): boolean => {
    const words = cells.filter((cell) => !isMissing(cell) && !isNumber(cell));
    return (
      entry === undefined &&
      (isMissing(name) ? words.length === 0 || words.some(mentionsTotal) : mentionsTotal(name))
    );
  };
  const marks = [...all.keys()].filter((r) => mayBeTotal(all[r]));
  const parts = all.map((row, r) => (marks.includes(r) ? 0 : (values.get(row) ?? 0) || 0));
  const totals = marks.filter((r, m) => {
    const [row, value] = [all[r], values.get(all[r]) ?? NaN];
    if ((isMissing(row.name) ? row.cells : [row.name]).some(isTotal)) return true;
    const runs = [
      parts,
      parts.slice(0, r),
      ...marks.slice(Math.max(0, m - 3), m).map((from) => parts.slice(from, r)),
      parts.slice(r, marks[m + 1]),
    ];
    return runs.some((run) => Math.abs(sum(run) - value) <= ROUNDING * Math.abs(value));
  });
  return new Set(totals.map((r) => all[r]));
}

/** The decimal mark of a column, which the other columns of numbers settle where it cannot. */
export function decimalIn({ rows, body, numeric, options }: EntryTable, column: number): '.' | ',' {
  const cellsIn = (columns: readonly number[]): string[] =>
    columns.flatMap((c) => (rows.storesNumbers(c) ? [] : body.map(({ cells }) => cells.at(c) ?? '')));
  return options.decimal ?? decimalOf(cellsIn([column]), rows.delimiter, cellsIn(numeric));
}

/**
 * Reads a column's numbers. Totals are left out, and so are rows with neither an asset nor a number, such as titles
 * and footnotes.
 */
export function numbersIn(table: EntryTable, column: number): Numbers {
  const { rows, header, body } = table;
  const textOf = ({ cells }: Line): string => (cells.at(column) ?? '').replace(TOO_SMALL_TO_SHOW, '0');
  const decimal = decimalIn(table, column);
  const last = body.findLastIndex((row) => row.entry !== undefined || isNumber(textOf(row)));
  const values = new Map<EntryRow, number>();
  for (const row of body.slice(0, last + 1)) {
    const value = parseNumber(textOf(row), rows.storesNumbers(column) ? '.' : decimal);
    if (Number.isFinite(value) || (row.entry !== undefined && isMissing(textOf(row)))) values.set(row, value);
    else if (!isMissing(textOf(row)) && (row.entry !== undefined || /\d/.test(textOf(row))))
      throw notANumber(rows, row, textOf(row));
  }
  for (const total of totalsAmong(values)) values.delete(total);
  const texts = [...values].flatMap(([row, value]) => (value ? textOf(row) : []));
  const signed = texts.filter((text) => text.includes('%')).length;
  if (signed > 0 && signed < texts.length)
    throw new TdccError(
      'AMBIGUOUS_FILE',
      'Only some of the numbers have a percent sign, so their units may differ. Write them all in one way.',
    );
  const heading = header.at(column) ?? '';
  return { heading, values, percent: signed > 0 || PERCENT_HEADING.test(heading) };
}

export function notANumber(rows: Rows, { position, name }: EntryRow, text: string): TdccError {
  return unreadable(
    `Line ${rows.line(position)}: ${quote(text)} is not a number. Give ${quote(name)} one, or remove the row.`,
  );
}

export function unknownName(
  { rows, names }: EntryTable,
  { position, name }: EntryRow,
  remedy: string,
): TdccError {
  return new TdccError(
    'INVALID_INPUT',
    `Line ${rows.line(position)}: ${quote(name)} is none of the assets (${listOf(names.map(quote), 3)}). ${remedy}`,
  );
}

/**
 * Reads a number for each asset. A name that is none of `names` is an error, and a table with a column for each
 * asset is a `SHAPE_MISMATCH`.
 */
export function readEntryTable(
  path: string,
  names: readonly string[],
  options: EntryTableOptions,
): Promise<EntryColumn> {
  return withEntryTable(path, names, options, (table) => {
    const { othersAllowed, blanksAllowed, headings, example } = options;
    const body = table.body.filter(({ entry }) => entry !== undefined || !othersAllowed);
    const column = valueColumn(table, headings, example);
    const { heading, percent, values: found } = numbersIn({ ...table, body }, column);
    const values = new Float64Array(names.length).fill(NaN);
    for (const [row, value] of found) {
      if (row.entry === undefined) throw unknownName(table, row, 'Correct it, or remove the row.');
      if (Number.isNaN(value) && blanksAllowed) continue;
      if (!Number.isNaN(values[row.entry]))
        throw new TdccError(
          'DUPLICATE_ENTRY',
          `Line ${table.rows.line(row.position)}: ${quote(row.name)} has a row already. Merge the two.`,
        );
      if (Number.isNaN(value)) throw notANumber(table.rows, row, row.cells.at(column) ?? '');
      values[row.entry] = value;
    }
    return { heading, values, percent };
  });
}
