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

/** "AB12" is column 27. */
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

function sheetAsCsv(
  xml: Buffer,
  strings: readonly string[],
  isDate: readonly boolean[],
  dayOffset: number,
): Buffer {
  const merged = mergedDown(xml);
  // For each column, the merged cell that last began in it.
  const spanning = new Map<number, { text: string; last: number }>();
  const lines: { text: string; width: number }[] = [];
  let cells: string[] = [];
  let [value, widest, size] = ['', 0, 0];
  walk(xml, (name, { r, t = 'n', s }, text, ancestors) => {
    if (name === 'v' || (name === 't' && !ancestors.includes('rPh'))) value += text;
    if (name === 'c') {
      if (t === 's') value = strings[Number(value)] ?? '';
      else if (t === 'b') value = value === '1' ? 'TRUE' : 'FALSE';
      else if (t === 'n' && value !== '' && isDate[Number(s ?? 0)])
        value = fromSerial(Number(value) + dayOffset) ?? value;
      if (value !== '' || r === undefined) {
        const [column, last] = [columnOf(r) ?? cells.length, merged.get(r ?? '')];
        cells[column] = csvCell(t === 'n' ? value : unescaped(value).replace(/\r\n?/g, '\n'));
        if (last !== undefined) spanning.set(column, { text: cells[column], last });
      }
      value = '';
    }
    if (name === 'row') {
      // Rows that the sheet leaves out stay as empty lines, so that a message gives the sheet's row number.
      for (let row = Math.min(Number(r), 2 ** 20); lines.length + 1 < row;)
        lines.push({ text: '', width: Infinity });
      for (const [column, span] of spanning) if (lines.length < span.last) cells[column] ??= span.text;
      lines.push({ text: cells.join(','), width: Math.max(1, cells.length) });
      widest = Math.max(widest, cells.length);
      checkBytes((size += lines[lines.length - 1].text.length) + lines.length * widest, 'As text, its sheet');
      cells = [];
    }
  });
  return Buffer.concat(
    lines.map(({ text, width }) => Buffer.from(`${text}${','.repeat(Math.max(0, widest - width))}\n`)),
  );
}

/** The sheets of cells that are visible, in order. Null if the archive is no workbook. */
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
