// What each column of a table is: its labels from the header rows, and the kind of its cells.
import { quote, TdccError } from '../../base/errors';
import { unescapeLabel } from '../cells/labels';
import { isInteger, isMissing, isNumber, isTruth } from '../cells/numbers';
import type { Rows } from '../cells/rows';
import { isDateName, isField, isIndexName } from '../cells/vocabulary';
import { isUnits } from './row-kinds';
import type { Table } from './tables';

export interface Column {
  /** The column's position in a row. */
  cell: number;
  /** The column's label in each header row, top first. */
  labels: string[];
  name: string;
  /** The kind of the column's cells. `codes` are whole numbers beside other text, as tickers are in Tokyo. */
  kind: 'number' | 'integer' | 'codes' | 'text' | 'empty';
}

export interface Columns {
  /** The table's columns, without the dates and a row index. */
  columns: Column[];
  /** The number of cells that every row must have. */
  width: number;
  /** Whether the header runs on in empty cells, as it does where notes stand beside the table. */
  hasMargin: boolean;
  /** Columns of row numbers that have a name, which are left out. */
  indices: Column[];
}

const SAMPLE_CELLS = 20_000;

export const usedWidth = (cells: readonly string[]): number => cells.findLastIndex((cell) => cell !== '') + 1;

/** The first rows, and others spread over the table. */
function sampleOf(rows: Rows, positions: Int32Array): string[][] {
  const count = Math.max(3, Math.min(30, Math.floor(SAMPLE_CELLS / rows.moveTo(positions[0]).count)));
  const spread = Array.from({ length: count }, (_, i) =>
    Math.floor(((i + 1) * (positions.length - 1)) / count),
  );
  const chosen = new Set([...positions.slice(0, count).keys(), ...spread]);
  return [...chosen].map((r) => rows.moveTo(positions[r]).cells());
}

/** A merged cell is saved as its text and then blanks. */
function fillRight(cells: readonly string[]): string[] {
  let last = '';
  return cells.map((cell) => (last = cell || last));
}

