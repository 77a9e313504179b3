// Columns that a file stores with their types, as Parquet and JSON do. Numbers stay numbers, and each text is kept once.
import { remembering } from './remembering';
import { Rows } from './rows';
import { LONGEST_CELL } from './text-rows';

export type Cell = number | string | null;

/** A column, as either `numbers` with NaN for none, or the position of each row's text among `labels`. */
export interface TypedColumn {
  readonly numbers: Float64Array | null;
  readonly codes: Int32Array | null;
  readonly labels: readonly string[];
}

export interface TypedTable {
  /** The rows of column names, top first. There are none if the file does not name its columns. */
  readonly header: readonly (readonly string[])[];
  readonly columns: readonly TypedColumn[];
  readonly length: number;
}

/** A column holds numbers until it is given a text. */
export class ColumnBuilder {
  readonly labels = [''];
  private numbers: Float64Array | null = new Float64Array(0);
  private codes: Int32Array = new Int32Array(0);
  private length = 0;
  private readonly codeOf = remembering(
    (text: string) => this.labels.push(text.slice(0, LONGEST_CELL).trim()) - 1,
  );

  /** `Memory` is `SharedArrayBuffer` on a worker thread, whose result then reaches the caller with no copy. */
  constructor(
    private capacity: number,
    private readonly Memory: new (bytes: number) => ArrayBufferLike = ArrayBuffer,
  ) {}

  set(row: number, value: Cell): void {
    if (value === null) return;
    if (typeof value === 'string' && this.numbers) this.turnToText(this.numbers);
    if (row >= this.length) this.extend(row + 1);
    if (this.numbers) this.numbers[row] = value as number;
    else this.codes[row] = this.codeOf(typeof value === 'string' ? value : String(value));
  }

  /** Cells as this column stores them, to be copied into its `room`. */
  encode(cells: Float64Array | readonly Cell[]): Float64Array | Int32Array {
    if (this.numbers && cells instanceof Float64Array) return cells;
    const list = Array.from<Cell>(cells);
    if (this.numbers && list.some((cell) => typeof cell === 'string')) this.turnToText(this.numbers);
    return this.numbers
      ? new Float64Array(list.map((cell) => Number(cell ?? NaN)))
      : new Int32Array(list.map((cell) => (cell === null ? 0 : this.codeOf(String(cell)))));
  }

  /** The memory of `count` rows from `first` on, every one of which the caller must fill. */
  room(first: number, count: number): Float64Array | Int32Array {
    this.extend(first, first + count);
    this.length = first + count;
    return (this.numbers ?? this.codes).subarray(first, this.length);
  }

  get(row: number): Cell {
    if (row >= this.length) return null;
    return this.numbers ? this.numbers[row] : this.labels[this.codes[row]];
  }

  finish(length: number): TypedColumn {
    this.extend(length);
    const { numbers, codes, labels } = this;
    return {
      numbers: numbers?.subarray(0, length) ?? null,
      codes: numbers ? null : codes.subarray(0, length),
      labels,
    };
  }

  /** New rows up to `length` have no value, and there is memory for `needed`. */
  private extend(length: number, needed = length): void {
    const old = this.numbers ?? this.codes;
    if (needed > old.length) {
      this.capacity = Math.max(this.capacity, needed, 2 * old.length);
      const memory = new this.Memory(this.capacity * old.BYTES_PER_ELEMENT);
      if (this.numbers) (this.numbers = new Float64Array(memory)).set(old);
      else (this.codes = new Int32Array(memory)).set(old);
    }
    for (; this.length < length; this.length++) if (this.numbers) this.numbers[this.length] = NaN;
  }

  private turnToText(numbers: Float64Array): void {
    const known = numbers.subarray(0, this.length);
    [this.numbers, this.length] = [null, 0];
    known.forEach((number, row) => {
      if (!Number.isNaN(number)) this.set(row, number);
    });
  }
}

/** pandas names a column that has several header rows as a tuple, such as ('US', 'Tech'). */
function levelsOf(name: string): string[] {
  const part = /'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|(-?[\d.]+)/g;
  if (!/^\((, )+\)$/.test(name.replace(part, ''))) return [name];
  return Array.from(name.matchAll(part), (found) =>
    (found.slice(1).find(Boolean) ?? '').replace(/\\(.)/g, '$1'),
  );
}

/** A name with fewer levels than the others, such as that of the dates, stands in the lowest rows. */
export function headerOf(names: readonly (string | readonly string[])[]): string[][] {
  const levels = names.map((name) => (typeof name === 'string' ? levelsOf(name) : name));
  const depth = levels.reduce((most, { length }) => Math.max(most, length), 1);
  return Array.from({ length: depth }, (_, r) =>
    levels.map(
      (own) =>
        own
          .at(r - depth)
          ?.slice(0, LONGEST_CELL)
          .trim() ?? '',
    ),
  );
}

/** A position is the number of a row, counting those of the header. */
export class TypedRows extends Rows {
  /** The current row's number among the rows of values, which is negative in the header. */
  private row = 0;
  private readonly wholeText = remembering((number: number) => String(number));

  constructor(
    private readonly table: TypedTable,
    delimiter = ',',
  ) {
    super(delimiter);
    this.count = table.columns.length;
  }

  advance(): boolean {
    const { header, length } = this.table;
    if (this.next >= header.length + length) return false;
    this.position = this.next++;
    this.row = this.position - header.length;
    return true;
  }

  /** A missing number is spelled out, so that a row of them is not taken for an empty line. */
  text(cell: number): string {
    if (cell >= this.count) return '';
    if (this.row < 0) return this.table.header[this.position][cell];
    const { numbers, codes, labels } = this.table.columns[cell];
    if (numbers === null) return labels[codes?.[this.row] ?? 0];
    const number = numbers[this.row];
    return Number.isInteger(number) ? this.wholeText(number) : String(number);
  }

  override judging(cell: number, judge: (text: string) => number): () => number {
    const { codes, labels = [] } = this.table.columns.at(cell) ?? {};
    const byText = super.judging(cell, judge);
    if (!codes) return byText;
    const known = new Float64Array(labels.length).fill(NaN);
    return () => {
      if (this.row < 0) return byText();
      const code = codes[this.row];
      return Number.isNaN(known[code]) ? (known[code] = byText()) : known[code];
    };
  }

  plainNumber(cell: number): number {
    const { numbers } = this.table.columns[cell];
    return numbers === null || this.row < 0 ? NaN : numbers[this.row];
  }

  line(position = this.position): number {
    return position + 1;
  }

  isHeader(): boolean {
    return this.row < 0;
  }

  isEmptyLine(): boolean {
    return false;
  }

  storesNumbers(cell: number): boolean {
    return cell < this.count && this.table.columns[cell].numbers !== null;
  }
}
