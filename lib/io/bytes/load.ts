// A file's bytes, unpacked, and never more of them than the limit.
import { createReadStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { createGunzip } from 'node:zlib';
import { messageOf, TdccError } from '../../base/errors';
import { fileError } from '../../base/file-error';
import { checkLimit, LIMITS } from '../../base/limits';

export const STANDARD_INPUT = '-';
const HEAD_BYTES = 8192;

/** A file of a dataset. `keys` has the value that each of its `key=value` folders gives to its rows. */
export interface Part {
  readonly path: string;
  readonly keys: ReadonlyMap<string, string | null>;
  readonly bytes: Buffer;
}

export function unreadable(message: string): TdccError {
  return new TdccError('UNREADABLE_FILE', message);
}

export function checkBytes(count: number, subject: string): void {
  checkLimit(count, LIMITS.fileBytes, 'bytes', subject, 'Split it, or leave out what is not needed.');
}

export function startsWith(bytes: Buffer, signature: string): boolean {
  return bytes.toString('latin1', 0, signature.length) === signature;
}

async function drain(
  stream: AsyncIterable<Buffer>,
  subject: string,
  take: (chunk: Buffer, at: number) => void,
): Promise<number> {
  let size = 0;
  for await (const chunk of stream) {
    checkBytes(size + chunk.length, subject);
    take(chunk, size);
    size += chunk.length;
  }
  return size;
}

/** Unpacks twice: first only to count, since the size that a gzip file declares can be wrong. */
async function gunzip(packed: Buffer, peek: Peek): Promise<Buffer> {
  const unpacking = (): AsyncIterable<Buffer> => createGunzip({ chunkSize: 2 ** 20 }).end(packed);
  try {
    const bytes = Buffer.allocUnsafe(
      await drain(unpacking(), 'Unpacked so far, it', (chunk, at) => {
        if (at === 0) peek(chunk);
      }),
    );
    await drain(unpacking(), 'Unpacked, it', (chunk, at) => chunk.copy(bytes, at));
    return bytes;
  } catch (error) {
    throw error instanceof TdccError
      ? error
      : unreadable(`The gzip data is damaged (${messageOf(error)}). Download or pack it again.`);
  }
}

/** Looks at a file's first bytes, and may refuse it before the rest takes up memory. */
type Peek = (head: Buffer) => void;

async function readBytes(path: string, peek: Peek): Promise<Buffer> {
  const status = path === STANDARD_INPUT ? undefined : await stat(path);
  if (status?.isFile() && status.size > 0) {
    checkBytes(status.size, 'It');
    for await (const head of createReadStream(path, { end: HEAD_BYTES - 1 })) peek(head as Buffer);
    return readFile(path);
  }
  const chunks: Buffer[] = [];
  await drain(status ? createReadStream(path) : process.stdin, 'So far, it', (chunk, at) => {
    if (at === 0) peek(chunk);
    chunks.push(chunk);
  });
  return Buffer.concat(chunks);
}

/** Puts the name of a file or a folder before any refusal. */
export async function naming<T>(path: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof TdccError) || error.code === 'FILE_ACCESS') throw error;
    throw new TdccError(error.code, `${path === STANDARD_INPUT ? 'Standard input' : path}: ${error.message}`);
  }
}

/** Calls `parse` on the file's bytes. */
export function withFile<T>(
  path: string,
  parse: (bytes: Buffer) => T | Promise<T>,
  peek: Peek = () => undefined,
): Promise<T> {
  return naming(path, async () => {
    const bytes = await readBytes(path, peek).catch((error: unknown) => {
      throw fileError(error, 'read', path);
    });
    return parse(startsWith(bytes, '\x1f\x8b') ? await gunzip(bytes, peek) : bytes);
  });
}
