// Results go to standard output, and everything else to standard error.
import type { Warning } from '../base/errors';
import type { Table } from '../base/table';

const NOTE_WIDTH = 100;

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
  const all = [...(header.length > 0 ? [header] : []), ...rows];
  const widths = all[0].map((_, c) => all.reduce((most, cells) => Math.max(most, columnsOf(cells[c])), 0));
  const line = (cells: readonly string[]): string =>
    cells
      .map((cell, c) => {
        const padding = ' '.repeat(widths[c] - columnsOf(cell));
        return c < nameColumns ? `  ${cell}${padding}` : `  ${padding}${cell}`;
      })
      .join('')
      .trimEnd();
  const notes = note?.match(new RegExp(`\\S.{0,${NOTE_WIDTH}}(?=\\s|$)`, 'g')) ?? [];
  return [title, ...all.map(line), ...notes.map((text) => `  ${text}`)];
}

/** Paragraphs of text and tables, with an empty line between them. */
export function print(...blocks: readonly (Table | string | string[])[]): void {
  const texts = blocks.map((block) =>
    (typeof block === 'string' || Array.isArray(block) ? [block].flat() : tableLines(block))
      .map(printable)
      .join('\n'),
  );
  process.stdout.write(`${texts.join('\n\n')}\n`);
}

export function printJson(value: unknown): void {
  const json = JSON.stringify(value, (_, item: unknown) =>
    ArrayBuffer.isView(item) ? Array.from(item as Float64Array) : item,
  );
  process.stdout.write(`${json}\n`);
}
