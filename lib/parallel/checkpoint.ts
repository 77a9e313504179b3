// A log of finished tasks: a header line, then one line a task with its own checksum. A line cut short by a
// kill fails that checksum, and its task runs again. docs/formats.md describes the format.
import { createHash } from 'node:crypto';
import { appendFileSync, closeSync, createReadStream, openSync, statSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { TdccError } from '../base/errors';
import { fileError } from '../base/file-error';
import { writeAtomically } from '../base/write-file';
import { decode, encode } from './batch';

const FORMAT = 'tensor-dcc/checkpoint';
const VERSION = 1;
const CHECKSUM_LENGTH = 16;

function checksumOf(record: string): string {
  return createHash('sha256').update(record).digest('hex').slice(0, CHECKSUM_LENGTH);
}

function headerIn(line: string): Record<string, unknown> {
  try {
    return { ...(JSON.parse(line) as object) };
  } catch {
    return {};
  }
}

function checkHeader(line: string, path: string, run: string): void {
  const refuse = (problem: string, remedy: string): never => {
    throw new TdccError('INVALID_CHECKPOINT', `${path} ${problem}, and was left as it is. ${remedy}`);
  };
  const header = headerIn(line);
  if (header.format !== FORMAT) refuse('is not a tensor-dcc checkpoint', 'Give another path.');
  if (header.version !== VERSION)
    refuse(
      `is a checkpoint of version ${String(header.version)}, newer than this release reads (${VERSION})`,
      'Upgrade tensor-dcc.',
    );
  if (header.run !== run)
    refuse(
      'is a checkpoint made from other data or options',
      'Repeat the original ones, or give another path.',
    );
}

async function replay(
  path: string,
  run: string,
  restore: (index: number, result: unknown) => void,
): Promise<void> {
  const input = createReadStream(path);
  let headerSeen = false;
  try {
    for await (const line of createInterface({ input })) {
      const record = line.slice(CHECKSUM_LENGTH + 1);
      if (!headerSeen) checkHeader(line, path, run);
      else if (line.startsWith(checksumOf(record))) restore(...(decode(record) as [number, unknown]));
      headerSeen = true;
    }
  } finally {
    input.destroy();
  }
}

export class Checkpoint {
  private constructor(
    private readonly path: string,
    private readonly file: number,
  ) {}

  /** Hands the finished tasks to `restore`, or starts a new log. `run` identifies the data and options. */
  static async open(
    path: string,
    run: string,
    restore: (index: number, result: unknown) => void,
  ): Promise<Checkpoint> {
    try {
      if (statSync(path, { throwIfNoEntry: false })?.size) await replay(path, run, restore);
      else await writeAtomically(path, JSON.stringify({ format: FORMAT, version: VERSION, run }));
      return new Checkpoint(path, openSync(path, 'a'));
    } catch (error) {
      throw fileError(error, 'use the checkpoint', path);
    }
  }

  add(index: number, result: unknown): void {
    const record = encode([index, result]);
    try {
      // The line break comes first, so that a record never joins one that was cut short.
      appendFileSync(this.file, `\n${checksumOf(record)} ${record}`);
    } catch (error) {
      throw fileError(error, 'write', this.path);
    }
  }

  close(): void {
    closeSync(this.file);
  }
}
