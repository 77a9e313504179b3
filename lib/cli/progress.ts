// A long run at the terminal: a progress bar, and Ctrl-C as an abort.
import { codeOf, messageOf, TdccError } from '../base/errors';
import type { BatchOptions } from '../parallel/run-batch';
import type { Progress, RunOptions } from '../parallel/run-options';
import { tell } from './output';

const BAR_WIDTH = 24;
const REDRAW_MILLISECONDS = 100;
const CLEAR_LINE = '\r\x1b[K';

function clock(milliseconds: number): string {
  const seconds = Math.ceil(milliseconds / 1000);
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  if (hours > 0) return `${hours} h ${minutes} min`;
  return minutes > 0 ? `${minutes} min ${seconds % 60} s` : `${seconds} s`;
}

function progressBar(noun: string): (progress: Progress) => void {
  let first: { done: number; time: number } | undefined;
  let drawnAt = 0;
  let tenths = 0;
  return ({ done, total }) => {
    const now = performance.now();
    if (first === undefined && done > 0) tell(`The checkpoint has ${done} of the ${total} ${noun}.`);
    // The tasks from a checkpoint took no time, so the estimate counts from the first report.
    first ??= { done, time: now };
    const left =
      done > first.done && done < total
        ? `, ${clock(((now - first.time) * (total - done)) / (done - first.done))} left`
        : '';
    const text = `${done}/${total} ${noun}${left}`;
    if (total === 0) return;
    if (process.stderr.isTTY && now - drawnAt >= REDRAW_MILLISECONDS) {
      process.stderr.write(
        `${CLEAR_LINE}${'█'.repeat((BAR_WIDTH * done) / total).padEnd(BAR_WIDTH, '░')} ${text}`,
      );
      drawnAt = now;
    } else if (
      !process.stderr.isTTY &&
      now - first.time > 10_000 &&
      Math.floor((10 * done) / total) > tenths
    ) {
      // A log gets a line for each tenth of a long run.
      tenths = Math.floor((10 * done) / total);
      process.stderr.write(`${text}\n`);
    }
  };
}

/** Aborts at the first Ctrl-C or SIGTERM. A second one ends the process at once. */
export async function untilInterrupted<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const abort = (): void => {
    controller.abort();
  };
  process.once('SIGINT', abort).once('SIGTERM', abort);
  try {
    return await work(controller.signal);
  } finally {
    process.off('SIGINT', abort).off('SIGTERM', abort);
  }
}

export async function withProgress<T>(
  noun: string,
  work: (options: RunOptions) => Promise<T>,
  { checkpoint }: Pick<BatchOptions, 'checkpoint'> = {},
): Promise<T> {
  try {
    return await untilInterrupted((signal) => work({ signal, onProgress: progressBar(noun) }));
  } catch (error) {
    if (checkpoint === undefined || codeOf(error) !== 'ABORTED') throw error;
    throw new TdccError('ABORTED', `${messageOf(error)} The same command resumes it from ${checkpoint}.`, {
      cause: error,
    });
  } finally {
    if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
  }
}
