// A table with a row for each of some assets, among titles, totals and notes.
import { counted, listOf, quote, TdccError, type Warning } from '../../base/errors';
import { sum } from '../../linalg/vectors';
import { finderOf } from '../../series/names';
import { MEMBER, type Role } from '../../series/roles';
import { unreadable } from '../bytes/load';
import { decimalOf, isMissing, isNumber, parseNumber } from '../cells/numbers';
import type { Rows } from '../cells/rows';
import { isAssetHeading, isTickerName, isTotal, mentionsTotal } from '../cells/vocabulary';
import type { TextOptions } from '../read-options';
import { usedWidth } from '../table/columns';
import { readDates } from '../table/date-column';
import { findRecords, isValue, type Line, type Records } from '../table/records';
import { filled, isComment, isDate } from '../table/row-kinds';
import { positionsOfStatement, withoutLotsOfSummaries } from '../table/statements';
import { markColumn, truthOf, valueColumn, type ValueColumns } from './columns';
import { allLinesOf, assetsByColumn, type OpenTable, sectionIn } from './open';
import { listsTransactions } from './transactions';

/** A row, with the name that it gives and that name's position among the assets. */
export interface EntryRow extends Line {
  readonly name: string;
  readonly entry: number | undefined;
}

export interface EntryTable extends Records, ValueColumns {
  readonly body: readonly EntryRow[];
  readonly names: readonly string[];
  readonly nameColumn: number;
  readonly options: TextOptions;
}

/** The rows of a table that count, and a number for each. */
export interface Numbers {
  readonly heading: string;
  readonly hasPercentSigns: boolean;
  /** Each row's number, which is NaN only for an asset whose cell is blank. */
  readonly values: ReadonlyMap<EntryRow, number>;
}

const HEADER_LINES = 5;
// Funds write their smallest weights as <0.01%.
const TOO_SMALL_TO_SHOW = /^<\s*0[.,]0+[15]/;
// A company's name has a few words, and a note has more, or a colon after its first.
const NOTE = /(\s\S+){4}|:(\s|$)/;
// A total may be of numbers that were rounded for show.
const ROUNDING = 0.002;

/** The column that names the most assets, or else the one headed as tickers are. */
function nameColumnOf(
  lines: readonly Line[],
  names: readonly string[],
): { nameColumn: number; matches: number } {
  const counts = assetsByColumn(lines, names);
  const matches = counts.reduce((most, count) => Math.max(most, count), 0);
  const headed = lines
    .map(({ cells }) => cells.findIndex(isTickerName))
    .find((c) => c >= 0 && (counts.at(c) ?? 0) === matches);
  return { nameColumn: headed ?? Math.max(0, counts.indexOf(matches)), matches };
}

/** A list's header and rows. It needs no numbers, and may be one column, or one line of names. */
function listIn(
  rows: Rows,
  lines: readonly Line[],
  nameColumn: number,
  isKnown: (line: Line) => boolean,
): Records {
  const firstKnown = lines.findIndex(isKnown);
  const above = lines.slice(0, firstKnown < 0 ? undefined : firstKnown);
  const headed = above.findLastIndex(({ cells }) => isAssetHeading(cells.at(nameColumn) ?? ''));
  // Under no known heading, the header is the first line that is as wide as the rows.
  const width = filled(lines[Math.max(0, firstKnown)].cells).length;
  const top =
    headed >= 0
      ? headed
      : above.findIndex(({ cells }) => filled(cells).length >= width && !cells.some(isValue));
  const isRow = (line: Line): boolean =>
    isKnown(line) ||
    (!isMissing(line.cells.at(nameColumn) ?? '') &&
      !isComment(line.cells) &&
      !NOTE.test(line.cells[nameColumn]) &&
      !isTotal(line.cells[nameColumn]));
  return {
    rows,
    header: top < 0 ? [] : lines[top].cells,
    body: lines.slice(top + 1).filter(isRow),
    warnings: [],
  };
}

