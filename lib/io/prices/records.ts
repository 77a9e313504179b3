// Prices as a database's driver gives them: a record for each date and asset.
import { counted, describe, expected, listOf, quote, TdccError, type Warning } from '../../base/errors';
import { DAY, sortedDates, timeOf } from '../../series/calendar';
import { finderOf } from '../../series/names';
import { checkSize } from '../../series/shape';
import type { Panel } from '../panel/panel';

/** @internal */
export interface RecordKeys {
  readonly dateKey: string;
  readonly assetKey: string;
  readonly priceKey: string;
}

type Prices = Pick<Panel, 'values' | 'width' | 'warnings'> & { dates: string[]; names: string[] };

/** What decimal.js and its like give. */
interface Decimal {
  toFixed: unknown;
  toString(): string;
}

const DECIMAL = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i;
const WITH_TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d(?::?\d\d)?)?$/;
const MOST_NAMED = 5;

/** A number, or what a driver gives for one: text, a bigint or a decimal's object. Null and empty text are NaN. */
export function numberFrom(given: unknown, subject: () => string): number {
  if (given === null || given === undefined || given === '' || given === 'NaN') return NaN;
  const isNumeric = typeof given === 'number' || typeof given === 'bigint';
  const isDecimal = typeof given === 'object' && 'toFixed' in given;
  const written = typeof given === 'string' ? given : isDecimal ? (given as Decimal).toString() : '';
  const value = isNumeric ? Number(given) : DECIMAL.test(written) ? Number(written) : Infinity;
  if (Math.abs(value) < Infinity || Number.isNaN(value)) return value;
  throw expected('a finite number, or null,', subject(), given, 'INVALID_INPUT');
}

// Under jest, a Date of another realm fails instanceof.
const isDateObject = (value: unknown): value is Date =>
  Object.prototype.toString.call(value) === '[object Date]';

/** A driver gives a column of dates as midnight, in UTC or in the machine's zone. No other instant has a certain day. */
function dayOfInstant(instant: Date): string | null {
  const time = instant.getTime();
  const midnight = new Date(time).setHours(0, 0, 0, 0);
  if (time % DAY !== 0 && midnight !== time) return null;
  const utc =
    time % DAY === 0 ? time : Date.UTC(instant.getFullYear(), instant.getMonth(), instant.getDate());
  return new Date(utc).toISOString().slice(0, 'YYYY-MM-DD'.length);
}

function dayOfText(given: string): string | null {
  const [, day = given, time = '', zone = ''] = (WITH_TIME.exec(given) ?? []) as (string | undefined)[];
  // A late hour in UTC may be a close in the west, or the next day's midnight in the east.
  const isUncertain = /^(Z|\+00(:?00)?)$/.test(zone) && /[1-9]/.test(time);
  return isUncertain || Number.isNaN(timeOf(day)) ? null : day;
}

export function dayFrom(given: unknown, subject: string): string {
  const day = isDateObject(given)
    ? dayOfInstant(given)
    : typeof given === 'string'
      ? dayOfText(given.trim())
      : null;
  if (day !== null) return day;
  const shown = isDateObject(given) ? JSON.stringify(given) : describe(given);
  throw new TdccError(
    'INVALID_DATE',
    `${subject} is ${shown}, which is no certain day. Give text such as "2024-01-31", or a Date at local or UTC midnight.`,
  );
}

function nameFrom(given: unknown, subject: string): string {
  const isName = typeof given === 'string' || typeof given === 'bigint' || Number.isInteger(given);
  const name = isName ? String(given).trim().normalize('NFC') : '';
  if (name !== '') return name;
  throw expected("an asset's name or number", subject, given, 'INVALID_INPUT');
}

/** Gives each distinct value a code, and reads it only once. */
class Codes {
  readonly texts: string[] = [];
  readonly #ofInstants = new Map<unknown, number>();
  readonly #ofOthers = new Map<unknown, number>();

  constructor(
    private readonly key: string,
    private readonly read: (given: unknown, subject: string) => string,
  ) {}

  of(given: unknown, record: number): number {
    const isInstant = typeof given === 'object' && isDateObject(given);
    const codes = isInstant ? this.#ofInstants : this.#ofOthers;
    const id = isInstant ? given.getTime() : given;
    let code = codes.get(id);
    if (code === undefined) {
      code = this.texts.push(this.read(given, `records[${record}].${this.key}`)) - 1;
      codes.set(id, code);
    }
    return code;
  }
}

