// One command at a time may read a saved model and replace it. Otherwise the later one would undo the earlier.
import * as fs from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { TdccError } from '../base/errors';
import { native } from '../linalg/native';
import { tell } from './output';

const POLL_MILLISECONDS = 50;
const LONGEST_WAIT_SECONDS = 120;

/** Opens the file to lock, or gives null where there is none. It is opened for writing, which a lock over NFS needs. */
async function opened(path: string): Promise<fs.FileHandle | null> {
  const status = await fs.stat(path).catch(() => undefined);
  return status?.isFile() ? fs.open(path, 'r+').catch(() => null) : null;
}

/** Whoever held the lock may have put a new file in the place of the one that was opened. */
async function isStillAt(file: fs.FileHandle, path: string): Promise<boolean> {
  const [own, now] = await Promise.all([file.stat(), fs.stat(path).catch(() => undefined)]);
  return own.dev === now?.dev && own.ino === now.ino;
}

/** The lock is on the file itself, so it holds through links, and a killed process leaves none behind. */
export async function withLock<T>(path: string, work: () => Promise<T>): Promise<T> {
  const deadline = Date.now() + 1000 * LONGEST_WAIT_SECONDS;
  for (let attempt = 0; Date.now() < deadline; attempt++) {
    const file = await opened(path);
    try {
      if (file === null || (native().tryLock(file.fd) && (await isStillAt(file, path)))) return await work();
    } finally {
      await file?.close();
    }
    if (attempt === 0) tell(`Waiting for another command that is writing ${path}`);
    await sleep(POLL_MILLISECONDS);
  }
  throw new TdccError(
    'FILE_ACCESS',
    `Another command has been writing ${path} for ${LONGEST_WAIT_SECONDS} seconds. Let it finish or stop it, and try again.`,
  );
}
