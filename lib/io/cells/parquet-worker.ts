// Parquet files as typed columns. Their reader is an ES module, which a worker thread can load even where the caller,
// such as a test under jest, cannot.
import type { FileMetaData, SchemaTree } from 'hyparquet' with { 'resolution-mode': 'import' };
import { messageOf, quote, TdccError, type Warning } from '../../base/errors';
import { checkLimit, LIMITS } from '../../base/limits';
import type { Reply, Request } from '../../parallel/serve';
import { checkSize } from '../../series/shape';
import { checkBytes, type Part, unreadable } from '../bytes/load';
import { type Clock, dayClock, periodClock, wallClock, zoneClock } from './clocks';
import { chunkReader, varintAt } from './parquet-pages';
import { describedBy, type TimeNote } from './parquet-schema';
import { checkSameColumns, folderColumns } from './parts';
import { remembering } from './remembering';
import { ColumnBuilder, headerOf, type TypedTable } from './typed-rows';
import { longColumns, type StoredColumn, type Wishes } from './wanted-columns';

interface Library {
  parquetMetadata(file: ArrayBuffer): FileMetaData;
  parquetSchema(metadata: FileMetaData): SchemaTree;
}

interface Task {
  parts: readonly Part[];
  /** What the panel will be made of. Without wishes, every column is decoded. */
  wishes?: Wishes;
}

interface Result {
  table: TypedTable;
  nested: string[];
  warnings: Warning[];
}

interface Column extends StoredColumn {
  /** The column's name in the file, where `name` is its heading. */
  readonly stored: string;
  readonly clock?: Clock;
  /** The schema's root and the column's node, which a column that the folders add lacks. */
  readonly schemaPath?: [SchemaTree, SchemaTree];
}

interface Opened extends Part {
  readonly metadata: FileMetaData;
  readonly columns: readonly Column[];
  readonly nested: string[];
}

const PANDAS_INDEX = /^__index_level_\d+__$/;
const FEWER = 'Use fewer dates or assets.';

/** The footer starts with the length of its list of columns, and is slow to parse where that is vast. */
function checkWidth(bytes: Uint8Array): void {
  const footer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const at = bytes.length - 8 - footer.readUInt32LE(bytes.length - 8);
  // In Thrift's compact form: a version, and then a list of more than 14 structures.
  if (at < 0 || footer[at] !== 0x15 || footer.readUInt16BE(at + 2) !== 0x19fc) return;
  const [count] = varintAt(footer, at + 4);
  // The list has its root and the dates too.
  checkLimit(count - 2, LIMITS.entries, 'assets', 'The table', FEWER);
}

function isFlat({
  element: { repetition_type: repetition, converted_type: type, logical_type: logical, type: stored },
  children,
}: SchemaTree): boolean {
  const isOpaque = stored === 'FIXED_LEN_BYTE_ARRAY' && type === undefined && logical === undefined;
  return (
    children.length === 0 &&
    repetition !== 'REPEATED' &&
    !isOpaque &&
    !/[BJ]SON|INTERVAL|GEO/.test(`${type} ${logical?.type}`)
  );
}

function clockOf(
  { element }: SchemaTree,
  note: TimeNote | undefined,
  inZone: (zone: string) => Clock,
): Clock | undefined {
  const { type, converted_type: converted, logical_type: logical } = element;
  if (converted === 'DATE' || logical?.type === 'DATE') return dayClock;
  if (logical?.type === 'TIMESTAMP' || type === 'INT96' || converted?.startsWith('TIMESTAMP')) {
    // A time with no zone is never shifted. Where no writer describes the column, Parquet's older types hold UTC.
    const isUtc = logical?.type === 'TIMESTAMP' ? logical.isAdjustedToUTC : note === undefined;
    const zone = note?.zone ?? (isUtc ? 'UTC' : undefined);
    return zone ? inZone(zone) : wallClock;
  }
  return note?.frequency === undefined || type !== 'INT64' ? undefined : periodClock(note.frequency);
}

function open(part: Part, library: Library, inZone: (zone: string) => Clock): Opened {
  const { bytes } = part;
  checkWidth(bytes);
  const { buffer, byteOffset, length } = bytes;
  const file = (
    length === buffer.byteLength ? buffer : buffer.slice(byteOffset, byteOffset + length)
  ) as ArrayBuffer;
  const metadata = library.parquetMetadata(file);
  const { index, notes } = describedBy(metadata.key_value_metadata ?? []);
  const root = library.parquetSchema(metadata);
  const { children } = root;
  const columns = children.filter(isFlat).map((child): Column => {
    const { name: stored, type = '', converted_type: converted } = child.element;
    const clock = clockOf(child, notes.get(stored), inZone);
    const isText = type === 'BOOLEAN' || (type === 'BYTE_ARRAY' && converted !== 'DECIMAL');
    return {
      stored,
      name: PANDAS_INDEX.test(stored) ? '' : stored,
      type: clock
        ? 'time'
        : isText
          ? 'text'
          : type.startsWith('INT') && converted !== 'DECIMAL'
            ? 'whole'
            : 'fraction',
      clock,
      schemaPath: [root, child],
    };
  });
  // pandas stores its index last.
  columns.sort((a, b) => Number(index.includes(b.stored)) - Number(index.includes(a.stored)));
  return {
    ...part,
    metadata,
    columns,
    nested: children.filter((own) => !isFlat(own)).map(({ element }) => element.name),
  };
}

