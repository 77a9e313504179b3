// Results go to standard output, and everything else to standard error.
import { fstatSync, writeFileSync } from 'node:fs';
import { TdccError, type Warning } from '../base/errors';
import { fileError } from '../base/file-error';
import type { Table } from '../base/table';

const NOTE_WIDTH = 100;
// A table that has no order of its own to be cut by is cut at this length.
const LONGEST_TABLE = 200;

let claimant: string | undefined;

/** Reserves standard output for one thing, so that it can be read back. Tables then go to standard error. */
export function claimOutput(what: string): void {
  if (claimant !== undefined)
    throw new TdccError(
      'INVALID_OPTION',
      `${claimant} and ${what} would both go to standard output. Write one of them to a file.`,
    );
  claimant = what;
}

/**
 * Writes to standard output, and gives false where the reader has fallen behind. A file is written directly, since
 * Node's stream does not notice that it took only a part of a write.
 */
export function writeOut(text: string): boolean {
  try {
    if (!fstatSync(process.stdout.fd).isFile()) return process.stdout.write(text);
    writeFileSync(process.stdout.fd, text);
    return true;
  } catch (error) {
    throw fileError(error, 'write', 'the output');
  }
}

/** A label from a file must not be able to steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ');
}

export function tell(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

export function warn(warnings: readonly (Warning | string)[]): void {
  for (const warning of warnings) tell(`warning: ${typeof warning === 'string' ? warning : warning.message}`);
}

/** Chinese, Japanese and Korean characters take two columns. */
function columnsOf(text: string): number {
  return text.length + (text.match(/[\u2e80-\ud7a3\uff01-\uff60]/g)?.length ?? 0);
}

function tableLines({ title, header, rows, nameColumns = 1, note }: Table): string[] {
  const all = [...(header.length > 0 ? [header] : []), ...rows.slice(0, LONGEST_TABLE)];
  const widths = all[0].map((_, c) => all.reduce((most, cells) => Math.max(most, columnsOf(cells[c])), 0));
  const line = (cells: readonly string[]): string =>
    cells
      .map((cell, c) => {
        const padding = ' '.repeat(widths[c] - columnsOf(cell));
        return c < nameColumns ? `  ${cell}${padding}` : `  ${padding}${cell}`;
      })
      .join('')
      .trimEnd();
  const notes: string[] = note?.trim().match(new RegExp(`\\S.{0,${NOTE_WIDTH}}(?=\\s|$)`, 'g')) ?? [];
  if (rows.length > LONGEST_TABLE)
    notes.unshift(`These are the first ${LONGEST_TABLE} of ${rows.length} rows. --json has all.`);
  return [title, ...all.map(line), ...notes.map((text) => `  ${text}`)];
}

/** Prints paragraphs of text and tables, with an empty line between them. */
export function print(...blocks: readonly (Table | string | string[])[]): void {
  const texts = blocks.map((block) =>
    (typeof block === 'string' || Array.isArray(block) ? [block].flat() : tableLines(block))
      .map(printable)
      .join('\n'),
  );
  const text = `${texts.join('\n\n')}\n`;
  if (claimant === undefined) writeOut(text);
  else process.stderr.write(text);
}

export function printJson(value: unknown): void {
  const json = JSON.stringify(value, (_, item: unknown) =>
    ArrayBuffer.isView(item) ? Array.from(item as Float64Array) : item,
  );
  writeOut(`${json}\n`);
}
