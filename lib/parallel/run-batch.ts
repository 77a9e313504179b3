import { setMaxListeners } from 'node:events';
import * as v from 'valibot';
import { checked, text } from '../base/options';
import { type Batch, batchId, type Executor } from './batch';
import { Checkpoint } from './checkpoint';
import { coreCount } from './cores';
import { checkSignal } from './job';
import { runOnPool, type WorkerFile } from './pool';
import { onRedis } from './redis/coordinator';
import { inRounds, type Sequel } from './rounds';
import { runFields, type RunOptions, whenAborted } from './run-options';

export interface BatchOptions extends RunOptions {
  /** A file that keeps finished tasks, so that the same call resumes after a kill. */
  checkpoint?: string;
  /** A redis:// or rediss:// URL. The tasks then go to `tdcc worker` processes. */
  redis?: string;
}

// How many workers listen is not known.
const REMOTE_LANES = 16;

/** @internal */
export const batchFields = {
  ...runFields,
  checkpoint: v.optional(checked<string>('a path', (value) => typeof value === 'string' && value !== '')),
  redis: v.optional(text),
};

/** @internal */
export function onThreads(
  workerFile: WorkerFile,
  taskAt: (index: number) => unknown,
  threads: number,
  signal: AbortSignal | undefined,
): Executor {
  return async (indices, deliver) => {
    // The first failure stops the other tasks too.
    const stop = new AbortController();
    setMaxListeners(0, stop.signal);
    const stopListening = whenAborted(signal, () => {
      stop.abort(signal?.reason);
    });
    const lanes = Math.min(threads, coreCount(), indices.length);
    // With fewer tasks than threads, the rest help within each task.
    const options = { threads: Math.floor(threads / lanes), signal: stop.signal };
    const waiting = indices.values();
    const serveLane = async (): Promise<void> => {
      for (const index of waiting) {
        const result = await runOnPool(workerFile, taskAt(index), options);
        if (!stop.signal.aborted) deliver(index, result);
      }
    };
    try {
      await Promise.all(Array.from({ length: lanes }, serveLane));
    } finally {
      stop.abort();
      stopListening();
    }
  };
}

/**
 * Calls `collect` exactly once for each task, in any order. With a `sequel`, it and the checkpoint get what that makes
 * of each result.
 * @internal
 */
export async function runBatch<Spec>(
  batch: Batch<Spec>,
  { threads = coreCount(), signal, onProgress, checkpoint: path, redis }: BatchOptions,
  collect: (index: number, result: unknown) => void,
  sequel?: Sequel,
): Promise<void> {
  checkSignal(signal);
  const total = batch.kind.taskCount(batch.spec, batch.values);
  const pending = new Set(Array.from({ length: total }, (_, index) => index));
  const accept = (index: number, result: unknown): void => {
    if (pending.delete(index)) collect(index, result);
  };
  const checkpoint = path === undefined ? undefined : await Checkpoint.open(path, batchId(batch), accept);

  try {
    const report = (): void => onProgress?.({ done: total - pending.size, total });
    report();
    if (pending.size === 0) return;
    const { kind, spec, values } = batch;
    const direct =
      redis === undefined
        ? onThreads(kind.workerFile, (index) => kind.taskAt(spec, values, index), threads, signal)
        : onRedis(batch, redis, signal);
    const execute = sequel
      ? inRounds(direct, sequel, redis === undefined ? Math.min(threads, coreCount()) : REMOTE_LANES, signal)
      : direct;
    await execute([...pending], (index, result) => {
      checkpoint?.add(index, result);
      accept(index, result);
      report();
    });
    checkSignal(signal);
  } finally {
    checkpoint?.close();
  }
}
