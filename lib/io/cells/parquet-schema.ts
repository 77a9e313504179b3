// What Parquet's own types leave out: each column's time zone or period, in Arrow's schema or in pandas' metadata.
import { JsonScanner } from './json-scanner';

export interface TimeNote {
  zone?: string;
  /** The frequency of pandas' periods, such as M. */
  frequency?: string;
}

interface PandasMetadata {
  index_columns?: unknown[];
  columns?: {
    field_name?: string;
    name?: string;
    numpy_type?: string;
    metadata?: { timezone?: string } | null;
  }[];
}

// The positions of members in Arrow's Message.fbs and Schema.fbs, and the number of the type Timestamp.
const [MESSAGE_HEADER, SCHEMA_FIELDS, TIMESTAMP_ZONE, TIMESTAMP] = [2, 1, 1, 10];
const [FIELD_NAME, FIELD_KIND, FIELD_TYPE, FIELD_METADATA] = [0, 2, 3, 6];
const PAIR_VALUE = 1;

/** The schema is a FlatBuffer, of which so little is needed that Arrow's library would not repay its size. */
function notesOfArrow(bytes: Buffer): [string, TimeNote][] {
  const follow = (at: number): number => at + bytes.readUInt32LE(at);
  // Where a table's member is stored, or 0 if it is absent.
  const member = (table: number, position: number): number => {
    const layout = table - bytes.readInt32LE(table);
    const slot = 4 + 2 * position;
    const offset = slot < bytes.readUInt16LE(layout) ? bytes.readUInt16LE(layout + slot) : 0;
    return offset && table + offset;
  };
  const text = (at: number): string | undefined =>
    at ? bytes.toString('utf8', follow(at) + 4, follow(at) + 4 + bytes.readUInt32LE(follow(at))) : undefined;
  const tables = (at: number): number[] => {
    const length = at && Math.min(bytes.readUInt32LE(follow(at)), bytes.length);
    return Array.from({ length }, (_, i) => follow(follow(at) + 4 + 4 * i));
  };
  // The message's length comes first, after a marker that old writers leave out.
  const message = follow(bytes.readInt32LE(0) === -1 ? 8 : 4);
  return tables(member(follow(member(message, MESSAGE_HEADER)), SCHEMA_FIELDS)).map((field) => {
    const isTime = bytes[member(field, FIELD_KIND)] === TIMESTAMP;
    const metadata = tables(member(field, FIELD_METADATA)).map((pair) => text(member(pair, PAIR_VALUE)));
    return [
      text(member(field, FIELD_NAME)) ?? '',
      {
        zone: isTime ? text(member(follow(member(field, FIELD_TYPE)), TIMESTAMP_ZONE)) : undefined,
        frequency: /"freq":\s*"([^"]+)"/.exec(metadata.join())?.[1],
      },
    ];
  });
}

/** Python writes NaN into JSON, which only the slower scanner reads. */
function parsePandas(json: string): PandasMetadata {
  return (
    /NaN|Infinity/.test(json) ? new JsonScanner(Buffer.from(json)).value() : JSON.parse(json)
  ) as PandasMetadata;
}

/** `index` names the columns of pandas' index. Arrow's schema counts before pandas' metadata, which other tools may leave stale. */
export function describedBy(pairs: readonly { key: string; value?: string }[]): {
  index: unknown[];
  notes: Map<string, TimeNote>;
} {
  const [arrow, json] = ['ARROW:schema', 'pandas'].map(
    (wanted) => pairs.find(({ key }) => key === wanted)?.value,
  );
  const { index_columns: index = [], columns = [] } = parsePandas(json ?? '{}');
  const notes = new Map(arrow ? notesOfArrow(Buffer.from(arrow, 'base64')) : []);
  for (const { name = '', field_name: field = name, numpy_type: type = '', metadata } of columns) {
    const known = notes.get(field) ?? { zone: metadata?.timezone };
    notes.set(field, { ...known, frequency: known.frequency ?? /^period\[(.*)]$/.exec(type)?.[1] });
  }
  return { index, notes };
}
