// What a worker thread runs: it takes a task, and replies with a result or a refusal.
import type { MessagePort } from 'node:worker_threads';
import { type ErrorCode, TdccError } from '../base/errors';
import { runJob } from './job';
import type { Progress } from './run-options';

export interface Request<Task> {
  task: Task;
  threads: number;
  abortFlag: Int32Array;
  progressPort: MessagePort | undefined;
}

/** An error's class and code do not survive the trip between threads, so a refusal travels as data. */
export type Reply<Result> = { result: Result } | { refusal: { code: ErrorCode; message: string } };

export function serve<Task, Result>(
  work: (task: Task, report: (progress: Progress) => void) => Result,
): (request: Request<Task>) => Reply<Result> {
  return ({ task, threads, abortFlag, progressPort }) => {
    try {
      return {
        result: runJob(threads, abortFlag, () =>
          work(task, (progress) => progressPort?.postMessage(progress)),
        ),
      };
    } catch (error) {
      if (error instanceof TdccError) return { refusal: { code: error.code, message: error.message } };
      throw error;
    }
  };
}
