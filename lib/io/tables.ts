// Finds the tables in a sheet: runs of data rows, among titles, headers, notes and empty rows.
import { listOf, quote, TdccError, type Warning } from '../errors';
import { countedDate, writtenDate } from './date-forms';
import { unreadable } from './load';
import { isInteger, isMissing, isNumber } from './numbers';
import type { Rows } from './rows';
import { LEADING_CELLS, sampleRows } from './sheet';
import { isDateName, isTickerName } from './vocabulary';

export interface Table {
  /** The rows of text just above the data: titles, and then the header. */
  heading: string[][];
  /** Where each data row starts. */
  positions: number[];
  /** In a dated file: each data row's date, as an index into `dateTexts`. */
  dateIndices: number[];
  dateTexts: Map<string, number>;
  /** Rows among or after the data that are not data. */
  strays: { position: number; cells: string[]; after: number }[];
}

const MOST_HEADING_ROWS = 12;
const SUMMARY_ROW =
  /^(grand )?(totals?|sum|mean|average|avg|median|std|stdev|min|max|count|summe|gesamt|合计|总计)\b/i;

const filled = (cells: readonly string[]): string[] => cells.filter((cell) => cell !== '');
const isComment = ([first]: readonly string[]): boolean =>
  /^(#|\/\/)/.test(first) && !isMissing(first) && first.length > 1;
const hasFractions = (cells: readonly string[]): boolean =>
  cells.some((cell) => isNumber(cell) && !isInteger(cell));

/** The column of dates, if any. `named` if a header says so, which lets day numbers count as dates. */
export function findDateColumn(rows: Rows): { column: number; named: boolean } | null {
  const sample = sampleRows(rows);
  const body = sample.filter(
    (cells) => filled(cells).length > 1 && cells.some((cell) => isNumber(cell) || writtenDate(cell) !== null),
  );
  const candidates = Array.from({ length: LEADING_CELLS }, (_, column) => {
    const named = sample.some((cells) => isDateName(cells[column] ?? ''));
    const texts = body
      .map((cells) => cells[column] ?? '')
      .filter((text) => (writtenDate(text) ?? (named ? countedDate(text) : null)) !== null);
    // Bare numbers could be prices or codes, unless they are named as dates or run one way.
    const ordered = [1, -1].some(
      (sign) =>
        texts.filter((text, r) => r > 0 && !(sign * (Number(text) - Number(texts[r - 1])) >= 0)).length <=
        texts.length / 8,
    );
    const code = sample.some((cells) => isTickerName(cells[column] ?? ''));
    const believable =
      named ||
      !texts.every(isNumber) ||
      (!code &&
        (ordered || texts.every((text) => text.length === 8)) &&
        (column === 0 || texts[0]?.length > 4));
    return { column, named, likely: believable && texts.length > 0 && texts.length >= 0.5 * body.length };
  }).filter(({ likely }) => likely);
  return candidates.find(({ named }) => named) ?? candidates.at(0) ?? null;
}

function isUndatedData(cells: readonly string[]): boolean {
  const values = filled(cells);
  return (
    !isComment(cells) &&
    2 * values.filter((cell) => isNumber(cell) || isMissing(cell)).length >=
      values.length + Number(!values.some(isNumber))
  );
}

/** Whether the last rows of text begin another table, and do not merely interrupt this one. */
function startsTable(heading: readonly string[][], table: Table): boolean {
  const header =
    heading.findLast((cells) => filled(cells).length > 1) ??
    heading.findLast(
      (cells) => cells.length === 1 && table.heading.at(-1)?.length === 1 && heading.length > 1,
    );
  if (
    table.heading.length === 0 &&
    table.positions.length <= 2 &&
    heading.length > 0 &&
    !hasFractions(heading.flat())
  )
    return true;
  if (header === undefined || isComment(header) || hasFractions(header)) return false;
  // The same header again, with no title, is where two exports were joined.
  return !heading.every((cells) => table.heading.some((known) => known.join() === cells.join()));
}

export function findTables(rows: Rows, dates: { column: number; named: boolean } | null): Table[] {
  const tables: Table[] = [];
  let between: Table['strays'] = [];
  const closeGap = (table: Table | undefined): void => {
    for (const stray of between)
      if (!isComment(stray.cells) && !table?.heading.some((known) => known.join() === stray.cells.join()))
        table?.strays.push(stray);
    between = [];
  };

  for (rows.seek(0); rows.advance(dates ? dates.column + 2 : LEADING_CELLS);) {
    let table = tables.at(-1);
    const date = dates ? rows.text(dates.column) : '';
    const isData = dates
      ? (table?.dateTexts.has(date) === true ||
          (writtenDate(date) ?? (dates.named ? countedDate(date) : null)) !== null) &&
        (rows.count > 1 || table !== undefined)
      : (!Number.isNaN(rows.plainNumber(Math.min(rows.count, 2) - 1, 0x2e)) &&
          table !== undefined &&
          between.length === 0) ||
        isUndatedData(rows.cells(LEADING_CELLS));
    if (!isData) {
      const cells = rows.moveTo(rows.position).cells();
      if (filled(cells).length > 0)
        between.push({ position: rows.position, cells, after: table?.positions.length ?? 0 });
      continue;
    }

    if (table === undefined || between.length > 0) {
      const heading = between.slice(-MOST_HEADING_ROWS).map(({ cells }) => cells);
      if (table === undefined || startsTable(heading, table)) {
        between = between.filter(({ cells }) => hasFractions(cells));
        closeGap(table);
        // A date or a number among the titles is not a table.
        if (table?.heading.length === 0 && table.positions.length <= 2) tables.pop();
        tables.push((table = { heading, positions: [], dateIndices: [], dateTexts: new Map(), strays: [] }));
      }
      closeGap(table);
    }
    table.positions.push(rows.position);
    if (dates) {
      if (!table.dateTexts.has(date)) table.dateTexts.set(date, table.dateTexts.size);
      table.dateIndices.push(table.dateTexts.get(date) ?? 0);
    }
  }
  closeGap(tables.at(-1));
  return tables;
}

export function titleOf({ heading }: Table): string {
  const titles = heading.filter(
    (cells, r) =>
      filled(cells).length === 1 && heading.slice(r + 1).some((below) => filled(below).length > 1),
  );
  return filled(titles.at(-1) ?? []).join('');
}

export function chooseTable(tables: readonly Table[], wanted: number | string | undefined): number {
  if (tables.length === 0)
    throw unreadable(
      'No rows of numbers were found. Give a table with a row for each date, and check delimiter (--delimiter).',
    );
  const squeeze = (text: string): string => text.toLowerCase().replace(/\s+/g, ' ').trim();
  const matches = [...tables.keys()].filter((i) =>
    typeof wanted === 'string'
      ? squeeze(titleOf(tables[i])).includes(squeeze(wanted))
      : i + 1 === (wanted ?? 1),
  );
  if (matches.length === 1) return matches[0];
  const choices = (matches.length > 0 ? matches : [...tables.keys()]).map(
    (i) => `${i + 1} ${quote(titleOf(tables[i]))}`,
  );
  throw new TdccError(
    matches.length > 0 ? 'AMBIGUOUS_FILE' : 'INVALID_OPTION',
    `${matches.length > 0 ? 'Several tables match' : 'No table matches'} ${JSON.stringify(wanted)}. Set table (--table) to one of: ${listOf(choices, 20)}.`,
  );
}

/** A stray row with numbers is an error, unless it is a total. Other rows within the data are reported. */
export function checkStrays(
  rows: Rows,
  { strays, positions }: Table,
  dateColumn: number | undefined,
): Warning[] {
  const skipped = strays.filter(({ position, cells, after }) => {
    const numeric =
      filled(cells).length > 1 &&
      2 * cells.filter(isNumber).length >= filled(cells).length - 1 &&
      cells.some(isNumber);
    const summary = after === positions.length && SUMMARY_ROW.test(filled(cells)[0]);
    // With no dates to go by, a row left out would shift every later one.
    const shifts = dateColumn === undefined && after < positions.length;
    if ((!numeric && !shifts && !hasFractions(cells.length > 1 ? cells : [])) || summary)
      return numeric || after < positions.length;
    const line = rows.line(position);
    if (dateColumn === undefined)
      throw unreadable(
        `Line ${line}: ${quote(cells.find((cell) => !isNumber(cell) && !isMissing(cell)) ?? '')} is not a number. Correct it, or remove the row.`,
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
      message: `${skipped.length === 1 ? 'A row that is' : `${skipped.length} rows that are`} not data left out, from line ${rows.line(position)}: ${quote(filled(cells)[0])}.`,
    },
  ];
}
