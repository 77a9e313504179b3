// Some consecutive rows of a sheet, which read as a sheet of their own and keep their line numbers.
import { Rows } from './rows';

export class RowRange extends Rows {
  /** `first` is the position of the first row, and `end` that of the row after the last. */
  constructor(
    private readonly sheet: Rows,
    private readonly first: number,
    private readonly end: number,
  ) {
    super(sheet.delimiter);
  }

  override seek(position: number): this {
    this.sheet.seek(Math.max(this.first, position));
    return this;
  }

  advance(wanted?: number): boolean {
    if (!this.sheet.advance(wanted) || this.sheet.position >= this.end) return false;
    this.count = this.sheet.count;
    this.position = this.sheet.position;
    return true;
  }

  text(cell: number): string {
    return this.sheet.text(cell);
  }

  plainNumber(cell: number, point: number): number {
    return this.sheet.plainNumber(cell, point);
  }

  line(position?: number): number {
    return this.sheet.line(position);
  }

  isHeader(): boolean {
    return this.sheet.isHeader();
  }

  isEmptyLine(): boolean {
    return this.sheet.isEmptyLine();
  }

  storesNumbers(cell: number): boolean {
    return this.sheet.storesNumbers(cell);
  }
}