/** The last row of the heading, and as many above it as it takes to tell the columns apart. */
function headerRows(heading: readonly string[][], width: number, dateColumn: number | undefined): string[][] {
  const labelsOf = (cells: readonly string[]): string[] =>
    cells.filter((cell, c) => cell !== '' && c !== dateColumn);
  // Under a header of several rows, pandas puts the name of the dates on a row of its own.
  const usable = heading
    // NumPy writes its header as a comment.
    .map((cells, r) =>
      r === heading.length - 1 && cells[0] === '#' && cells.length === width + 1 ? cells.slice(1) : cells,
    )
    .filter((cells) => !/^#\s/.test(cells[0]) || cells.length === width)
    .map((cells) => cells.with(0, cells[0].replace(/^#\s+/, '')))
    .filter((cells) => labelsOf(cells).length > 0);
  const isAnnotation = (cells: readonly string[], above: readonly string[]): boolean =>
    above.length === cells.length &&
    (isUnits(labelsOf(cells)) || 2 * labelsOf(cells).length < labelsOf(above).length);
  while (usable.length > 1 && isAnnotation(usable[usable.length - 1], usable[usable.length - 2]))
    usable.pop();
  const last = usable.pop();
  if (last === undefined || (width > 2 && usedWidth(last) === 1)) return [];

  const header = [last];
  const distinct = (): boolean => {
    const names = [...last.keys()]
      .filter((c) => c !== dateColumn && last[c] !== '')
      .map((c) => header.map((cells) => cells[c]).join('\n'));
    return new Set(names).size === names.length;
  };
  for (
    let above = usable.pop();
    above?.length === last.length && usedWidth(above) > 1;
    above = usable.pop()
  ) {
    // A row with a label over every column is a level of the header, even where the rows below are enough.
    const level =
      labelsOf(above).length >= labelsOf(last).length &&
      (labelsOf(above).every(isField) || labelsOf(last).every(isField));
    if (distinct() && !level) break;
    header.unshift(fillRight(above));
  }
  return header;
}

/** With no dates, a first row of distinct whole numbers above rows of fractions is a header. */
function takeNumericHeader(table: Table, rows: Rows): void {
  const [first, second] = Array.from(table.positions.subarray(0, 2), (position) =>
    rows.moveTo(position).cells(),
  );
  if (table.positions.length < 2 || table.heading.some((cells) => usedWidth(cells) > 1) || first.length < 2)
    return;
  const codes = first.filter((cell, c) => c > 0 || isNumber(cell));
  const counting = codes.every((cell, c) => Number(cell) === Number(codes[0]) + c) && Number(codes[0]) <= 1;
  const named = !isNumber(first[0]) && (first[0] === '' || !isMissing(first[0]));
  if (
    codes.every(isInteger) &&
    new Set(codes).size === codes.length &&
    !second.every(isInteger) &&
    (named || counting || codes.every((code) => code.length >= 4))
  ) {
    table.heading.push(first);
    table.positions = table.positions.subarray(1);
  }
}

function kindOf(cells: readonly string[], withTruths: boolean): Column['kind'] {
  const present = cells.filter((cell) => !isMissing(cell)).map(unescapeLabel);
  if (present.length === 0) return 'empty';
  const numbers = present.filter(isNumber);
  if (numbers.length === 0) return withTruths && present.every(isTruth) ? 'number' : 'text';
  if (!numbers.every(isInteger)) return 'number';
  return numbers.length === present.length ? 'integer' : 'codes';
}

function isRowIndex({ cell, name, kind, labels }: Column, sample: readonly string[][]): boolean {
  if (kind !== 'integer' || (cell > 1 && name !== '')) return false;
  const firstRows = sample.slice(0, 3).map((cells) => Number(cells[cell]));
  const counting = firstRows.length === 3 && firstRows.every((number, r) => number === firstRows[0] + r);
  const distinct = new Set(sample.map((cells) => cells[cell])).size === sample.length;
  // Numbers under a heading for dates are an error, unless they only count the rows.
  if (isDateName(name)) return distinct && counting && firstRows[0] <= 1;
  const named = labels.length > 0 && isIndexName(name);
  return (
    distinct &&
    ((named && (counting || name === '' || name.length > 2)) || (cell === 0 && counting && firstRows[0] <= 1))
  );
}

/** Notes beside a table lie beyond an empty column, and fill few of its rows. */
function endOfTable(header: readonly string[], sample: readonly string[][]): number {
  const widths = sample.map(usedWidth).sort((a, b) => a - b);
  const usual = widths[widths.length >> 2];
  const gap = [...header.keys()].find(
    (c) => c >= usual && header[c] === '' && sample.every((cells) => !cells[c]),
  );
  return usual > 0 && gap !== undefined && Math.max(usedWidth(header), widths[widths.length - 1]) > gap
    ? gap
    : Infinity;
}

/** Gives each column its labels and its kind. `withTruths` counts True and False as numbers. */
export function describeColumns(
  rows: Rows,
  table: Table,
  dateColumn: number | undefined,
  withTruths = false,
): Columns {
  if (dateColumn === undefined) takeNumericHeader(table, rows);
  const whole = sampleOf(rows, table.positions);
  const end = endOfTable(table.heading.at(-1) ?? [], whole);
  const [sample, heading] = [whole, table.heading].map((some) => some.map((cells) => cells.slice(0, end)));
  const bodyWidth = usedWidth(sample[0]);
  let header = headerRows(heading, bodyWidth, dateColumn);
  // R and pandas may leave the first column, of dates or row numbers, out of the header.
  const lastRow = header.at(-1) ?? [];
  const labelledRows =
    (dateColumn === 0 && !isDateName(lastRow[0] ?? '')) ||
    (sample[0][0] === '1' && sample[1]?.[0] === '2') ||
    (sample[0][0] === '0' && sample[1]?.[0] === '1');
  if (
    labelledRows &&
    lastRow[0] !== '' &&
    lastRow.length === sample[0].length - 1 &&
    sample.some((cells) => usedWidth(cells) > lastRow.length)
  )
    header = header.map((cells) => ['', ...cells]);
  const width = Math.max(
    ...(header.length > 0 ? header : sample).map(usedWidth),
    (dateColumn ?? 0) + 1,
    sample.every((cells) => isInteger(cells.at(-1) ?? '') && cells.length === lastRow.length)
      ? lastRow.length
      : 0,
  );

  const columns = Array.from({ length: width }, (_, cell): Column => {
    const labels = header.map((cells) => unescapeLabel(cells[cell] ?? ''));
    return {
      cell,
      labels,
      name: labels.at(-1) ?? '',
      kind: kindOf(
        sample.map((cells) => cells[cell] ?? ''),
        withTruths,
      ),
    };
  });
  const blank = ({ name, kind, labels }: Column): boolean =>
    name === '' && kind === 'empty' && (labels.length > 0 || sample.every((cells) => cells[0] === ''));
  return {
    columns: columns.filter(
      (column) => column.cell !== dateColumn && !blank(column) && !isRowIndex(column, sample),
    ),
    width,
    hasMargin: (table.heading.at(-1)?.length ?? 0) > width || end < Infinity,
    indices: columns.filter(
      (column) =>
        column.cell !== dateColumn && !/^(unnamed.*)?$/i.test(column.name) && isRowIndex(column, sample),
    ),
  };
}

/**
 * Moves to a data row, which must have the table's number of cells. With a margin, notes may follow them, but no
 * number straight after. Gives whether they do.
 */
export function enterRow(rows: Rows, position: number, width: number, hasMargin = false): boolean {
  rows.moveTo(position);
  let count = rows.count;
  while (count > width && rows.text(count - 1) === '') count--;
  if (count === width) return false;
  if (count > width && hasMargin && !isNumber(rows.text(width))) return true;
  throw new TdccError(
    'RAGGED_ROWS',
    `Line ${rows.line()} (${quote(rows.text(0))}) has ${count} cells, but the table has ${width} columns. Give every row the same number, and quote any cell that holds the delimiter.`,
  );
}
