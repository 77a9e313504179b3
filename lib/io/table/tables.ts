// Finds the tables in a sheet: runs of data rows, among titles, headers, notes and empty rows.
import { counted, listOf, quote, TdccError, type Warning } from '../../base/errors';
import { indicesWhere } from '../../linalg/vectors';
import { unreadable } from '../bytes/load';
import { isMissing, isNumber } from '../cells/numbers';
import type { Rows } from '../cells/rows';
import { isDateName } from '../cells/vocabulary';
import {
  type DateColumn,
  filled,
  hasFractions,
  isComment,
  isDate,
  isUndatedData,
  isUnits,
} from './row-kinds';

interface TextRow {
  position: number;
  cells: string[];
}

export interface Table {
  /** The rows of text just above the data: titles, and then the header. */
  heading: string[][];
  /** Where each data row starts. */
  positions: Int32Array;
  /** Rows among or after the data that are not data. */
  strays: TextRow[];
}

const MOST_HEADING_ROWS = 12;
// This many cells are enough to tell a row's kind.
const LEADING_CELLS = 12;
// Some vendors put the day's running prices first, under the time of day.
const CLOCK = /^\d\d?:\d\d(:\d\d)?\s?([ap]m)?$/i;

class TableFinder {
  /** The tables so far, each with the place of its first row among `positions`. */
  private readonly found: (Omit<Table, 'positions'> & { first: number })[] = [];
  /** The positions of the data rows of all the tables, which in a long file are millions. */
  private positions = new Int32Array(1024);
  private count = 0;
  private gap: TextRow[] = [];
  /** Gives 1 if the current row has a date. */
  private readonly holdsDate: () => number;

  constructor(
    private readonly rows: Rows,
    private readonly dates: DateColumn | null,
  ) {
    this.holdsDate = rows.judging(dates?.column ?? 0, (text) => Number(isDate(text, dates?.named ?? false)));
    for (rows.seek(0); rows.advance(dates ? dates.column + 2 : LEADING_CELLS);) {
      if (this.isData()) this.addData();
      else this.addText();
    }
    this.closeGap();
  }

  tables(): Table[] {
    const { found, positions, count } = this;
    return found.map(({ first, ...table }, t) => ({
      ...table,
      positions: positions.subarray(first, found.at(t + 1)?.first ?? count),
    }));
  }

  /** Whether the last table is a date or a number among the titles, which only looks like the start of one. */
  private isFalseStart(): boolean {
    const last = this.found.at(-1);
    return (
      last !== undefined &&
      this.count - last.first <= 2 &&
      last.heading.every((cells) => filled(cells).length < 2)
    );
  }

  private isData(): boolean {
    const { rows, dates } = this;
    const inTable = this.count > 0;
    if (rows.isHeader()) return false;
    if (dates) return (inTable || rows.count > 1) && this.holdsDate() === 1;
    if (inTable && this.gap.length === 0 && !Number.isNaN(rows.plainNumber(0, '.'.charCodeAt(0))))
      return true;
    const cells = rows.cells(LEADING_CELLS);
    // pandas writes "" for a missing value in a table of one column.
    if (filled(cells).length === 0) return inTable && rows.count === 1 && !rows.isEmptyLine();
    return isUndatedData(cells) && (inTable || !isUnits(filled(cells)));
  }

  private addText(): void {
    const { position } = this.rows;
    const cells = this.rows.moveTo(position).cells();
    // With one column and no dates, an empty line may be a missing value, so it is kept to be reported.
    const header = this.found.at(-1)?.heading.at(-1) ?? this.gap.at(-1)?.cells;
    const maybeMissing = this.dates === null && header?.length === 1;
    if (filled(cells).length > 0 || maybeMissing) this.gap.push({ position, cells });
  }

  private addData(): void {
    const { position } = this.rows;
    if (this.count === 0 || (this.gap.length > 0 && this.gapStartsTable())) this.startTable();
    this.closeGap();
    if (this.count === this.positions.length) {
      const full = this.positions;
      (this.positions = new Int32Array(2 * full.length)).set(full);
    }
    this.positions[this.count++] = position;
  }

  /** Whether a row holds values beside a wrong date, and is no header. */
  private isSpoiled({ cells }: TextRow): boolean {
    const date = cells[this.dates?.column ?? 0] ?? '';
    const values = filled(cells).length - 1;
    return (
      hasFractions(cells) && !isDateName(date) && values > 0 && 2 * cells.filter(isNumber).length >= values
    );
  }

  /** Whether the gap holds another table's header, and does not merely interrupt this table. */
  private gapStartsTable(): boolean {
    const table = this.found[this.found.length - 1];
    const texts = this.gap.filter(({ cells }) => filled(cells).length > 0 && !isComment(cells));
    if (texts.some((row) => this.isSpoiled(row))) return false;
    const width = this.rows.moveTo(this.rows.position).count;
    const hasHeader = texts.some(
      ({ cells }) =>
        2 * cells.filter((cell) => !isNumber(cell) && !isMissing(cell)).length >= width &&
        cells.length >= width - 1,
    );
    if (this.isFalseStart() && width > 1) return texts.some(({ cells }) => filled(cells).length > 1);
    // The same heading again is where two exports were joined.
    return hasHeader && width > 1 && !texts.every((row) => repeatsHeading(row, table));
  }

