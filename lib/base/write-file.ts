// Writing a file so that nothing is lost: not its content, its owner or its links, nor a log that it stands for.
import { randomBytes } from 'node:crypto';
import { createReadStream, type Stats, writeFile } from 'node:fs';
import * as fs from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { promisify } from 'node:util';
import { codeOf, TdccError } from './errors';
import { fileError } from './file-error';

type Content = string | Iterable<string>;

const MOST_LINKS = 40;
// What /dev/stdout and its like lead to. Behind it may be a file that the shell has opened for appending.
const DESCRIPTOR = /^\/(?:dev|proc\/\d+(?:\/task\/\d+)?)\/fd\/(\d+)$/;

interface Destination {
  /** The path with every link followed, even a link that leads to no file yet. */
  readonly target: string;
  readonly existing: Stats | undefined;
  /** The open file descriptor that the path stands for, if any. */
  readonly descriptor: number | undefined;
  /** Whether the target is a file that can be replaced, and not a device, pipe or descriptor. */
  readonly isFile: boolean;
}

const failure = (code: string): Error => Object.assign(new Error(code), { code });

async function destinationOf(path: string): Promise<Destination> {
  const existing = await fs.stat(path).catch((error: unknown) => {
    if (codeOf(error) !== 'ENOENT') throw error;
    return undefined;
  });
  if (existing?.isDirectory() || path.endsWith('/')) throw failure('EISDIR');
  for (let count = 0, next = path; count < MOST_LINKS; count++) {
    const target = join(await fs.realpath(dirname(next)), basename(next));
    const descriptor = DESCRIPTOR.exec(target)?.[1];
    if (descriptor !== undefined) return { target, existing, descriptor: Number(descriptor), isFile: false };
    const link = await fs.readlink(target).catch(() => undefined);
    if (link === undefined) return { target, existing, descriptor, isFile: existing?.isFile() ?? true };
    // The path is not normalised, since ".." after a link does not undo the link.
    next = isAbsolute(link) ? link : `${dirname(target)}/${link}`;
  }
  throw failure('ELOOP');
}

/** Refuses a path that cannot be written, so that the failure comes before a long run and not after it. */
export async function checkWritable(path: string): Promise<Destination> {
  try {
    const destination = await destinationOf(path);
    const { target, existing, descriptor } = destination;
    if (descriptor === undefined) await fs.access(existing ? target : dirname(target), fs.constants.W_OK);
    else if (!existing) throw failure('ENOENT');
    return destination;
  } catch (error) {
    throw fileError(error, 'write', path);
  }
}

async function writeToStream({ target, existing, descriptor }: Destination, content: Content): Promise<void> {
  // The content goes through the process's own streams, to keep its place among what else is printed. Those streams do
  // not notice when a file takes only part of a write, so a file is written directly.
  const stream = descriptor === 1 ? process.stdout : descriptor === 2 ? process.stderr : undefined;
  if (descriptor === undefined) return fs.writeFile(target, content);
  const write = promisify((piece: string, done: (error?: Error | null) => void) => {
    if (stream && !existing?.isFile()) stream.write(piece, done);
    else writeFile(descriptor, piece, done);
  });
  for (const piece of typeof content === 'string' ? [content] : content) await write(piece);
}

/** Writes a draft, and returns whether it could be made like the `existing` file and so can take its place. */
async function writeDraft(draft: string, content: Content, existing: Stats | undefined): Promise<boolean> {
  const file = await fs.open(draft, 'wx', existing && 0o600);
  try {
    await fs.writeFile(file, content);
    await file.sync();
    if (!existing) return true;
    const likened = file.chown(existing.uid, existing.gid).then(() => file.chmod(existing.mode));
    return await likened.then(
      () => existing.nlink === 1,
      () => false,
    );
  } finally {
    await file.close();
  }
}

/**
 * Whatever happens, the file is either as it was or wholly new. The exception is one that cannot be replaced without
 * losing its owner or its other names, or whose folder is read-only: that is overwritten from a finished draft.
 */
export async function writeAtomically(path: string, content: Content): Promise<void> {
  let draft: string | undefined;
  let overwriting = false;
  try {
    const destination = await destinationOf(path);
    const { target, existing } = destination;
    if (!destination.isFile) {
      await writeToStream(destination, content);
      return;
    }
    const beside =
      !existing ||
      (await fs.access(dirname(target), fs.constants.W_OK).then(
        () => true,
        () => false,
      ));
    draft = join(beside ? dirname(target) : tmpdir(), `.tdcc-${randomBytes(6).toString('hex')}.tmp`);
    if ((await writeDraft(draft, content, existing)) && beside) {
      try {
        await fs.rename(draft, target);
        return;
      } catch (error) {
        // A file that is mounted into a container cannot be renamed over.
        if (!existing) throw error;
      }
    }
    overwriting = true;
    await fs.writeFile(target, createReadStream(draft));
    overwriting = false;
  } catch (error) {
    const refusal = fileError(error, 'write', path);
    throw overwriting
      ? new TdccError('FILE_ACCESS', `${refusal.message} The whole new content is in ${draft}.`)
      : refusal;
  } finally {
    if (draft !== undefined && !overwriting) await fs.rm(draft, { force: true }).catch(() => undefined);
  }
}
