// Standard output and standard error, written directly: Node's streams for them are slow to load.
import { writeSync } from 'node:fs';
import { codeOf, messageOf } from '../errors';

const [OUTPUT, ERROR] = [1, 2];
const FULL_PIPE_MILLISECONDS = 1;

/** Returns what went wrong, if anything did. */
function write(file: number, text: string): unknown {
  const bytes = Buffer.from(text);
  for (let at = 0; at < bytes.length;) {
    try {
      at += writeSync(file, bytes, at);
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') return error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, FULL_PIPE_MILLISECONDS);
    }
  }
  return undefined;
}

/** The work goes on where its messages cannot be written. */
export function writeErr(text: string): void {
  write(ERROR, text);
}

export function writeOut(text: string): void {
  const failure = write(OUTPUT, text);
  if (failure === undefined) return;
  // A reader such as `head` may close the pipe early.
  if (codeOf(failure) === 'EPIPE') process.exit(0);
  writeErr(`error: Cannot write the output: ${messageOf(failure)}\n`);
  process.exit(1);
}