  private startTable(): void {
    if (this.isFalseStart()) this.count = this.found.pop()?.first ?? 0;
    // Numbers far above the header are the titles' own. Just above the data, they are a row of it.
    const above = this.gap.at(-1);
    const isGap = above?.cells.join('') === '' && this.rows.moveTo(this.rows.position).count === 1;
    const strays = above && (isGap || this.isSpoiled(above)) ? this.gap.splice(-1) : [];
    const heading = this.gap
      .splice(0)
      .map(({ cells }) => cells)
      .filter((cells) => filled(cells).length > 0)
      .slice(-MOST_HEADING_ROWS);
    this.found.push({ heading, strays, first: this.count });
  }

  private closeGap(): void {
    if (this.gap.length === 0) return;
    const table = this.found.at(-1);
    for (const row of this.gap.splice(0))
      if (table && !isComment(row.cells) && !repeatsHeading(row, table)) table.strays.push(row);
  }
}

function repeatsHeading({ cells }: TextRow, { heading }: Pick<Table, 'heading'>): boolean {
  return heading.some(
    (known) => known.length === cells.length && known.every((cell, c) => cell === cells[c]),
  );
}

export function findTables(rows: Rows, dates: DateColumn | null): Table[] {
  return new TableFinder(rows, dates).tables();
}

export function titleOf({ heading }: Table): string {
  const header = heading.findLastIndex((cells) => filled(cells).length > 1);
  return filled(
    heading.slice(0, Math.max(0, header)).findLast((cells) => filled(cells).length === 1) ?? [],
  ).join('');
}

export function chooseTable(titles: readonly string[], wanted: number | string): number {
  const squeeze = (text: string): string => text.toLowerCase().replace(/\s+/g, ' ').trim();
  const where = (test: (title: string, i: number) => boolean): Int32Array =>
    indicesWhere(titles.length, (i) => test(squeeze(titles[i]), i));
  const exact = where((title, i) =>
    typeof wanted === 'string' ? title === squeeze(wanted) : i + 1 === wanted,
  );
  // A sheet may be called 2024, which the command takes for a number.
  const matches =
    exact.length > 0
      ? exact
      : where((title) =>
          typeof wanted === 'string' ? title.includes(squeeze(wanted)) : title === String(wanted),
        );
  if (matches.length === 1) return matches[0];
  const choices = Array.from(
    matches.length > 0 ? matches : titles.keys(),
    (i) => `${i + 1} ${quote(titles[i])}`,
  );
  throw new TdccError(
    matches.length > 0 ? 'AMBIGUOUS_FILE' : 'INVALID_OPTION',
    `${matches.length > 0 ? 'Several tables match' : 'No table matches'} ${JSON.stringify(wanted)}. Choose one of these with table (--table), or as FILE#TABLE: ${listOf(choices, 20)}.`,
  );
}

/** A second header with no title above it may only be a stray row, so taking the first table is worth a word. */
export function untitledTableWarnings(rows: Rows, tables: readonly Table[]): Warning[] {
  if (tables.length < 2 || titleOf(tables[1]) !== '') return [];
  const message = `Only the first of ${tables.length} tables was read: a new header stands above line ${rows.line(tables[1].positions[0])}. Choose one with table (--table), or remove that row.`;
  return [{ code: 'SEVERAL_TABLES', message }];
}

/** A stray row with numbers is an error, unless it is a summary. Other rows within the data are reported. */
export function checkStrays(
  rows: Rows,
  { strays, positions }: Table,
  dateColumn: number | undefined,
): Warning[] {
  const skipped = strays.filter(({ position, cells }) => {
    const words = filled(cells);
    const inside = position < positions[positions.length - 1];
    const numeric = words.length > 1 && 2 * words.filter(isNumber).length >= words.length - 1;
    // With no dates to go by, a row of words left out would shift every later one.
    const shifts = dateColumn === undefined && inside && words.length > 0;
    const label = dateColumn === undefined ? (words[0] ?? '') : (cells[dateColumn] ?? '');
    // Below the table, a label that is nothing like a date marks a summary, in any language.
    if (CLOCK.test(label) || (!inside && !/\d.*\d.*\d/.test(label))) return numeric;
    if (!numeric && !shifts) return inside;
    const line = rows.line(position);
    if (dateColumn === undefined)
      throw unreadable(
        `Line ${line}: ${quote(words.find((cell) => !isNumber(cell) && !isMissing(cell)) ?? '')} is not a number. Correct it, or remove the row.`,
      );
    throw new TdccError(
      'INVALID_DATE',
      `Line ${line} has numbers, but ${quote(cells[dateColumn] ?? '')} is not a date. Correct it, or remove the row.`,
    );
  });
  if (skipped.length === 0) return [];
  const [{ position, cells }] = skipped;
  return [
    {
      code: 'ROWS_SKIPPED',
      message: `Left out ${counted(skipped.length, 'row')} with no data, from line ${rows.line(position)}: ${quote(filled(cells).at(0) ?? '')}.`,
    },
  ];
}
