// JSON as rows of cells: arrays, records, lines of records, and each of pandas' orientations.
import { messageOf, quote } from '../../base/errors';
import { checkLimit, LIMITS } from '../../base/limits';
import { unreadable } from '../bytes/load';
import { countedDate, writtenDate } from './date-forms';
import { csvCell } from './labels';

type Json = null | boolean | number | string | Json[] | { [key: string]: Json };
type JsonObject = Record<string, Json>;

const JSON_START = /^\s*(\[\s*([[\]{]|-?[\d.e+-]+\s*[,\]]\s*[-\dn]|null|NaN)|\{\s*["}])/;
// A string, which stays, or what Python writes for a number that JSON lacks.
const NOT_FINITE = /"(?:[^"\\]|\\.)*"|-?Infinity|NaN/g;
const LONGEST_TEXT = 500_000_000;

const isObject = (value: Json | undefined): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Undefined if the text does not start as JSON does. */
export function parseJson(bytes: Buffer): Json | undefined {
  if (!JSON_START.test(bytes.toString('latin1', 0, 1024))) return undefined;
  checkLimit(bytes.length, LONGEST_TEXT, 'bytes', 'The JSON', 'Save it as Parquet or CSV.');
  let text = bytes.toString();
  if (/NaN|Infinity/.test(text))
    text = text.replace(NOT_FINITE, (token) =>
      token === 'NaN' ? 'null' : token.startsWith('"') ? token : `"${token}"`,
    );
  try {
    return JSON.parse(
      /^\s*\{.*\}\s*\n\s*\{/.test(text.slice(0, 2 ** 22))
        ? `[${text.trim().replace(/\s*\n\s*/g, ',')}]`
        : text,
    ) as Json;
  } catch (error) {
    throw unreadable(`The JSON is damaged (${messageOf(error).replace(/\s+/g, ' ')}). Save it again.`);
  }
}

function keysOf(objects: readonly JsonObject[]): string[] {
  const keys = new Set<string>();
  for (const object of objects) for (const key of Object.keys(object)) keys.add(key);
  checkLimit(
    keys.size * objects.length,
    LIMITS.values,
    'values',
    'As a table, the JSON',
    'Give every record the same keys.',
  );
  return [...keys];
}

const valueAt = (object: JsonObject, key: string): Json => (Object.hasOwn(object, key) ? object[key] : null);

/** pandas writes dates as milliseconds, and only the heading tells those from row numbers. */
function indexHeading(index: readonly Json[]): string {
  return index.every((label) => /^\d{11,}$/.test(JSON.stringify(label).replaceAll('"', ''))) ? 'date' : '';
}

function fromColumns(columns: JsonObject): Json[][] | null {
  const [names, values] = [Object.keys(columns), Object.values(columns)];
  if (values.every(isObject)) {
    const index = keysOf(values);
    const rows = index.map((label) => [label, ...values.map((column) => valueAt(column, label))]);
    if (
      !names.every((name) => (writtenDate(name) ?? countedDate(name)) !== null) ||
      indexHeading(index) ||
      writtenDate(index[0] ?? '')
    )
      return [[indexHeading(index), ...names], ...rows];
    return [
      [indexHeading(names), ...index],
      ...names.map((date, t) => [date, ...index.map((name) => valueAt(values[t], name))]),
    ];
  }
  const lists = values.filter((value) => Array.isArray(value));
  if (
    lists.length < values.length ||
    lists.some(
      (list) =>
        list.length !== lists[0].length || list.some((item) => typeof item === 'object' && item !== null),
    )
  )
    return null;
  return [names, ...lists[0].map((_, t) => lists.map((list) => list[t]))];
}

function tableOf(json: Json): Json[][] | null {
  if (Array.isArray(json)) {
    if (!json.every(isObject)) return json.map((row) => (Array.isArray(row) ? row : [row]));
    const keys = keysOf(json);
    return [keys, ...json.map((record) => keys.map((key) => valueAt(record, key)))];
  }
  if (!isObject(json)) return null;
  const { columns, index, data } = json as Partial<JsonObject>;
  if (Array.isArray(columns) && Array.isArray(data)) {
    const rows = tableOf(data) ?? [];
    return Array.isArray(index)
      ? [[indexHeading(index), ...columns], ...rows.map((row, t) => [index[t], ...row])]
      : [columns, ...rows];
  }
  if (
    Object.keys(json).every((key) => writtenDate(key) !== null) &&
    !Object.values(json).some((value) => typeof value === 'object' && value !== null)
  )
    return Object.entries(json);
  // The table may stand beside a status or a schema.
  const inner = Object.values(json).filter(
    (value) => Array.isArray(value) && typeof value[0] === 'object' && value[0] !== null,
  );
  return inner.length === 1 ? tableOf(inner[0]) : Object.keys(json).length > 0 ? fromColumns(json) : null;
}

export function jsonAsCsv(json: Json): Buffer {
  if (isObject(json) && typeof json.format === 'string' && json.format.startsWith('tensor-dcc/'))
    throw unreadable(
      `This is a saved ${quote(json.format)}, and holds no returns. Give a file of returns or prices.`,
    );
  const rows = tableOf(json);
  if (rows === null || rows.some((row) => row.some((cell) => typeof cell === 'object' && cell !== null)))
    throw unreadable(
      'This JSON is not a saved tensor-dcc model, nor one table. Give an array of rows, or of records such as { "date": "2024-01-31", "AAPL": 0.01 }.',
    );
  // A missing value is spelled out, so that a row of them is not an empty line.
  return Buffer.concat(
    rows.map((row) =>
      Buffer.from(
        `${row.map((cell) => (typeof cell === 'string' ? csvCell(cell) : JSON.stringify(cell ?? null))).join(',')}\n`,
      ),
    ),
  );
}
