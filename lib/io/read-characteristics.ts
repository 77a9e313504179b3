import { quote, TdccError } from '../base/errors';
import { parseOptions } from '../base/options';
import type { Characteristics } from '../series/characteristics';
import { firstRepeated } from '../series/layout';
import { isMissingCode } from '../series/unit';
import { unreadable, withFile } from './bytes/load';
import { pathOf } from './bytes/paths';
import { writtenDate } from './cells/date-forms';
import { unescapeLabel } from './cells/labels';
import { decimalOf, isInteger, isMissing, isNumber, parseNumber } from './cells/numbers';
import type { Rows } from './cells/rows';
import { openRows } from './cells/sheet';
import { isDateName } from './cells/vocabulary';
import { type TextOptions, textOptions } from './read-options';
import { enterRow } from './table/columns';
import { readDates } from './table/date-column';

/** A header and its rows, as text. Titles and notes, which have one cell, are passed over. */
function readRecords(rows: Rows): { header: string[]; records: string[][]; positions: number[] } {
  const lines: { position: number; cells: string[]; count: number }[] = [];
  for (rows.seek(0); rows.advance();) {
    const cells = rows.cells().map(unescapeLabel);
    const count = cells.filter((cell) => cell !== '').length;
    if (count > 1) lines.push({ position: rows.position, cells, count });
  }
  const usual = lines.at(lines.length >> 1)?.count ?? 0;
  const top = lines.findIndex(({ count }) => count >= usual - 1 && 2 * count > usual);
  if (top < 0 || top === lines.length - 1)
    throw unreadable('No table was found. Give a header, and then a row for each stock.');
  const header = lines[top].cells
    .slice(0, lines[top].cells.findLastIndex((cell) => cell !== '') + 1)
    .map((name, c) => name || `column ${c + 1}`);
  const repeated = firstRepeated(header);
  if (repeated !== undefined)
    throw new TdccError('DUPLICATE_ENTRY', `Two columns are named ${quote(repeated)}. Rename or remove one.`);
  const body = lines.slice(top + 1).filter(({ cells }) => cells.join() !== lines[top].cells.join());
  for (const { position } of body) enterRow(rows, position, header.length);
  return { header, records: body.map(({ cells }) => cells), positions: body.map(({ position }) => position) };
}

/** @internal */
export function parseTable(rows: Rows, options: TextOptions): Characteristics[] {
  const { header, records, positions } = readRecords(rows);
  const texts = header.map((_, c) => records.map((cells) => cells[c]));
  const present = texts.map((cells) => cells.filter((cell) => !isMissing(cell)));
  const dated = header.map(
    (name, c) =>
      present[c].length > 0 &&
      present[c].every(
        (cell) => writtenDate(cell) !== null && (!isNumber(cell) || isDateName(name) || /date/i.test(name)),
      ),
  );
  // Whole numbers stay text, since they may be codes with leading zeros.
  const numeric = present.map(
    (cells, c) => !dated[c] && 2 * cells.filter(isNumber).length > cells.length && !cells.every(isInteger),
  );
  const decimal = options.decimal ?? decimalOf(present.filter((_, c) => numeric[c]).flat(), rows.delimiter);

  const columns = texts.map((cells, c): (string | number | null)[] => {
    if (dated[c]) {
      const distinct = [...new Set(present[c])];
      const { dates } = readDates(distinct, options.dateOrder, (i) =>
        rows.line(positions[cells.indexOf(distinct[i])]),
      );
      const isoOf = new Map(distinct.map((text, i) => [text, dates[i]]));
      return cells.map((cell) => isoOf.get(cell) ?? null);
    }
    // NA is also North America, and a ticker, so it is missing only among numbers.
    if (!present[c].some(isNumber))
      return cells.map((cell) => (isMissing(cell) && cell.toUpperCase() !== 'NA' ? null : cell));
    return cells.map((cell) => {
      const value = parseNumber(cell, decimal);
      if (isMissing(cell) || isMissingCode(value)) return null;
      return numeric[c] && !Number.isNaN(value) ? value : cell;
    });
  });
  return records.map((_, r) => Object.fromEntries(header.map((name, c) => [name, columns[c][r]])));
}

/** A table for `buildStyles`, from CSV, .xlsx, Parquet or JSON: one object a row, with ISO dates and null for what is missing. */
export async function readCharacteristics(
  path: string | URL,
  options?: TextOptions,
): Promise<Characteristics[]> {
  const settings = parseOptions(textOptions, options);
  return withFile(pathOf(path), async (bytes) => parseTable(await openRows(bytes, settings), settings));
}
