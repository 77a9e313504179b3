// A log of finished tasks: a header line, then one line a task with its own checksum. A line cut short by a
// kill fails that checksum, and its task runs again. docs/formats.md describes the format.
import { createHash } from 'node:crypto';
import { appendFileSync, closeSync, createReadStream, openSync, statSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fingerprint } from '../base/encoding';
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

/** Whether a saved result still holds. */
export type Filter = (index: number, result: unknown) => boolean;

/** Options that older releases did not record, since they acted otherwise, and which of their results still hold. */
export interface Corrections {
  readonly options: Readonly<Record<string, unknown>>;
  /** Options that may have come into force, or gone out of it, by the correction alone. */
  readonly unsettled: readonly string[];
  readonly holds: Filter;
}

export interface Identity {
  readonly corrections?: Corrections;
  /** Every option that decides the results, under the name that a user knows. An option not in force is undefined. */
  readonly options: Readonly<Record<string, unknown>>;
  /** Says which results hold under a header that has only a hash. Returns null if the hash is another run's. */
  readonly recognize: (run: string) => Filter | null;
}

type Stored = Readonly<Record<string, unknown>>;

const LONGEST_STORED = 200;
const HASHED = 'sha256:';

/** The options as a header stores them, with a hash in place of each long value. */
function stored(options: Identity['options']): Stored {
  return Object.fromEntries(
    Object.entries(options).flatMap(([name, value]) => {
      if (value === undefined) return [];
      const json = encode(value);
      return [
        [
          name,
          json.length > LONGEST_STORED || json.includes('"float64"')
            ? HASHED + fingerprint(JSON.parse(json))
            : JSON.parse(json),
        ],
      ];
    }),
  );
}

function differences(
  saved: Stored,
  now: Stored,
  isCompared: (name: string) => boolean = () => true,
): string[] {
  const isHashed = (value: unknown): boolean => typeof value === 'string' && value.startsWith(HASHED);
  return [...new Set([...Object.keys(saved), ...Object.keys(now)])]
    .filter((name) => isCompared(name) && fingerprint([saved[name]]) !== fingerprint([now[name]]))
    .map((name) => {
      const [was, is] = [saved[name], now[name]].map((value) =>
        value === undefined ? 'not set' : isHashed(value) ? 'set' : JSON.stringify(value),
      );
      return was === is ? `${name} had other values` : `${name} was ${was}, and is now ${is}`;
    });
}

/** Refuses the header of another run, and otherwise says which of the results that follow it hold. */
function filterAfter(header: Stored, path: string, identity: Identity): Filter {
  const refuse = (problem: string, remedy: string): never => {
    throw new TdccError('INVALID_CHECKPOINT', `${path} ${problem}, and was left as it is. ${remedy}`);
  };
  if (header.format !== FORMAT) refuse('is not a tensor-dcc checkpoint', 'Give another path.');
  if (header.version !== VERSION)
    refuse(
      `is a checkpoint of version ${String(header.version)}, newer than this release reads (${VERSION})`,
      'Upgrade tensor-dcc.',
    );
  const [problem, remedy] = [
    'is a checkpoint made from other data or options',
    'Repeat the original ones, or give another path.',
  ];
  const { options: added = {}, unsettled = [], holds = (): boolean => true } = identity.corrections ?? {};
  if (typeof header.options !== 'object' || header.options === null) {
    const recognized = identity.recognize(String(header.run)) ?? refuse(problem, remedy);
    return (index, result) => recognized(index, result) && holds(index, result);
  }
  const saved = header.options as Stored;
  const now = stored(identity.options);
  if (differences(saved, now).length === 0) return () => true;
  const isOlder = Object.keys(stored(added)).some((name) => !(name in saved));
  const isCompared = (name: string): boolean =>
    !isOlder || !unsettled.includes(name) || (name in saved && name in now);
  const changed = differences({ ...stored(added), ...saved }, now, isCompared);
  return changed.length === 0 ? holds : refuse(`${problem} (${changed.join('; ')})`, remedy);
}

/**
 * Restores the saved results, and returns whether the file's last header has all the options. An older file gets a
 * second header when it resumes.
 */
async function replay(
  path: string,
  identity: Identity,
  restore: (index: number, result: unknown) => void,
): Promise<boolean> {
  const input = createReadStream(path);
  let holds: Filter | undefined;
  let hasOptions = false;
  try {
    for await (const line of createInterface({ input })) {
      const [header, record] = [line.startsWith('{') ? headerIn(line) : {}, line.slice(CHECKSUM_LENGTH + 1)];
      if (holds === undefined || 'options' in header) {
        holds = filterAfter(header, path, identity);
        hasOptions = differences((header.options ?? {}) as Stored, stored(identity.options)).length === 0;
      } else if (line.startsWith(checksumOf(record))) {
        const [index, result] = decode(record) as [number, unknown];
        if (holds(index, result)) restore(index, result);
      }
    }
    return hasOptions;
  } finally {
    input.destroy();
  }
}

export class Checkpoint {
  private constructor(
    private readonly path: string,
    private readonly file: number,
    /** The text that must come before the next record. */
    private preamble: string,
  ) {}

  /** Hands the finished tasks to `restore`, or starts a new log. */
  static async open(
    path: string,
    identity: Identity,
    restore: (index: number, result: unknown) => void,
  ): Promise<Checkpoint> {
    const options = stored(identity.options);
    const header = JSON.stringify({ format: FORMAT, version: VERSION, run: fingerprint(options), options });
    try {
      const isNew = !statSync(path, { throwIfNoEntry: false })?.size;
      if (isNew) await writeAtomically(path, header);
      const isCurrent = isNew || (await replay(path, identity, restore));
      return new Checkpoint(path, openSync(path, 'a'), isCurrent ? '' : `\n${header}`);
    } catch (error) {
      throw fileError(error, 'use the checkpoint', path);
    }
  }

  add(index: number, result: unknown): void {
    const record = encode([index, result]);
    try {
      // The line break comes first, so that a record never joins one that was cut short.
      appendFileSync(this.file, `${this.preamble}\n${checksumOf(record)} ${record}`);
      this.preamble = '';
    } catch (error) {
      throw fileError(error, 'write', this.path);
    }
  }

  close(): void {
    closeSync(this.file);
  }
}
