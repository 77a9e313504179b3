// Runs a batch's tasks in parallel, and hands their results to a follower in order.
import { setMaxListeners } from 'node:events';
import * as v from 'valibot';
import { checked, text } from '../base/options';
import { sum } from '../linalg/vectors';
import type { Batch, Executor, Receiver } from './batch';
import { Checkpoint, type Identity } from './checkpoint';
import { coreCount } from './cores';
import { checkSignal } from './job';
import { Lanes } from './lanes';
import { onRedis } from './redis/coordinator';
import { runFields, type RunOptions, whenAborted } from './run-options';

/** Options for a long run of many tasks, such as a backtest or a study. None of them changes the result. */
export interface BatchOptions extends RunOptions {
  /**
   * The path of a file that keeps finished tasks, so that the same call resumes after a kill. By default there is none.
   */
  checkpoint?: string;
  /**
   * A redis:// or rediss:// URL, through which tasks go to `tdcc worker` processes. By default they run on this
   * machine.
   */
  redis?: string;
}

/** @internal */
export const batchFields = {
  ...runFields,
  checkpoint: v.optional(checked<string>('a path', (value) => typeof value === 'string' && value !== '')),
  redis: v.optional(text),
};

/** @internal */
export interface Follower {
  /** The identity that a checkpoint is kept under, or null for a run that can never resume. */
  readonly identity: (() => Identity) | null;
  /** Whether a task gives only the first part of its result, and the rest depends on the tasks before it. */
  isPartial?(index: number): boolean;
  /** Takes some consecutive results, after all earlier ones, and returns each one finished. */
  follow(
    first: number,
    results: readonly unknown[],
    lanes: Lanes,
  ): Promise<readonly unknown[]> | readonly unknown[];
}

// Partial results that wait their turn take at most this many bytes, unless one result for each lane needs more.
const WAITING_BYTES = 2 ** 27;
// Progress shows, and is kept, only when the follower has finished what it was given.
const FOLLOWING_MILLISECONDS = 2000;
const GROWTH = 4;

function bytesIn(value: unknown): number {
  if (ArrayBuffer.isView(value)) return value.byteLength;
  return typeof value === 'object' && value !== null ? sum(Object.values(value).map(bytesIn)) : 8;
}

function onThreads<Spec>(
  { kind, spec, values }: Batch<Spec>,
  count: number,
  lanes: Lanes,
  receiver: Receiver,
): Executor {
  return {
    start(index) {
      lanes
        .run(kind.workerFile, () => kind.taskAt(spec, values, index), count)
        .then((result) => receiver.deliver(index, result))
        .catch((error: unknown) => receiver.fail(error));
    },
    replace: () => undefined,
    close: () => Promise.resolve(),
  };
}

class BatchRun implements Receiver {
  /** The controller by which the first failure stops the other tasks. */
  readonly stop = new AbortController();
  readonly undelivered: Set<number>;
  checkpoint: Checkpoint | undefined;
  #failure: { error: unknown } | undefined;
  #wake: (() => void) | undefined;
  /** Results that wait for the follower. */
  readonly #ready = new Map<number, { result: unknown; isFinished: boolean }>();
  /** The partial tasks that have been started and not yet followed, and the largest result of such a task. */
  readonly #open = new Set<number>();
  #largestBytes = 0;
  #started = 0;
  #done = 0;

  constructor(
    readonly total: number,
    private readonly follower: Follower,
    private readonly options: RunOptions,
  ) {
    this.undelivered = new Set(Array.from({ length: total }, (_, index) => index));
    setMaxListeners(0, this.stop.signal);
  }

  restore(index: number, result: unknown): void {
    if (!this.undelivered.delete(index)) return;
    this.#ready.set(index, { result, isFinished: true });
    this.#done++;
  }

