// A cursor over the rows of delimited UTF-8 text. It finds cells in the bytes, and reads plain numbers from
// them directly: CSV libraries make a string of every cell, which takes several times the time and memory.
import { checkLimit, LIMITS } from '../../base/limits';
import { Rows } from './rows';

const [LINE_FEED, SPACE, QUOTE, PLUS, MINUS, ZERO, LOWER_E] = [0x0a, 0x20, 0x22, 0x2b, 0x2d, 0x30, 0x65];
// Each of these powers is exact as a double, so one division or product by it is correctly rounded.
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
// A row has room for the fields of each asset, such as open, high, low and close.
export const MOST_CELLS = 10 * LIMITS.entries;
// Longer text is no name and no number, and is cut so that it costs nothing to examine.
export const LONGEST_CELL = 4096;

/** The number that the bytes from `start` to `end` spell with the point `point`, or NaN. */
export function plainNumberIn(bytes: Buffer, start: number, end: number, point: number): number {
  let at = start;
  const negative = bytes[at] === MINUS;
  if (negative || bytes[at] === PLUS) at++;

  let digits = 0;
  let mantissa = 0;
  let pointAt = -1;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) {
      mantissa = 10 * mantissa + digit;
      digits++;
    } else if (bytes[at] === point && pointAt < 0) {
      pointAt = digits;
    } else {
      break;
    }
  }
  if (digits === 0 || end - start > LONGEST_CELL || (at < end && (bytes[at] | 0x20) !== LOWER_E)) return NaN;
  const decimals = pointAt < 0 ? 0 : digits - pointAt;
  if (at === end && mantissa <= Number.MAX_SAFE_INTEGER && decimals < POWERS_OF_TEN.length) {
    return (negative ? -mantissa : mantissa) / POWERS_OF_TEN[decimals];
  }
  const text = bytes.toString('latin1', start, end);
  return Number(point === 0x2e ? text : text.replace(',', '.'));
}

export class TextRows extends Rows {
  private readonly separator: number;
  /** For each cell of the current row, where it starts in `bytes` and where it ends. */
  private bounds = new Int32Array(256);
  /** The first quote from `quoteSoughtFrom` on. */
  private nextQuote = -1;
  private quoteSoughtFrom = 0;

  constructor(
    private readonly bytes: Buffer,
    delimiter: string,
  ) {
    super(delimiter);
    this.separator = delimiter.charCodeAt(0);
  }

  advance(wanted = Infinity): boolean {
    const { bytes, separator } = this;
    if (this.next >= bytes.length) return false;
    this.position = this.next;
    this.count = 0;
    let at = this.position;
    let end = this.lineEnd(at);
    if (at < this.quoteSoughtFrom || at > this.nextQuote)
      this.nextQuote = this.find(QUOTE, (this.quoteSoughtFrom = at));
    const quoted = this.nextQuote < end;

    for (;;) {
      if (quoted || separator === SPACE) {
        while (at < end && bytes[at] <= SPACE && (bytes[at] !== separator || separator === SPACE)) at++;
        if (separator === SPACE && at === end && this.count > 0) break;
      }
      const start = at;
      if (quoted && bytes[at] === QUOTE) {
        at = this.afterQuoted(at);
        if (at > end) end = this.lineEnd(at);
      }
      while (at < end && bytes[at] !== separator) at++;
      this.addCell(start, at);
      if (at++ >= end || (!quoted && this.count >= wanted)) break;
    }
    this.next = end + 1;
    return true;
  }

  text(cell: number): string {
    if (cell >= this.count) return '';
    const start = this.bounds[2 * cell];
    const text = this.bytes
      .toString('utf8', start, Math.min(this.bounds[2 * cell + 1], start + LONGEST_CELL))
      .trim();
    // Spreadsheets write ="007" to keep leading zeros.
    const quoted = text.endsWith('"') ? /^=?"(.*)"$/s.exec(text) : null;
    return quoted ? quoted[1].replaceAll('""', '"').trim() : text;
  }

  override cells(most = Infinity): string[] {
    const count = Math.min(most, this.count);
    const end = this.bounds[2 * count - 1];
    // One string for the row is much quicker to make than one for each cell.
    if (this.separator !== SPACE && end <= Math.min(this.nextQuote, this.position + LONGEST_CELL))
      return this.bytes
        .toString('utf8', this.position, end)
        .split(this.delimiter)
        .map((text) => text.trim());
    return super.cells(most);
  }

  plainNumber(cell: number, point: number): number {
    const { bytes } = this;
    let at = this.bounds[2 * cell];
    let end = this.bounds[2 * cell + 1];
    while (at < end && bytes[at] <= SPACE) at++;
    while (end > at && bytes[end - 1] <= SPACE) end--;
    if (bytes[at] === QUOTE && bytes[end - 1] === QUOTE) {
      at++;
      end--;
    }
    return plainNumberIn(bytes, at, end, point);
  }

  line(position = this.position): number {
    let line = 1;
    for (let at = this.lineEnd(0); at < position; at = this.lineEnd(at + 1)) line++;
    return line;
  }

  isHeader(): boolean {
    return false;
  }

  isEmptyLine(): boolean {
    return this.count === 1 && this.bytes[this.position] !== QUOTE && this.text(0) === '';
  }

  storesNumbers(): boolean {
    return false;
  }

  private find(byte: number, from: number): number {
    const at = this.bytes.indexOf(byte, from);
    return at < 0 ? this.bytes.length : at;
  }

  private lineEnd(from: number): number {
    return this.find(LINE_FEED, from);
  }

  /** The position just past the quote that closes the one at `open`. A stray quote closes nothing, and spans no rows. */
  private afterQuoted(open: number): number {
    const { bytes } = this;
    const limit = Math.min(bytes.length, open + LONGEST_CELL);
    for (let at = open + 1; at < limit; at++) {
      if (bytes[at] !== QUOTE || bytes[++at] === QUOTE) continue;
      return at >= bytes.length || bytes[at] <= SPACE || bytes[at] === this.separator ? at : open + 1;
    }
    return open + 1;
  }

  private addCell(start: number, end: number): void {
    if (2 * this.count === this.bounds.length) {
      checkLimit(this.count, MOST_CELLS, 'cells', 'A row', 'Check its line ends, or use fewer columns.');
      const larger = new Int32Array(2 * this.bounds.length);
      larger.set(this.bounds);
      this.bounds = larger;
    }
    this.bounds[2 * this.count] = start;
    this.bounds[2 * this.count++ + 1] = end;
  }
}
