// A Parquet file as CSV. Its reader is an ES module, which a worker thread can load even where the caller, such as a
// test under jest, cannot.
import { messageOf, quote, TdccError } from '../../base/errors';
import { checkLimit, LIMITS } from '../../base/limits';
import type { Reply, Request } from '../../parallel/serve';
import { checkBytes, unreadable } from '../bytes/load';
import { csvCell } from './labels';

const PANDAS_INDEX = /^__index_level_\d+__$/;
// How pandas names a column that has two header rows.
const LEVELS = /^\('(.*)', '(.*)'\)$/;
const LINES_PER_PIECE = 256;

/** A moment in the time zone that pandas kept for it, so that a midnight in Tokyo does not fall on the day before. */
function clockFor(pandas: string | undefined): (moment: Date) => string {
  const timeZone = /"timezone":\s*"([^"]+)"/.exec(pandas ?? '')?.[1] ?? 'UTC';
  const [, sign, hours, minutes] = /^([+-])(\d\d):(\d\d)$/.exec(timeZone) ?? [];
  const offset = sign ? Number(`${sign}1`) * (60 * Number(hours) + Number(minutes)) * 60_000 : 0;
  if (timeZone === 'UTC' || sign)
    return (moment) => new Date(moment.getTime() + offset).toISOString().slice(0, -1);
  const format = new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
  return (moment) => format.format(moment);
}

async function parquetAsCsv(bytes: Uint8Array): Promise<string[]> {
  const [{ parquetMetadata, parquetRead, parquetSchema }, { compressors }] = await Promise.all([
    import('hyparquet'),
    import('hyparquet-compressors'),
  ]);
  const file = bytes.buffer.slice(bytes.byteOffset, bytes.byteOffset + bytes.length) as ArrayBuffer;
  const metadata = parquetMetadata(file);
  const names = parquetSchema(metadata).children.map(({ element }) => element.name);
  checkLimit(
    Number(metadata.num_rows) * names.length,
    LIMITS.values,
    'values',
    'The table',
    'Use fewer dates or entries.',
  );
  const pandas = metadata.key_value_metadata?.find(({ key }) => key === 'pandas')?.value;
  // pandas stores its index last.
  const index = (JSON.parse(pandas ?? '{}') as { index_columns?: unknown[] }).index_columns ?? [];
  const order = [...names.keys()].sort(
    (a, b) => Number(index.includes(names[b])) - Number(index.includes(names[a])),
  );
  const labels = order.map(
    (c) => LEVELS.exec(names[c])?.slice(1) ?? ['', PANDAS_INDEX.test(names[c]) ? '' : names[c]],
  );
  const header = (labels.some(([top]) => top !== '') ? [0, 1] : [1]).map((level) =>
    labels.map((own) => csvCell(own[level])).join(','),
  );

  const [clock, moments] = [clockFor(pandas), new Map<number, string>()];
  const textOf = (value: unknown, column: number): string => {
    if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean')
      return String(value);
    if (typeof value === 'string') return csvCell(value);
    if (value === null || value === undefined) return 'NaN';
    if (!(value instanceof Date))
      throw unreadable(`The column ${quote(names[column])} holds lists or records. Save a flat table.`);
    const known = moments.get(value.getTime()) ?? clock(value);
    moments.set(value.getTime(), known);
    return known;
  };
  const pieces = header.map((line) => `${line}\n`);
  let [rowStart, size] = [0, 0];
  const onComplete = (rows: unknown[][]): void => {
    for (let first = 0; first < rows.length; first += LINES_PER_PIECE) {
      const lines = rows
        .slice(first, first + LINES_PER_PIECE)
        .map((row) => `${order.map((c) => textOf(row[c], c)).join(',')}\n`);
      checkBytes((size += pieces[pieces.push(lines.join('')) - 1].length), 'As text, it');
    }
  };
  for (const group of metadata.row_groups) {
    const rowEnd = rowStart + Number(group.num_rows);
    await parquetRead({ file, metadata, compressors, rowStart, rowEnd, onComplete });
    rowStart = rowEnd;
  }
  return pieces;
}

export = async ({ task }: Request<Uint8Array>): Promise<Reply<string[]>> => {
  try {
    return { result: await parquetAsCsv(task) };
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