  deliver(index: number, result: unknown, wasFinished = false): void {
    if (this.#failure || !this.undelivered.delete(index)) return;
    const isFinished = wasFinished || !this.follower.isPartial?.(index);
    this.#ready.set(index, { result, isFinished });
    if (!isFinished) this.#largestBytes = Math.max(this.#largestBytes, bytesIn(result));
    try {
      if (isFinished) this.#finish(index, result);
    } catch (error) {
      this.fail(error);
    }
    this.#wake?.();
  }

  fail(error: unknown): void {
    this.#failure ??= { error };
    this.stop.abort(this.options.signal?.reason);
    this.#wake?.();
  }

  report(): void {
    this.options.onProgress?.({ done: this.#done, total: this.total });
  }

  async followAll(executor: Executor, lanes: Lanes): Promise<void> {
    for (let first = 0, most = 1; first < this.total;) {
      if (this.#failure) throw this.#failure.error;
      this.#startMore(executor, lanes);
      const taken = [];
      for (let next; taken.length < most && (next = this.#ready.get(first + taken.length));) taken.push(next);
      if (taken.length === 0) {
        await new Promise<void>((wake) => (this.#wake = wake));
        continue;
      }
      const began = performance.now();
      const results = await this.#unlessFailed(
        this.follower.follow(
          first,
          taken.map(({ result }) => result),
          lanes,
        ),
      );
      for (const [i, { isFinished }] of taken.entries()) {
        this.#ready.delete(first + i);
        this.#open.delete(first + i);
        if (isFinished) continue;
        executor.replace(first + i, this.follower.identity && results[i]);
        this.#finish(first + i, results[i]);
      }
      first += taken.length;
      most = Math.ceil(
        Math.min(GROWTH * most, (FOLLOWING_MILLISECONDS * taken.length) / (performance.now() - began)),
      );
    }
    if (this.#failure) throw this.#failure.error;
  }

  /** Awaits the follower's work. A task's failure aborts that work, and is then the cause to report. */
  async #unlessFailed<T>(work: Promise<T> | T): Promise<T> {
    try {
      return await work;
    } catch (error) {
      throw this.#failure ? this.#failure.error : error;
    }
  }

  #startMore(executor: Executor, lanes: Lanes): void {
    const room = Math.max(lanes.count + 1, this.#largestBytes && WAITING_BYTES / this.#largestBytes);
    for (; this.#started < this.total; this.#started++) {
      if (!this.undelivered.has(this.#started)) continue;
      if (this.follower.isPartial?.(this.#started)) {
        if (this.#open.size >= room) return;
        this.#open.add(this.#started);
      }
      executor.start(this.#started);
    }
  }

  #finish(index: number, result: unknown): void {
    checkSignal(this.options.signal);
    this.checkpoint?.add(index, result);
    this.#done++;
    this.report();
  }
}

/** @internal */
export async function runBatch<Spec>(
  batch: Batch<Spec>,
  options: BatchOptions,
  follower: Follower,
): Promise<void> {
  const { threads = coreCount(), signal, checkpoint: path, redis } = options;
  checkSignal(signal);
  const run = new BatchRun(batch.kind.taskCount(batch.spec, batch.values), follower, options);
  if (path !== undefined && follower.identity)
    run.checkpoint = await Checkpoint.open(path, follower.identity(), (index, result) =>
      run.restore(index, result),
    );
  const lanes = new Lanes(threads, run.stop.signal);
  const stopListening = whenAborted(signal, (error) => run.fail(error));
  let [executor, isFinished]: [Executor | undefined, boolean] = [undefined, false];
  try {
    run.report();
    const { size } = run.undelivered;
    executor =
      redis === undefined || size === 0
        ? onThreads(batch, size, lanes, run)
        : await onRedis(batch, redis, run.undelivered, run);
    await run.followAll(executor, lanes);
    isFinished = true;
  } finally {
    stopListening();
    run.fail(null);
    run.checkpoint?.close();
    await executor?.close(isFinished);
  }
}