/** Finds the table's header and rows. A table with a column for each asset is a `SHAPE_MISMATCH`. */
export function entryTableOf(opened: OpenTable): EntryTable {
  const { names, role, options, column } = opened;
  const section = sectionIn(opened);
  const { rows } = section;
  const wanted = `under a header such as: entry,${role.name}`;
  if (role.unit === 'share' && listsTransactions(section))
    throw new TdccError(
      'INVALID_INPUT',
      `It lists transactions, and not what is held. Give the positions, ${wanted}`,
    );
  const statement = positionsOfStatement(allLinesOf(opened));
  const isOneLine =
    role.isMark &&
    statement.lines.length === 1 &&
    !statement.lines[0].cells.some((cell) => /^(0|1|\d*\.\d+)$/.test(cell));
  const lines = isOneLine
    ? statement.lines.flatMap(({ position, cells }) => cells.map((cell) => ({ position, cells: [cell] })))
    : statement.lines;
  if (lines.length === 0) throw unreadable(`It is empty. Give a row for each asset, ${wanted}`);
  const find = finderOf(names);
  const { nameColumn, matches } = nameColumnOf(lines, names);
  const across = lines
    .slice(0, HEADER_LINES)
    .map(({ cells }) => new Set(cells.flatMap((cell) => find(cell) ?? [])).size);
  if (Math.max(...across) > Math.max(1, matches))
    throw new TdccError('SHAPE_MISMATCH', `Its assets run across the top. Give a row for each, ${wanted}`);
  const nameIn = ({ cells }: Line): string => cells.at(nameColumn) ?? '';
  const isKnown = (line: Line): boolean => find(nameIn(line)) !== undefined;
  const records = role.isMark ? listIn(rows, lines, nameColumn, isKnown) : findRecords(rows, lines, isKnown);
  const body = withoutLotsOfSummaries(records.body).map((line) => ({
    ...line,
    name: nameIn(line),
    entry: find(nameIn(line)),
  }));
  if (body.length === 0 && !role.isMark)
    throw unreadable(`It has no row with a name and a number. Give them ${wanted}`);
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
  const warnings = [...opened.warnings, ...statement.warnings, ...records.warnings];
  return { rows, header, body, warnings, names, nameColumn, numeric, column, options };
}

/** The date in each asset's row, under that heading. Null where the dates cannot be read for certain. */
export function datesOfRows(
  { header, body, options }: EntryTable,
  heading: string | undefined,
): Map<number, string> | null {
  const column = header.indexOf(heading?.normalize('NFKC') ?? '');
  const dated = body.filter(({ entry, cells }) => entry !== undefined && isDate(cells[column] ?? '', true));
  const texts = [...new Set(dated.map(({ cells }) => cells[column]))];
  if (texts.length === 0) return null;
  try {
    const { dates } = readDates(texts, options.dateOrder, () => 0, true);
    return new Map(dated.map(({ entry = 0, cells }) => [entry, dates[texts.indexOf(cells[column])]]));
  } catch (error) {
    if (error instanceof TdccError) return null;
    throw error;
  }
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
  return { heading, values, hasPercentSigns: signed > 0 };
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

/** Each row's mark: 1 for being listed, or else what the column says. */
function marksIn(table: EntryTable, role: Role): Numbers {
  const { header, body, nameColumn } = table;
  const column = markColumn(table, role, [nameColumn]);
  if (column !== null && table.numeric.includes(column)) return numbersIn(table, column);
  const markOf = (row: EntryRow): number => {
    const text = column === null ? 'true' : (row.cells.at(column) ?? '');
    if (isMissing(text)) return 0;
    if (Number.isNaN(truthOf(text))) throw notANumber(table.rows, row, text);
    return truthOf(text);
  };
  const heading = column === null ? '' : header[column];
  return { heading, values: new Map(body.map((row) => [row, markOf(row)])), hasPercentSigns: false };
}

/** A number for each asset, with NaN where the table has none. `others` says what to do with a row of another name. */
export function valuesIn(
  table: EntryTable,
  role: Role,
  others: 'refuse' | 'warn' | 'pass',
): Omit<Numbers, 'values'> & { values: Float64Array; warnings: readonly Warning[] } {
  const body = table.body.filter(({ entry }) => entry !== undefined || others !== 'pass');
  const { values: found, ...numbers } = role.isMark
    ? marksIn(table, role)
    : numbersIn({ ...table, body }, valueColumn(table, role));
  const unknown = [...found.keys()].filter(({ entry }) => entry === undefined);
  if (unknown.length > 0 && (others === 'refuse' || (unknown.length === found.size && role === MEMBER)))
    throw unknownName(
      table,
      unknown[0],
      `Correct it, or ${others === 'refuse' ? 'give --ignore-unknown' : 'remove the row'}.`,
    );
  const values = new Float64Array(table.names.length).fill(NaN);
  for (const [{ entry, position, name }, value] of found) {
    if (entry === undefined || Number.isNaN(value)) continue;
    // A list may name an asset twice, as for two reasons.
    if (!Number.isNaN(values[entry]) && !(role.isMark && values[entry] === value))
      throw new TdccError(
        'DUPLICATE_ENTRY',
        `Line ${table.rows.line(position)}: ${quote(name)} has a row already. Merge the two.`,
      );
    values[entry] = value;
  }
  const message = `Left out ${counted(unknown.length, 'name')} that the series lacks: ${listOf(unknown.map(({ name }) => quote(name)))}.`;
  return {
    ...numbers,
    values,
    warnings:
      unknown.length > 0 ? [...table.warnings, { code: 'UNMATCHED_TICKERS', message }] : table.warnings,
  };
}
