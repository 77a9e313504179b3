// One run's share of the workers: at most so many of its tasks at a time, whatever their kind.
import { coreCount } from './cores';
import { checkSignal } from './job';
import { runOnWorker, type WorkerFile } from './workers';

export class Lanes {
  readonly count: number;
  #busy = 0;
  /** The callbacks that each let one task begin. They are read from `#next` on, since shifting a long array is slow. */
  readonly #waiting: (() => void)[] = [];
  readonly #urgent: (() => void)[] = [];
  #next = 0;

  constructor(
    private readonly threads: number,
    private readonly signal: AbortSignal,
  ) {
    this.count = Math.min(threads, coreCount());
  }

  /** Runs a task once a lane is free. `peers` counts such tasks: if threads outnumber them, each task gets several. */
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