function checkKeys(
  records: unknown,
  keys: RecordKeys,
): asserts records is readonly Record<string, unknown>[] {
  if (!Array.isArray(records))
    throw expected('an array of { date, ticker, close }', 'records', records, 'INVALID_INPUT');
  const stray = (records as unknown[]).findIndex((record) => typeof record !== 'object' || record === null);
  if (stray >= 0) throw expected('an object', `records[${stray}]`, records[stray], 'INVALID_INPUT');
  for (const option of records.length > 0 ? (['dateKey', 'assetKey', 'priceKey'] as const) : []) {
    if (records.some((record: object) => keys[option] in record)) continue;
    throw new TdccError(
      'INVALID_INPUT',
      `No record has the key ${quote(keys[option])}. The first has ${listOf(Object.keys(records[0] as object).map(quote), 12)}. Name the right one with ${option}.`,
    );
  }
}

/** The cells of some records by name, as far as a message lists them. */
class Cells {
  #count = 0;
  readonly #named: string[] = [];

  add(name: () => string): void {
    if (this.#count++ < MOST_NAMED) this.#named.push(name());
  }

  warnings(code: Warning['code'], sentence: (count: number, list: string) => string): Warning[] {
    const list = `${this.#named.join(', ')}${this.#count > MOST_NAMED ? ' and more' : ''}`;
    return this.#count > 0 ? [{ code, message: sentence(this.#count, list) }] : [];
  }
}

/** The `earlier` prices with the records laid over them. New assets come last, or with `sortsNames` all are sorted. */
export function withRecords(
  earlier: Prices,
  records: unknown,
  keys: RecordKeys,
  sortsNames: boolean,
): Prices {
  checkKeys(records, keys);
  const days = new Codes(keys.dateKey, dayFrom);
  const assets = new Codes(keys.assetKey, nameFrom);
  const dayCodes = new Int32Array(records.length);
  const assetCodes = new Int32Array(records.length);
  records.forEach((record, r) => {
    dayCodes[r] = days.of(record[keys.dateKey], r);
    assetCodes[r] = assets.of(record[keys.assetKey], r);
  });
  // A file may spell a ticker otherwise than a database does, while a database's own keys are exact.
  const find = finderOf(earlier.names);
  const spelled = assets.texts.map((name) =>
    sortsNames ? name : (earlier.names.at(find(name) ?? Infinity) ?? name),
  );
  const names = [...new Set([...earlier.names, ...spelled])];
  if (sortsNames) names.sort();
  const dates = sortedDates(new Set([...earlier.dates, ...days.texts]));
  const width = names.length;
  checkSize([width], dates.length, 'The table of prices');

  const placesIn = (all: readonly string[], some: readonly string[]): Int32Array => {
    const places = new Map(all.map((text, place) => [text, place]));
    return Int32Array.from(some, (text) => places.get(text) ?? 0);
  };
  const values = new Float64Array(dates.length * width).fill(NaN);
  const earlierColumns = placesIn(names, earlier.names);
  placesIn(dates, earlier.dates).forEach((row, t) => {
    for (let i = 0; i < earlier.width; i++)
      values[row * width + earlierColumns[i]] = earlier.values[t * earlier.width + i];
  });
  const rows = placesIn(dates, days.texts);
  const columns = placesIn(names, spelled);
  const isGiven = new Uint8Array(values.length);
  const repeats = new Cells();
  let at = 0;
  const cell = (): string => `${quote(names[at % width])} on ${dates[Math.floor(at / width)]}`;
  const subject = (): string => `the price of ${cell()}`;
  records.forEach((record, r) => {
    at = rows[dayCodes[r]] * width + columns[assetCodes[r]];
    const price = numberFrom(record[keys.priceKey], subject);
    if (isGiven[at] === 1 && !Object.is(values[at], price))
      repeats.add(() => `${cell()} (${values[at]}, and then ${price})`);
    isGiven[at] = 1;
    values[at] = price;
  });
  const zeros = new Cells();
  for (at = values.indexOf(0); at >= 0; at = values.indexOf(0, at + 1)) zeros.add(cell);
  const warnings = [
    ...repeats.warnings(
      'DUPLICATE_PRICES',
      (count, list) =>
        `${counted(count, 'record gives', 'records give')} an asset a second price for one date, and the later is taken: ${list}.`,
    ),
    ...zeros.warnings(
      'VALUES_DROPPED',
      (count, list) => `${counted(count, 'price of 0 is', 'prices of 0 are')} read as missing: ${list}.`,
    ),
  ];
  return { values, width, dates, names, warnings };
}
