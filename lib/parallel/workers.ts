// The process's worker threads, which start on first use. Idle workers do not keep the process alive.
import { MessageChannel, receiveMessageOnPort, type Transferable } from 'node:worker_threads';
import { Piscina } from 'piscina';
import { messageOf, TdccError } from '../base/errors';
import { native } from '../linalg/native';
import { coreCount } from './cores';
import { checkSignal } from './job';
import { type Progress, type RunOptions, whenAborted } from './run-options';
import type { Reply, Request } from './serve';

// Idle workers last long enough that a server's periodic refits find their code already compiled.
const IDLE_MILLISECONDS = 60_000;
// The size of a worker's heap for new objects. Dead arrays are freed only as it fills, so it bounds the worker's
// memory.
const YOUNG_MEGABYTES = 24;

let workers: Piscina | undefined;

function theWorkers(): Piscina {
  // Workers get no execArgv, since the parent's flags such as --input-type or --inspect would break them.
  return (workers ??= new Piscina({
    minThreads: 0,
    maxThreads: coreCount(),
    idleTimeout: IDLE_MILLISECONDS,
    recordTiming: false,
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_MEGABYTES },
  }));
}

/** The same data in this realm's classes. Under jest, what a worker sends fails `instanceof`. */
function localize(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return Array.from(value, localize);
  if (ArrayBuffer.isView(value)) {
    const { buffer, byteOffset, length, BYTES_PER_ELEMENT: size } = value as Float64Array;
    return size === 4
      ? new Int32Array(buffer, byteOffset, length)
      : new Float64Array(buffer, byteOffset, length);
  }
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, localize(item)]));
}

export interface WorkerOptions extends RunOptions {
  threads: number;
  /** Memory to move to the worker without a copy. */
  transfer?: ArrayBuffer;
}

/** Finds a file that exports what `serve` returns. It is not called as the package loads, since in a bundle it fails. */
export type WorkerFile = () => string;

/** Runs one task on a worker thread. Typed arrays in the result must be Float64Arrays or Int32Arrays. */
export async function runOnWorker<Result>(
  workerFile: WorkerFile,
  task: unknown,
  { threads, signal, onProgress, transfer }: WorkerOptions,
): Promise<Result> {
  checkSignal(signal);
  // The addon loads here first, since only this thread can keep OpenBLAS from starting threads of its own as it loads.
  native();
  const filename = workerFile();
  const abortFlag = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const channel = onProgress && new MessageChannel();
  const request: Request<unknown> = { task, threads, abortFlag, progressPort: channel?.port2 };
  const transferList = [transfer, channel?.port2].filter((item) => item !== undefined) as Transferable[];
  let stopListening: (() => void) | undefined;

  try {
    const reply = await new Promise<Reply<Result>>((resolve, reject) => {
      stopListening = whenAborted(signal, reject);
      channel?.port1.on('message', (progress: Progress) => {
        try {
          onProgress?.(progress);
        } catch (error) {
          reject(error instanceof Error ? error : new Error(messageOf(error)));
        }
      });
      theWorkers()
        .run(request, { filename, transferList: transferList as never })
        .then(resolve, (cause: unknown) => {
          reject(
            new TdccError(
              'WORKER_FAILED',
              `A worker thread failed (${messageOf(cause)}). Other tasks are not affected; try this one again.`,
              { cause },
            ),
          );
        });
    });
    // The reply travels on another port, and may have overtaken the last reports.
    for (let late; (late = channel && receiveMessageOnPort(channel.port1));)
      onProgress(late.message as Progress);
    checkSignal(signal);
    if ('refusal' in reply) throw new TdccError(reply.refusal.code, reply.refusal.message);
    return localize(reply.result) as Result;
  } finally {
    Atomics.store(abortFlag, 0, 1);
    stopListening?.();
    channel?.port1.close();
  }
}
