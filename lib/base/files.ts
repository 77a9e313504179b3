import * as fs from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { codeOf, messageOf, TdccError } from './errors';

const REASONS: Record<string, string | undefined> = {
  ENOENT: 'there is no such file or folder. Check the path',
  ENOTDIR: 'part of the path is not a folder. Check the path',
  EISDIR: 'it is a folder. Give the path of a file',
  EACCES: 'permission is denied. Check its owner and mode',
  ENOSPC: 'the disk is full. Free some space',
};

export function fileError(cause: unknown, verb: string, path: string): TdccError {
  if (cause instanceof TdccError) return cause;
  return new TdccError(
    'FILE_ACCESS',
    `Cannot ${verb} ${path}: ${REASONS[String(codeOf(cause))] ?? messageOf(cause)}.`,
    { cause },
  );
}

/** Finds a path that cannot be written before a long run, and not after it. */
export async function checkWritable(path: string): Promise<void> {
  try {
    const existing = await fs.stat(path).catch(() => undefined);
    if (existing?.isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' });
    await fs.access(existing ? path : dirname(path), fs.constants.W_OK);
  } catch (error) {
    throw fileError(error, 'write', path);
  }
}

/** Whatever happens, the file is either as it was or wholly new. It keeps its permissions and its links. */
export async function writeAtomically(path: string, content: string | Iterable<string>): Promise<void> {
  const existing = await fs.stat(path).catch(() => undefined);
  const target = await fs.realpath(path).catch(() => path);
  const temporary = join(dirname(target), `.${basename(target)}.${process.pid}.tmp`);
  try {
    // A device or a pipe cannot be replaced.
    if (existing && !existing.isFile()) {
      await fs.writeFile(path, content);
      return;
    }
    const file = await fs.open(temporary, 'w', existing?.mode);
    try {
      await fs.writeFile(file, content);
      await file.sync();
    } finally {
      await file.close();
    }
    await fs.rename(temporary, target);
  } catch (error) {
    await fs.rm(temporary, { force: true }).catch(() => undefined);
    throw fileError(error, 'write', path);
  }
}