/** Checks, from the footers alone, the number of values that would be decoded and the bytes that they would take. */
function checkDecodedSize(parts: readonly Opened[], stored: ReadonlySet<string>, length: number): void {
  checkLimit(length * stored.size, LIMITS.values, 'values', 'The table', FEWER);
  let size = 0;
  for (const { columns } of parts.flatMap(({ metadata }) => metadata.row_groups)) {
    for (const { meta_data: chunk } of columns) {
      if (chunk === undefined || !stored.has(chunk.path_in_schema[0])) continue;
      const present = Number(chunk.num_values) - Number(chunk.statistics?.null_count ?? 0);
      size += Math.max(Number(chunk.total_uncompressed_size), Float64Array.BYTES_PER_ELEMENT * present);
    }
  }
  checkBytes(size, 'Unpacked, it');
}

async function readParts({ parts: given, wishes }: Task): Promise<Result> {
  const [library, readChunk] = await Promise.all([import('hyparquet'), chunkReader()]);
  const [inZone, quick] = [remembering(zoneClock), remembering((clock: Clock) => remembering(clock))];
  const parts = given.map((part) => open(part, library, inZone));
  const [{ columns: own, nested }] = parts;
  for (const part of parts)
    checkSameColumns(
      own.map(({ stored }) => stored),
      part.columns.map(({ stored }) => stored),
      part,
    );
  const all: Column[] = [
    ...folderColumns(parts, own).map((column) => ({ ...column, stored: column.name })),
    ...own,
  ];
  const long = wishes && longColumns(all, wishes);
  const wanted = long
    ? all.filter((column) => [...long.dates, ...long.keys, long.value].includes(column))
    : all;
  const length = parts
    .flatMap(({ metadata }) => metadata.row_groups)
    .reduce((total, group) => total + Number(group.num_rows), 0);
  checkDecodedSize(parts, new Set(wanted.map(({ stored }) => stored)), length);

  const builders = new Map(
    wanted.map(({ stored }) => [stored, new ColumnBuilder(length, SharedArrayBuffer)]),
  );
  // Dates and keys are kept as text even where they are numbers, so that the distinct ones are counted as they come.
  const [dates, keys] = [long?.dates, long?.keys].map((some = []) =>
    wanted.filter((own) => some.includes(own)).map(({ stored }) => stored),
  );
  const countOf = (name: string): number => Math.max(1, (builders.get(name)?.labels.length ?? 0) - 1);
  let first = 0;
  for (const { bytes, metadata, columns, keys: folders } of parts) {
    const byName = new Map(columns.map((column) => [column.stored, column]));
    for (const group of metadata.row_groups) {
      const count = Number(group.num_rows);
      for (const { meta_data: chunk } of group.columns) {
        const name = chunk?.path_in_schema[0] ?? '';
        const [{ schemaPath, clock }, builder]: [Partial<Column>, ColumnBuilder?] = [
          byName.get(name) ?? {},
          builders.get(name),
        ];
        const spelling = clock ?? (dates.includes(name) || keys.includes(name) ? String : undefined);
        if (chunk && schemaPath && builder)
          readChunk(
            { bytes, metadata: chunk, schemaPath, clock: spelling && quick(spelling), first, count },
            builder,
          );
      }
      for (const [name, value] of folders) {
        const builder = byName.has(name) ? undefined : builders.get(name);
        const code = builder?.encode([value ?? ''])[0] ?? 0;
        builder?.room(first, count).fill(code);
      }
      first += count;
      for (const key of keys)
        checkSize([countOf(key)], Math.min(...dates.map(countOf)), `So far, by ${quote(key)}, the table`);
    }
  }
  const columns = [...builders.values()].map((builder) => builder.finish(length));
  return {
    table: { header: headerOf(wanted.map(({ name }) => name)), columns, length },
    nested: long ? [] : nested,
    warnings: long?.warnings ?? [],
  };
}

export = async ({ task }: Request<Task>): Promise<Reply<Result>> => {
  try {
    return { result: await readParts(task) };
  } catch (error) {
    const { code, message } =
      error instanceof TdccError
        ? error
        : unreadable(
            `The Parquet file is damaged, or of a kind that cannot be read (${messageOf(error)}). Save it again, or as CSV.`,
          );
    return { refusal: { code, message } };
  }
};
