/**
 * Large arrays that one fit after another can use. Allocating its tables of periods × assets anew for each window
 * of a backtest would have the garbage collector go through the whole heap again and again.
 */
export class Workspace {
  #inUse: Float64Array[] = [];
  // The spare tables are held weakly, so that a thread which goes on to other work gives the memory up.
  #spare: WeakRef<Float64Array[]> | undefined;

  /** Room for `count` numbers, which the caller must write in full, since it may hold an earlier fit's numbers. */
  table(count: number): Float64Array {
    const spare = this.#spare?.deref()?.shift();
    const table = spare !== undefined && spare.length >= count ? spare : new Float64Array(count);
    this.#inUse.push(table);
    return table.subarray(0, count);
  }

  /** Lets `table` give out again what it has given so far. Nothing may read those tables afterwards. */
  recycle(): void {
    this.#spare = new WeakRef(this.#inUse);
    this.#inUse = [];
  }
}

/** One large array, used again and again. Fresh memory costs more to touch than most of our passes over it. */
export class Scratch {
  #values = new Float64Array(0);

  /** Room for `count` numbers, which the caller must write in full. It overlaps whatever was taken before. */
  take(count: number): Float64Array {
    if (this.#values.length < count) this.#values = new Float64Array(count);
    return this.#values.subarray(0, count);
  }
}
