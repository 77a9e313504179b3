// The sheets of an .xlsx workbook, as CSV.
import { posix } from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { SaxesParser } from 'saxes';
import { checkBytes } from '../bytes/load';
import { Archive } from './archive';
import { fromSerial } from './date-forms';
import { csvCell } from './labels';

const CHUNK_BYTES = 2 ** 20;
// A workbook made on an old Mac counts days from 1904.
const DAYS_TO_1904 = 1462;
// Columns may run up to ZZZ, which is past the last that a spreadsheet has.
const MOST_COLUMNS = 26 ** 3 + 26 ** 2 + 26;
const LONGEST_GAP = { columns: 26, rows: 1000 };

type Attributes = Record<string, string | undefined>;

/** Calls `visit` as each element closes, with its own text and the names of its ancestors. */
function walk(
  xml: Buffer,
  visit: (name: string, attributes: Attributes, text: string, ancestors: readonly string[]) => void,
): void {
  if (xml.length === 0) return;
  const parser = new SaxesParser();
  const ancestors: string[] = [];
  let text = '';
  parser.on('opentag', ({ name }) => {
    ancestors.push(name.slice(name.indexOf(':') + 1));
    text = '';
  });
  parser.on('text', (more) => (text += more));
  parser.on('cdata', (more) => (text += more));
  parser.on('closetag', ({ attributes }) => {
    visit(ancestors.pop() ?? '', attributes, text, ancestors);
  });
  const decoder = new StringDecoder();
  for (let at = 0; at < xml.length; at += CHUNK_BYTES)
    parser.write(decoder.write(xml.subarray(at, at + CHUNK_BYTES)));
  parser.close();
}

/** The parts that `part` refers to. A writer may give them any names. */
function relationsOf(archive: Archive, part: string): { id: string; type: string; path: string }[] {
  const found: { id: string; type: string; path: string }[] = [];
  const folder = posix.dirname(`/${part}`);
  walk(
    archive.unpack(posix.join(folder, '_rels', `${posix.basename(part)}.rels`).slice(1)),
    (_, { Id = '', Type = '', Target }) => {
      if (Target !== undefined)
        found.push({ id: Id, type: posix.basename(Type), path: posix.resolve(folder, Target).slice(1) });
    },
  );
  return found;
}

/** XML cannot hold every character, so a carriage return is written _x000D_. */
function unescaped(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) =>
    String.fromCharCode(Number.parseInt(code, 16)),
  );
}

function sharedStrings(xml: Buffer): string[] {
  const strings = [''];
  walk(xml, (name, _, text, ancestors) => {
    // rPh is a pronunciation guide.
    if (name === 't' && !ancestors.includes('rPh')) strings[strings.length - 1] += text;
    if (name === 'si') strings.push('');
  });
  return strings;
}

