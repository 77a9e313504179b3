// Opens a file of any format as sheets of rows, finding the encoding and the delimiter.
import { listOf, quote, type Warning } from '../../base/errors';
import { runOnWorker } from '../../parallel/workers';
import type { Source } from '../../series/source';
import { checkKnownFormat } from '../bytes/formats';
import { type Part, startsWith, unreadable } from '../bytes/load';
import { toUtf8 } from '../bytes/text-encoding';
import type { TextOptions } from '../read-options';
import { isNpy, nestedArray, type NumberArray, readNpy } from './arrays';
import { writtenDate } from './date-forms';
import { readJson } from './json';
import { isNumber } from './numbers';
import { joinRows } from './parts';
import type { Rows } from './rows';
import { TextRows } from './text-rows';
import { TypedRows, type TypedTable } from './typed-rows';
import { isDateName, isField } from './vocabulary';
import type { Wishes } from './wanted-columns';

export interface Sheet {
  /** The sheet's name, which is empty outside a workbook. */
  name: string;
  rows: Rows;
}

/** What a file holds: sheets of cells, or an array of numbers that has no need of them. */
export type Content = Pick<Source, 'format' | 'encoding'> & {
  warnings: Warning[];
  /** Whether `table` has been used up, on a file within an archive. */
  tableUsed?: boolean;
} & ({ sheets: Sheet[] } | { array: NumberArray });

// The delimiters stand in order of preference, which settles a tie.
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
  const lines = sampleRows(new TextRows(text, '\t'), SAMPLE_CELLS);
  const whole = lines.map(({ cells }) => cells);
  const step = Math.ceil(lines.length / SCORED_ROWS);
  const splitBy = (delimiter: string): string[][] => {
    const rows = new TextRows(text, delimiter);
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
    const isAbsent =
      delimiter !== '\t' && !whole.some((cells) => cells.some((cell) => cell.includes(delimiter)));
    if (isAbsent || (delimiter === ' ' && 2 * marked > whole.length))
      return { score: -1, digits: 0, splitsMost: false };
    const sample = splitBy(delimiter);
    const readable = sample.flat().filter((cell) => isNumber(cell) || writtenDate(cell) !== null);
    const widths = sample.map((cells) => cells.length);
    const split = widths.filter((width) => width > 1 && width === widths[widths.length >> 1]).length;
    return {
      score: delimiter === ' ' ? 0.9 * readable.length : readable.length + split / 2,
      digits: readable.join('').replace(/\D/g, '').length,
      splitsMost: delimiter !== ' ' && 3 * widths.filter((width) => width > 1).length > widths.length,
    };
  });
  // Commas within numbers cut them into more numbers, but leave fewer of the digits readable.
  const comma = scores[DELIMITERS.indexOf(',')];
  if (scores.some(({ digits, splitsMost }) => splitsMost && digits > comma.digits)) comma.score = -1;
  return DELIMITERS[scores.findIndex(({ score }) => scores.every((other) => score >= other.score))];
}

/** `wishes` say what a panel will be made of, so that a typed file's other columns need not be decoded. */
type OpenOptions = TextOptions & { table?: number | string; wishes?: Wishes };

interface Typed {
  table: TypedTable;
  /** The names of the columns that hold lists or records. */
  nested: string[];
  warnings: Warning[];
}

function fromTyped({ table, nested, warnings }: Typed): { sheets: Sheet[]; warnings: Warning[] } {
  const message = `Columns of lists or records left out: ${listOf(nested.map(quote))}.`;
  return {
    sheets: [{ name: '', rows: new TypedRows(table) }],
    warnings: nested.length > 0 ? [...warnings, { code: 'COLUMNS_SKIPPED', message }] : warnings,
  };
}

function openText(bytes: Buffer, options: OpenOptions): Content {
  const { text, ...decoded } = toUtf8(bytes, options.encoding, (word) => isDateName(word) || isField(word));
  const json = options.delimiter === undefined ? readJson(text, options.wishes !== undefined) : undefined;
  if (json === undefined)
    return {
      ...decoded,
      format: 'text',
      sheets: [{ name: '', rows: new TextRows(text, options.delimiter ?? delimiterOf(text)) }],
    };
  return {
    ...decoded,
    format: 'json',
    ...('tensor' in json ? { array: nestedArray(json.tensor) } : fromTyped({ ...decoded, ...json })),
  };
}

function isParquet({ bytes }: Pick<Part, 'bytes'>): boolean {
  return startsWith(bytes, 'PAR1') && bytes.subarray(0, 4096).some((byte) => byte < 9);
}

async function openParquet(parts: readonly Part[], { wishes }: OpenOptions): Promise<Content> {
  const typed = await runOnWorker<Typed>(
    () => require.resolve('./parquet-worker'),
    { parts, wishes },
    { threads: 1 },
  );
  return { format: 'parquet', encoding: null, ...fromTyped(typed) };
}

async function openPlain(bytes: Buffer, options: OpenOptions): Promise<Content> {
  if (isNpy(bytes)) return { format: 'npy', encoding: null, warnings: [], array: readNpy(bytes) };
  checkKnownFormat(bytes);
  return isParquet({ bytes })
    ? openParquet([{ path: '', keys: new Map(), bytes }], options)
    : openText(bytes, options);
}

/** The parts of a dataset, as one sheet. */
export async function openParts(parts: readonly Part[], options: OpenOptions): Promise<Content> {
  if (parts.length === 0) throw unreadable('Every part of the dataset is empty. Write it again.');
  if (parts.every(isParquet)) return openParquet(parts, options);
  const contents: Content[] = [];
  for (const { bytes } of parts) contents.push(await openContent(bytes, { ...options, wishes: undefined }));
  const own = parts.map((part, p) => ({ ...part, rows: rowsIn(contents[p]) }));
  const { format, encoding, warnings } = contents[0];
  return {
    format,
    encoding,
    warnings,
    sheets: [{ name: '', rows: new TypedRows(joinRows(own), own[0].rows.delimiter) }],
  };
}

export async function openContent(bytes: Buffer, options: OpenOptions): Promise<Content> {
  if (!startsWith(bytes, 'PK\x03\x04')) return openPlain(bytes, options);
  // Loaded here, since most programs never open an archive.
  const archive = new (require('./archive') as typeof import('./archive')).Archive(bytes);
  const sheets = (require('./workbook') as typeof import('./workbook')).sheetsOf(archive);
  if (sheets)
    return {
      format: 'xlsx',
      encoding: null,
      warnings: [],
      sheets: sheets.map(({ csv, name }) => ({ name, rows: new TextRows(csv, ',') })),
    };
  const { content, chosen } = archive.member(options.table);
  return { ...(await openPlain(content, options)), tableUsed: chosen };
}

/** The first sheet that has two lines of named columns. */
export function rowsIn(content: Content): Rows {
  if ('array' in content || content.sheets.length === 0)
    throw unreadable('It has no table with names. Give CSV, .xlsx, Parquet or JSON records.');
  const hasTable = ({ rows }: Sheet): boolean =>
    sampleRows(rows, SAMPLE_CELLS).filter(({ cells }) => cells.filter(Boolean).length > 1).length > 1;
  return (content.sheets.find(hasTable) ?? content.sheets[0]).rows;
}
