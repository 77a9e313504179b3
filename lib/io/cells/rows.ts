// A cursor over a sheet's rows, through which the later stages read delimited text and typed columns alike.
import { remembering } from './remembering';

export abstract class Rows {
  /** The number of cells found in the current row. */
  count = 0;
  /** Where the current row starts. */
  position = 0;
  protected next = 0;

  /** The delimiter hints at the decimal mark. */
  constructor(readonly delimiter: string) {}

  /** Makes the row at `position` the next one. */
  seek(position: number): this {
    this.next = position;
    return this;
  }

  /** Makes the row at `position` the current one. */
  moveTo(position: number, wanted = Infinity): this {
    this.seek(position).advance(wanted);
    return this;
  }

  /** Moves to the next row, and finds its cells: all of them, or at least the first `wanted`. */
  abstract advance(wanted?: number): boolean;

  /** A cell's text, without padding or quotes. A cell past the row's end is empty. */
  abstract text(cell: number): string;

  cells(most = Infinity): string[] {
    return Array.from({ length: Math.min(most, this.count) }, (_, cell) => this.text(cell));
  }

  /** Gives a reader of one column, which calls `judge` once for each distinct text. A long table repeats its dates and tickers. */
  judging(cell: number, judge: (text: string) => number): () => number {
    const known = remembering(judge);
    return () => known(this.text(cell));
  }

  /** The cell's value if it is a plain decimal number with the point `point`. Otherwise NaN. */
  abstract plainNumber(cell: number, point: number): number;

  /** The line, from 1, on which a row starts. It may count from the top, so it is for messages only. */
  abstract line(position?: number): number;

  /** Whether the file itself says that the current row is a header. */
  abstract isHeader(): boolean;

  /** Whether the current row is an empty line, and not a row of empty cells. */
  abstract isEmptyLine(): boolean;

  /** Whether the file stores this column as numbers, which have no decimal mark. */
  abstract storesNumbers(cell: number): boolean;
}
