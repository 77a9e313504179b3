import * as v from 'valibot';
import type { TdccError } from '../base/errors';
import { callback, checked, integer } from '../base/options';
import { coreCount } from './cores';
import { abortError } from './job';

/** How far a fit, a backtest or a study has come. */
export interface Progress {
  /** The number of stages or tasks that are finished. */
  readonly done: number;
  /** The number of stages or tasks in all. */
  readonly total: number;
  /** The stage of a fit that has just ended: "mean", "volatility" or "correlation". */
  readonly stage?: string;
}

/** Options that change how work runs, and never its result. */
export interface RunOptions {
  /** The most threads to use. The default, which is also the limit, is one for each core that the process may use. */
  threads?: number;
  /** A signal that stops the work, which then fails with the code `ABORTED`. */
  signal?: AbortSignal;
  /** A function that is called as stages or tasks finish. */
  onProgress?: (progress: Progress) => void;
}

const isSignal = (value: unknown): boolean =>
  typeof value === 'object' && value !== null && 'aborted' in value && 'addEventListener' in value;

/** @internal */
export const runFields = {
  threads: v.optional(integer(1), coreCount),
  signal: v.optional(checked<AbortSignal>('an AbortSignal', isSignal)),
  onProgress: v.optional(callback<(progress: Progress) => void>()),
};

/** Calls `listener` when the signal aborts, or at once if it has. Returns a function that stops listening. */
export function whenAborted(
  signal: AbortSignal | undefined,
  listener: (error: TdccError) => void,
): () => void {
  const notify = (): void => {
    listener(abortError(signal?.reason));
  };
  if (signal?.aborted) notify();
  signal?.addEventListener('abort', notify);
  return () => signal?.removeEventListener('abort', notify);
}
