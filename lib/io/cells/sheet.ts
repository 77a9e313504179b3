// Opens a file of any format as sheets of rows, finding the encoding and the delimiter.
import type { Warning } from '../../base/errors';
import { runOnWorker } from '../../parallel/workers';
import type { Source } from '../../series/source';
import { checkKnownFormat } from '../bytes/formats';
import { startsWith, unreadable } from '../bytes/load';
import { toUtf8 } from '../bytes/text-encoding';
import type { TextOptions } from '../read-options';
import { isNpy, nestedArray, type NumberArray, readNpy } from './arrays';
import { writtenDate } from './date-forms';
import { jsonAsCsv, parseJson } from './json';
import { isNumber } from './numbers';
import { Rows } from './rows';
import { isDateName, isField } from './vocabulary';

export interface Sheet {
  /** Empty outside a workbook. */
  name: string;
  rows: Rows;
}

/** What a file holds: sheets of cells, or an array of numbers that has no need of them. */
export type Content = Pick<Source, 'format' | 'encoding'> & {
  warnings: Warning[];
  /** Whether `table` has been used up, on a file within an archive. */
  tableUsed?: boolean;
} & ({ sheets: Sheet[] } | { array: NumberArray });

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

const asSheet = (csv: Buffer, name = ''): Sheet => ({ name, rows: new Rows(csv, ',') });

function openText(bytes: Buffer, options: TextOptions): Content {
  const { text, ...decoded } = toUtf8(bytes, options.encoding, (word) => isDateName(word) || isField(word));
  const json = options.delimiter === undefined ? parseJson(text) : undefined;
  if (json === undefined)
    return {
      ...decoded,
      format: 'text',
      sheets: [{ name: '', rows: new Rows(text, options.delimiter ?? delimiterOf(text)) }],
    };
  const isTensor = Array.isArray(json) && Array.isArray(json[0]) && Array.isArray(json[0][0]);
  return {
    ...decoded,
    format: 'json',
    ...(isTensor ? { array: nestedArray(json) } : { sheets: [asSheet(jsonAsCsv(json))] }),
  };
}

async function openPlain(bytes: Buffer, options: TextOptions): Promise<Content> {
  if (isNpy(bytes)) return { format: 'npy', encoding: null, warnings: [], array: readNpy(bytes) };
  checkKnownFormat(bytes);
  if (!startsWith(bytes, 'PAR1') || !bytes.subarray(0, 4096).some((byte) => byte < 9))
    return openText(bytes, options);
  const pieces = await runOnWorker<string[]>(() => require.resolve('./parquet-worker'), bytes, {
    threads: 1,
  });
  return {
    format: 'parquet',
    encoding: null,
    warnings: [],
    sheets: [asSheet(Buffer.concat(pieces.map((piece) => Buffer.from(piece))))],
  };
}

export async function openContent(
  bytes: Buffer,
  options: TextOptions & { table?: number | string },
): Promise<Content> {
  if (!startsWith(bytes, 'PK\x03\x04')) return openPlain(bytes, options);
  // Loaded here, since most programs never open an archive.
  const archive = new (require('./archive') as typeof import('./archive')).Archive(bytes);
  const sheets = (require('./workbook') as typeof import('./workbook')).sheetsOf(archive);
  if (sheets)
    return {
      format: 'xlsx',
      encoding: null,
      warnings: [],
      sheets: sheets.map(({ csv, name }) => asSheet(csv, name)),
    };
  const { content, chosen } = archive.member(options.table);
  return { ...(await openPlain(content, options)), tableUsed: chosen };
}

/** For a table with named columns: the rows of the first sheet that has two lines of them. */
export async function openRows(bytes: Buffer, options: TextOptions): Promise<Rows> {
  return rowsIn(await openContent(bytes, options));
}

export function rowsIn(content: Content): Rows {
  if ('array' in content || content.sheets.length === 0)
    throw unreadable('It has no table with names. Give CSV, .xlsx, Parquet or JSON records.');
  const hasTable = ({ rows }: Sheet): boolean =>
    sampleRows(rows, SAMPLE_CELLS).filter(({ cells }) => cells.filter(Boolean).length > 1).length > 1;
  return (content.sheets.find(hasTable) ?? content.sheets[0]).rows;
}
