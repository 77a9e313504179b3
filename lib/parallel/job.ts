// A job is synchronous work on this thread, counted in the process's thread budget and open to an abort.
import { codeOf, TdccError } from '../base/errors';
import { native } from '../linalg/native';
import { coreCount } from './cores';

export function abortError(cause?: unknown): TdccError {
  return new TdccError('ABORTED', 'The work was aborted before it finished.', { cause });
}

export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortError(signal.reason);
}

let current: { abortFlag: Int32Array | null } | undefined;

/** Throws if the job was aborted. Long loops in TypeScript call this, and native passes read the flag themselves. */
export function checkAbort(): void {
  if (current?.abortFlag && Atomics.load(current.abortFlag, 0) !== 0) throw abortError();
}

export function runJob<T>(threads: number, abortFlag: Int32Array | null, work: () => T): T {
  if (current) return work();
  native().beginJob(Math.min(threads, coreCount()), coreCount(), abortFlag);
  current = { abortFlag };
  try {
    checkAbort();
    return work();
  } catch (cause) {
    if (codeOf(cause) === 'ABORTED') throw abortError();
    if (codeOf(cause) !== 'OUT_OF_MEMORY') throw cause;
    throw new TdccError('LIMIT_EXCEEDED', 'Out of memory. Use fewer periods, assets or threads.', { cause });
  } finally {
    current = undefined;
    native().endJob();
  }
}
