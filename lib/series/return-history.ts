// What `survey` finds for one asset, in any window of a series and without a pass over that window. A backtest has
// a window for each period. Each method takes the rows from `from` up to, but without, `to`.
import { haltLengthFor, SHORTEST_HALT } from './halts';
import { CLOSED_AFTER } from './universe';

export class ReturnHistory {
  /** The number of returns and of zeros before each row, and the row of the first zero since the last move. */
  readonly #returns: Int32Array;
  readonly #zeros: Int32Array;
  readonly #runStarts: Int32Array;
  /** The runs of zeros that are long enough to be a halt in some window. */
  readonly #longRuns: { start: number; end: number }[] = [];

  /** Indexes one asset's column of `values`, which is periods × `width`. */
  constructor(values: Float64Array, width: number, asset: number) {
    const length = values.length / width;
    const [returns, zeros, starts] = [1, 2, 3].map(() => new Int32Array(length + 1));
    for (let t = 0; t <= length; t++) {
      // A move after the last row ends the last run.
      const value = t < length ? values[t * width + asset] : 1;
      const moves = Math.abs(value) > 0;
      const run = zeros[t] - zeros[starts[t]];
      if (moves && run >= SHORTEST_HALT) this.#longRuns.push({ start: starts[t], end: t });
      if (t === length) break;
      returns[t + 1] = returns[t] + Number(!Number.isNaN(value));
      zeros[t + 1] = zeros[t] + Number(value === 0);
      starts[t + 1] = moves || (run === 0 && value !== 0) ? t + 1 : starts[t];
    }
    [this.#returns, this.#zeros, this.#runStarts] = [returns, zeros, starts];
  }

  isMissing(row: number): boolean {
    return this.#returns[row + 1] === this.#returns[row];
  }

  /** The row that starts the run of zeros which `row` is in. */
  firstZero(row: number): number {
    return this.#runStarts[row + 1];
  }

  /** How many zeros the rows end with. */
  lastZeros(from: number, to: number): number {
    return this.#zeros[to] - this.#zeros[Math.max(from, this.#runStarts[to])];
  }

  haltLength(from: number, to: number): number {
    const zeros = this.#zeros[to] - this.#zeros[from];
    return haltLengthFor(this.#returns[to] - this.#returns[from], zeros, this.#runsIn(from, to));
  }

  /** The number of returns in the rows, without the zeros from the `haltLength`-th of a run on. */
  returns(from: number, to: number, haltLength: number): number {
    let count = this.#returns[to] - this.#returns[from];
    for (const run of this.#runsIn(from, to)) count -= Math.max(0, run - haltLength + 1);
    return count;
  }

  /** Whether the asset is closed on the date after the rows: halted, long missing, or missing in every row. */
  isClosed(from: number, to: number, haltLength: number): boolean {
    const isMissing = this.#returns[to] === this.#returns[Math.max(from, to - CLOSED_AFTER)];
    return isMissing || this.lastZeros(from, to) >= haltLength;
  }

  /** The number of zeros that each long run has among the rows. */
  #runsIn(from: number, to: number): number[] {
    const lengths = [];
    for (const { start, end } of this.#longRuns)
      if (start < to && end > from)
        lengths.push(this.#zeros[Math.min(to, end)] - this.#zeros[Math.max(from, start)]);
    return lengths;
  }
}
