// One run's share of the worker pool: at most so many of its tasks at a time, whatever their kind.
import { coreCount } from './cores';
import { checkSignal } from './job';
import { runOnWorker, type WorkerFile } from './workers';

export class Lanes {
  readonly count: number;
  #busy = 0;
  /** Each lets one task begin. They leave from `#next` on, since taking the first of a long array is slow. */
  readonly #waiting: (() => void)[] = [];
  readonly #urgent: (() => void)[] = [];
  #next = 0;

  constructor(
    private readonly threads: number,
    private readonly signal: AbortSignal,
  ) {
    this.count = Math.min(threads, coreCount());
  }

  /** `peers` is how many such tasks there are. With fewer of them than threads, the rest help within each. */
  async run<Result>(
    workerFile: WorkerFile,
    makeTask: () => unknown,
    peers: number,
    isUrgent = false,
  ): Promise<Result> {
    if (this.#busy < this.count) this.#busy++;
    else await new Promise<void>((begin) => (isUrgent ? this.#urgent : this.#waiting).push(begin));
    const { signal } = this;
    try {
      checkSignal(signal);
      const threads = Math.floor(this.threads / Math.min(this.count, peers));
      return await runOnWorker<Result>(workerFile, makeTask(), { threads, signal });
    } finally {
      const begin =
        this.#urgent.shift() ?? (this.#next < this.#waiting.length ? this.#waiting[this.#next++] : null);
      if (begin) begin();
      else this.#busy--;
    }
  }
}
