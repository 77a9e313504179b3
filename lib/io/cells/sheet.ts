// Opens text, a workbook or a zip archive as rows, finding the encoding and the delimiter.
import { startsWith, unreadable } from '../bytes/load';
import { toUtf8 } from '../bytes/text-encoding';
import type { TextOptions } from '../read-options';
import { writtenDate } from './date-forms';
import { isNumber } from './numbers';
import { Rows } from './rows';

export interface Sheet {
  rows: Rows;
  format: 'text' | 'xlsx';
  encoding: string | null;
}

// In order of preference, for a tie.
const DELIMITERS = ['\t', ';', ',', '|', ' '];
const SAMPLE_ROWS = 120;
const SCORED_ROWS = 24;
const SAMPLE_CELLS = 12;

/** The leading cells of the first rows that have any text. */
export function sampleRows(rows: Rows, cellCount: number): { position: number; cells: string[] }[] {
  const sample = [];
  for (rows.seek(0); sample.length < SAMPLE_ROWS && rows.advance(cellCount);) {
    const cells = rows.cells(cellCount);
    if (cells.some((cell) => cell !== '')) sample.push({ position: rows.position, cells });
  }
  return sample;
}

/** The delimiter that makes the largest share of the text into numbers and dates, or else the most cells. */
function delimiterOf(text: Buffer): string {
  const lines = sampleRows(new Rows(text, '\t'), SAMPLE_CELLS);
  const whole = lines.map(({ cells }) => cells);
  const step = Math.ceil(lines.length / SCORED_ROWS);
  const splitBy = (delimiter: string): string[][] => {
    const rows = new Rows(text, delimiter);
    return lines
      .filter((_, r) => r % step === 0)
      .map(({ position }) => rows.moveTo(position, SAMPLE_CELLS).cells(SAMPLE_CELLS));
  };
  // One column of numbers with decimal commas, under a header with no comma.
  const oneColumn = whole.every(
    (cells, r) =>
      cells.length === 1 && (/^[+-]?\d+(,\d+)?$/.test(cells[0]) || (r === 0 && !/[,;|]/.test(cells[0]))),
  );
  if (oneColumn && whole.some(([cell]) => cell.includes(','))) return '\t';

  // Spaces beside another delimiter are padding, though they may cut a date into more numbers.
  const marked = whole.filter((cells) => cells.length > 1 || /[;|]| ,|, +-?\d+\.\d+,/.test(cells[0])).length;
  const scores = DELIMITERS.map((delimiter) => {
    if (delimiter === ' ' && 2 * marked > whole.length) return -1;
    if (delimiter !== '\t' && !whole.some((cells) => cells.some((cell) => cell.includes(delimiter))))
      return -1;
    const sample = splitBy(delimiter);
    const readable = sample.flat().filter((cell) => isNumber(cell) || writtenDate(cell) !== null).length;
    const widths = sample.map((cells) => cells.length);
    const split = widths.filter((width) => width > 1 && width === widths[widths.length >> 1]).length;
    return delimiter === ' ' ? 0.9 * readable : readable + split / 2;
  });
  return DELIMITERS[scores.indexOf(Math.max(...scores))];
}

export function openSheet(file: Buffer, options: TextOptions): Sheet {
  let bytes = file;
  if (startsWith(bytes, '\xd0\xcf\x11\xe0'))
    throw unreadable('This is an old .xls workbook, or one with a password. Save it as .xlsx or CSV.');
  if (startsWith(bytes, 'PK\x03\x04')) {
    // Loaded here, since most programs never open an archive.
    const { openArchive } = require('./workbook') as typeof import('./workbook');
    const { content, isWorkbook } = openArchive(bytes);
    if (isWorkbook) return { rows: new Rows(content, ','), format: 'xlsx', encoding: null };
    bytes = content;
  }
  const { text, encoding } = toUtf8(bytes, options.encoding);
  return { rows: new Rows(text, options.delimiter ?? delimiterOf(text)), format: 'text', encoding };
}