/** For each cell style, whether it shows a number as a date. */
function dateStyles(xml: Buffer): boolean[] {
  const custom = new Map<number, boolean>();
  const styles: boolean[] = [];
  walk(xml, (name, { numFmtId, formatCode = '' }, _, ancestors) => {
    const id = Number(numFmtId);
    if (name === 'numFmt')
      custom.set(id, /[dy]|mmm/i.test(formatCode.slice(0, 255).replace(/"[^"]*"|\[[^\]]*]|\\./g, '')));
    const builtIn = (id >= 14 && id <= 17) || id === 22 || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
    if (name === 'xf' && ancestors.at(-1) === 'cellXfs') styles.push(custom.get(id) ?? builtIn);
  });
  return styles;
}

/** The column of a cell's reference, from 0. "AB12" is column 27. */
function columnOf(reference: string | undefined): number | undefined {
  const letters = /^[A-Z]{1,3}/.exec(reference ?? '')?.[0];
  return letters === undefined
    ? undefined
    : Array.from(letters).reduce((column, letter) => 26 * column + Number.parseInt(letter, 36) - 9, 0) - 1;
}

/** For the first cell of each range that is merged downward, its last row. They are listed after the cells. */
function mergedDown(xml: Buffer): Map<string, number> {
  const start = xml.indexOf('mergeCell ');
  const ranges =
    start < 0 ? [] : xml.toString('latin1', start).matchAll(/mergeCell ref=["']([A-Z]+\d+):[A-Z]+(\d+)/g);
  return new Map(Array.from(ranges, ([, first, last]) => [first, Number(last)]));
}

interface Line {
  /** The line's row in the sheet, from 1. */
  readonly number: number;
  /** The columns that have a cell, and those cells, joined by a character that XML cannot hold. */
  readonly columns: Uint16Array;
  readonly cells: string;
}

/** A long run of empty rows or columns is shortened, so that a stray cell in a far corner costs nothing. */
function csvOf(lines: readonly Line[]): Buffer {
  const places = new Int32Array(MOST_COLUMNS);
  for (const { columns } of lines) for (const column of columns) places[column] = 1;
  let [width, gap] = [0, 0];
  places.forEach((isUsed, column) => {
    if (isUsed) width += Math.min(gap, LONGEST_GAP.columns) + 1;
    [places[column], gap] = [width - 1, isUsed ? 0 : gap + 1];
  });
  checkBytes(
    lines.reduce((size, { cells }) => size + cells.length + width, 0),
    'As text, its sheet',
  );
  return Buffer.concat(
    lines.map(({ number, columns, cells }, r) => {
      // Rows that the sheet leaves out stay as empty lines, so that a message gives the sheet's row number.
      const skipped = number - 1 - (r > 0 ? lines[r - 1].number : 0);
      const row = new Array<string>(width).fill('');
      if (columns.length > 0) cells.split('\0').forEach((cell, c) => (row[places[columns[c]]] = cell));
      return Buffer.from(
        `${'\n'.repeat(Math.max(0, Math.min(skipped, LONGEST_GAP.rows)))}${row.join(',')}\n`,
      );
    }),
  );
}

function sheetAsCsv(
  xml: Buffer,
  strings: readonly string[],
  isDate: readonly boolean[],
  dayOffset: number,
): Buffer {
  const merged = mergedDown(xml);
  // For each column, the merged cell that last began in it.
  const spanning = new Map<number, { text: string; last: number }>();
  const lines: Line[] = [];
  const cells = new Map<number, string>();
  let [value, column, size] = ['', -1, 0];
  walk(xml, (name, { r, t = 'n', s }, text, ancestors) => {
    if (name === 'v' || (name === 't' && !ancestors.includes('rPh'))) value += text;
    if (name === 'c') {
      if (t === 's') value = strings[Number(value)] ?? '';
      else if (t === 'b') value = value === '1' ? 'TRUE' : 'FALSE';
      else if (t === 'n' && value !== '' && isDate[Number(s ?? 0)])
        value = fromSerial(Number(value) + dayOffset) ?? value;
      column = columnOf(r) ?? column + 1;
      if (value !== '' && column < MOST_COLUMNS) {
        const cell = csvCell(
          t === 'n' ? value : unescaped(value).replace(/\r\n?/g, '\n').replaceAll('\0', ''),
        );
        const last = merged.get(r ?? '');
        cells.set(column, cell);
        if (last !== undefined) spanning.set(column, { text: cell, last });
      }
      value = '';
    }
    if (name === 'row') {
      const number = Number(r) || (lines.at(-1)?.number ?? 0) + 1;
      for (const [own, span] of spanning)
        if (number <= span.last && !cells.has(own)) cells.set(own, span.text);
      const line = { number, columns: Uint16Array.from(cells.keys()), cells: [...cells.values()].join('\0') };
      checkBytes((size += line.cells.length), 'As text, its sheet');
      lines.push(line);
      cells.clear();
      column = -1;
    }
  });
  return csvOf(lines);
}

/** The visible sheets of cells, in order, or null if the archive is no workbook. */
export function sheetsOf(archive: Archive): { name: string; csv: Buffer }[] | null {
  return Archive.guarded(() => {
    const part =
      relationsOf(archive, '').find(({ type }) => type === 'officeDocument')?.path ?? 'xl/workbook.xml';
    if (!archive.names.includes(part)) return null;
    const relations = relationsOf(archive, part);
    const partOf = (type: string): Buffer =>
      archive.unpack(relations.find((own) => own.type === type)?.path ?? `xl/${type}.xml`);
    const [strings, isDate] = [sharedStrings(partOf('sharedStrings')), dateStyles(partOf('styles'))];
    const sheets: { name: string; path: string }[] = [];
    let [dayOffset, size] = [0, 0];
    walk(archive.unpack(part), (element, { date1904 = '', state = 'visible', name = '', ...rest }) => {
      if (element === 'workbookPr' && /^(1|true)$/.test(date1904)) dayOffset = DAYS_TO_1904;
      if (element !== 'sheet' || state !== 'visible') return;
      const id = Object.entries(rest).find(([key]) => key.endsWith(':id'))?.[1];
      const { type = '', path = `xl/worksheets/sheet${sheets.length + 1}.xml` } =
        relations.find((own) => own.id === id) ?? {};
      if (type !== 'chartsheet') sheets.push({ name: unescaped(name), path });
    });
    return sheets.map(({ name, path }) => {
      const csv = sheetAsCsv(archive.unpack(path), strings, isDate, dayOffset);
      checkBytes((size += csv.length), 'As text, the workbook');
      return { name, csv };
    });
  });
}
