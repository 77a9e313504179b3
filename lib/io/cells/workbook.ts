// A zip archive: the first sheet of an .xlsx workbook as CSV, or else the one file that it holds.
import { posix } from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { unzipSync } from 'fflate';
import { SaxesParser } from 'saxes';
import { listOf, messageOf, TdccError } from '../../base/errors';
import { checkBytes, unreadable } from '../bytes/load';
import { fromSerial } from './date-forms';

const WORKBOOK = 'xl/workbook.xml';
const CHUNK_BYTES = 2 ** 20;
// A workbook made on an old Mac counts days from 1904.
const DAYS_TO_1904 = 1462;

type Attributes = Record<string, string | undefined>;

function unpack(archive: Buffer, wanted: string): Buffer {
  const files = unzipSync(archive, {
    filter: ({ name, originalSize }) => {
      if (name === wanted) checkBytes(originalSize, 'Unpacked, it');
      return name === wanted;
    },
  });
  const content = (files[wanted] as Uint8Array | undefined) ?? new Uint8Array(0);
  return Buffer.from(content.buffer, content.byteOffset, content.length);
}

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
  parser.on('closetag', ({ attributes }) => {
    visit(ancestors.pop() ?? '', attributes, text, ancestors);
  });
  const decoder = new StringDecoder();
  for (let at = 0; at < xml.length; at += CHUNK_BYTES)
    parser.write(decoder.write(xml.subarray(at, at + CHUNK_BYTES)));
  parser.close();
}

function firstSheet(archive: Buffer): { path: string; dayOffset: number } {
  let id: string | undefined;
  let [path, dayOffset] = ['xl/worksheets/sheet1.xml', 0];
  walk(unpack(archive, WORKBOOK), (name, attributes) => {
    if (name === 'workbookPr' && /^(1|true)$/.test(attributes.date1904 ?? '')) dayOffset = DAYS_TO_1904;
    if (name === 'sheet' && (attributes.state ?? 'visible') === 'visible')
      id ??= Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
  });
  walk(unpack(archive, 'xl/_rels/workbook.xml.rels'), (_, { Id, Target }) => {
    if (Id === id && Target !== undefined) path = posix.resolve('/xl', Target).slice(1);
  });
  return { path, dayOffset };
}

function sharedStrings(archive: Buffer): string[] {
  const strings = [''];
  walk(unpack(archive, 'xl/sharedStrings.xml'), (name, _, text, ancestors) => {
    // rPh is a pronunciation guide.
    if (name === 't' && !ancestors.includes('rPh')) strings[strings.length - 1] += text;
    if (name === 'si') strings.push('');
  });
  return strings;
}

/** For each cell style, whether it shows a number as a date. */
function dateStyles(archive: Buffer): boolean[] {
  const custom = new Map<number, boolean>();
  const styles: boolean[] = [];
  walk(unpack(archive, 'xl/styles.xml'), (name, { numFmtId, formatCode = '' }, _, ancestors) => {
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

function sheetAsCsv(archive: Buffer): Buffer {
  const { path, dayOffset } = firstSheet(archive);
  const [strings, isDate] = [sharedStrings(archive), dateStyles(archive)];
  const lines: { text: string; width: number }[] = [];
  let cells: string[] = [];
  let [value, widest, size] = ['', 0, 0];
  walk(unpack(archive, path), (name, { r, t = 'n', s }, text, ancestors) => {
    if (name === 'v' || (name === 't' && !ancestors.includes('rPh'))) value += text;
    if (name === 'c') {
      if (t === 's') value = strings[Number(value)] ?? '';
      else if (t === 'b') value = value === '1' ? 'TRUE' : 'FALSE';
      else if (t === 'n' && value !== '' && isDate[Number(s ?? 0)])
        value = fromSerial(Number(value) + dayOffset) ?? value;
      if (value !== '' || r === undefined)
        cells[columnOf(r) ?? cells.length] = /[",\n\r]/.test(value)
          ? `"${value.replaceAll('"', '""')}"`
          : value;
      checkBytes((size += value.length), 'As text, its sheet');
      value = '';
    }
    if (name === 'row') {
      // Rows that the sheet leaves out stay as empty lines, so that a message gives the sheet's row number.
      for (let row = Math.min(Number(r), 2 ** 20); lines.length + 1 < row;)
        lines.push({ text: '', width: Infinity });
      lines.push({ text: cells.join(','), width: Math.max(1, cells.length) });
      widest = Math.max(widest, cells.length);
      checkBytes(size + lines.length * widest, 'As text, its sheet');
      cells = [];
    }
  });
  return Buffer.concat(
    lines.map(({ text, width }) => Buffer.from(`${text}${','.repeat(Math.max(0, widest - width))}\n`)),
  );
}

export function openArchive(archive: Buffer): { content: Buffer; isWorkbook: boolean } {
  try {
    const names: string[] = [];
    unzipSync(archive, {
      filter: ({ name }) => {
        if (names.push(name) > archive.length) throw new Error('it lists more files than it has bytes');
        return false;
      },
    });
    if (names.includes(WORKBOOK)) return { content: sheetAsCsv(archive), isWorkbook: true };
    const files = names.filter((name) => !/\/$|^__MACOSX\//.test(name));
    if (files.length === 1) return { content: unpack(archive, files[0]), isWorkbook: false };
    throw unreadable(
      `This archive is no .xlsx workbook, and holds ${files.length} files (${listOf(files, 3)}). Unpack it, and give those to read.`,
    );
  } catch (error) {
    throw error instanceof TdccError
      ? error
      : unreadable(`The workbook or archive is damaged (${messageOf(error)}). Save it again.`);
  }
}
