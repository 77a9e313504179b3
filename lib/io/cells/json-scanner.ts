// Walks through JSON in its bytes. JSON.parse would sort keys that are numbers, refuse Python's NaN, and take several
// times the memory of a large table.
import type { TdccError } from '../../base/errors';
import { unreadable } from '../bytes/load';
import { plainNumberIn } from './text-rows';
import type { Cell } from './typed-rows';

export type Json = Cell | Json[] | { [key: string]: Json | undefined };
/** A key that is a whole number is given as one, and an item of an array has its position. */
export type Key = number | string;

const [SPACE, QUOTE, COMMA, POINT, ZERO, NINE, COLON, BACKSLASH] = Buffer.from(' ",.09:\\');
export const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('[]{}');
const WORDS = new Map<string, Cell>([
  ['null', null],
  ['NaN', null],
  ['true', 'true'],
  ['false', 'false'],
  ['Infinity', Infinity],
  ['-Infinity', -Infinity],
]);
const MOST_DIGITS = 15;
const DEEPEST = 64;
const SLOTS = 2 ** 16;

export class JsonScanner {
  at = 0;
  private depth = 0;
  /** Recent strings by a hash of their bytes, and where each was found, since a table repeats its keys and tickers. */
  private readonly strings = new Array<string>(SLOTS).fill('');
  private readonly starts = new Int32Array(SLOTS);

  constructor(private readonly bytes: Buffer) {}

  /** The next byte that is not white space, or 0 at the end. */
  peek(): number {
    const { bytes } = this;
    while (this.at < bytes.length && bytes[this.at] <= SPACE) this.at++;
    return this.at < bytes.length ? bytes[this.at] : 0;
  }

  isNested(): boolean {
    const byte = this.peek();
    return byte === OPEN_LIST || byte === OPEN_OBJECT;
  }

  /** Calls `visit` at each value of an array or an object, which it must read or skip. Gives their number. */
  each(visit: (key: Key, position: number) => void): number {
    const close = this.peek() === OPEN_LIST ? CLOSE_LIST : CLOSE_OBJECT;
    if (++this.depth > DEEPEST) throw this.damaged('it is nested too deeply');
    this.at++;
    let count = 0;
    for (; this.peek() !== close; count++) {
      if (count > 0) this.expect(COMMA);
      visit(close === CLOSE_LIST ? count : this.key(), count);
    }
    this.at++;
    this.depth--;
    return count;
  }

  /** Reads a value that is not nested. True and false are given as text. */
  cell(): Cell {
    if (this.peek() === QUOTE) return this.string();
    const { bytes, at: start } = this;
    let end = start;
    for (; end < bytes.length; end++) {
      const byte = bytes[end];
      if (byte <= SPACE || byte === COMMA || byte === CLOSE_LIST || byte === CLOSE_OBJECT) break;
    }
    const number = plainNumberIn(bytes, start, end, POINT);
    const value = Number.isNaN(number)
      ? WORDS.get(bytes.toString('latin1', start, Math.min(end, start + 10)))
      : number;
    if (value === undefined) throw this.damaged('a value was expected');
    this.at = end;
    return value;
  }

  value(): Json {
    if (!this.isNested()) return this.cell();
    const [isList, entries]: [boolean, [Key, Json][]] = [this.peek() === OPEN_LIST, []];
    this.each((key) => entries.push([key, this.value()]));
    return isList ? entries.map(([, item]) => item) : Object.fromEntries(entries);
  }

  /** Passes over a value, and checks only that its brackets close. */
  skip(): void {
    if (!this.isNested()) return void this.cell();
    const { bytes } = this;
    for (let at = this.at, depth = 0; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === QUOTE) at = this.closingQuote(at);
      else if (byte === OPEN_LIST || byte === OPEN_OBJECT) depth++;
      else if ((byte === CLOSE_LIST || byte === CLOSE_OBJECT) && --depth === 0)
        return void (this.at = at + 1);
    }
    throw this.damaged('a bracket is never closed');
  }

  damaged(problem: string): TdccError {
    return unreadable(`The JSON is damaged (${problem} at byte ${this.at + 1}). Save it again.`);
  }

  private expect(byte: number): void {
    if (this.peek() !== byte) throw this.damaged(`"${String.fromCharCode(byte)}" was expected`);
    this.at++;
  }

  private key(): Key {
    if (this.peek() !== QUOTE) throw this.damaged('a key was expected');
    const { bytes } = this;
    const start = this.at + 1;
    let end = start;
    let number = 0;
    while (bytes[end] >= ZERO && bytes[end] <= NINE) number = 10 * number + bytes[end++] - ZERO;
    // A leading zero belongs to a code.
    const isWhole =
      bytes[end] === QUOTE &&
      (end === start + 1 || (end > start && bytes[start] !== ZERO)) &&
      end - start <= MOST_DIGITS;
    if (isWhole) this.at = end + 1;
    const key = isWhole ? number : this.string();
    this.expect(COLON);
    return key;
  }

  private closingQuote(open: number): number {
    const { bytes } = this;
    for (let at = open + 1; at < bytes.length; at += bytes[at] === BACKSLASH ? 2 : 1)
      if (bytes[at] === QUOTE) return at;
    throw this.damaged('a quote is never closed');
  }

  private string(): string {
    const { bytes, at: start } = this;
    const end = this.closingQuote(start) + 1;
    let hash = 0;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
    const slot = (hash ^ (hash >>> 16)) & (SLOTS - 1);
    let same = start;
    for (let at = this.starts[slot]; same < end && bytes[at] === bytes[same]; at++) same++;
    if (same < end || this.starts[slot] === 0) {
      try {
        this.strings[slot] = JSON.parse(bytes.toString('utf8', start, end)) as string;
      } catch {
        throw this.damaged('a text is not valid');
      }
      this.starts[slot] = start;
    }
    this.at = end;
    return this.strings[slot];
  }
}
