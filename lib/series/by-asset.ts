// The one reader of values by asset: a list, an object by name, dated rows of either, or a file's table.
import { counted, expected, listOf, quote, TdccError, type Warning } from '../base/errors';
import { isList, numbersWhere, parse } from '../base/options';
import { percent } from '../base/table';
import { type Calendar, type DatedInput, rowsInForce, staleWarnings, startOf, timingWarnings } from './as-of';
import { type AssetRows, assetRowsOf, checkLength, isDated, type Match, unknownAsset } from './asset-rows';
import { AssetTable, gapWarningsOfRows } from './asset-table';
import type { Layout } from './layout';
import type { Role } from './roles';
import {
  isTimeline,
  tableOf,
  type Timeline,
  timelineFrom,
  UNKNOWN_START,
  type Values,
  valuesOn,
} from './timeline';

/** A value for each asset in the series' order, or an object of values by name. */
export type ByAsset<T = number> = ArrayLike<T> | Readonly<Record<string, T>>;

/**
 * Dated rows of values, oldest first. A row is known at the close of its date, so it holds from the next date until the
 * next row.
 */
export type Dated<T = number> = readonly { readonly date: string; readonly values: ByAsset<T> }[];

/** The assets that values are read for: as much of their layout as is known, and the calendar that dated rows need. */
export interface Assets extends Partial<Layout> {
  readonly size: number;
  readonly calendar?: Calendar;
}

/** How a row's values become numbers. */
interface Conversion {
  readonly absent: number;
  /** Gives a value's number, or undefined to refuse it. */
  readonly numberOf: (value: unknown, isDated: boolean) => number | undefined;
  /** One value that is allowed, as in "a finite number". */
  readonly allowed: string;
}

const isBlank = (value: unknown): boolean => value === null || value === undefined;

function conversionFor({ what, test, absent, isMark }: Role): Conversion {
  return {
    absent,
    allowed: `a ${what.replace('numbers', 'number')}`,
    numberOf(value, inDatedRow) {
      if (typeof value === 'number' && test(value)) return value;
      if (isMark && typeof value === 'boolean') return Number(value);
      // A signal has no value before a listing, and its absence brings a warning.
      const mayLack = inDatedRow && Number.isNaN(absent);
      return mayLack && (isBlank(value) || Number.isNaN(value)) ? NaN : undefined;
    },
  };
}

/** Checks values, puts them in the assets' order, and gathers what deserves a warning. */
export class AssetReader {
  readonly warnings: Warning[] = [];
  /** The inputs that were given as dated rows, with the role of those that hold numbers. */
  readonly dated: (DatedInput & { readonly role?: Role })[] = [];
  readonly #absences: { readonly subject: string; readonly flags: Values }[] = [];

  constructor(readonly assets: Assets) {}

  /** Reads values of which only one row is wanted: the one that is in force in the calendar's first period. */
  list(given: unknown, subject: string, role: Role): Float64Array {
    return valuesOn(this.values(given, subject, role), this.assets.calendar?.firstRow ?? 0);
  }

  values(given: unknown, subject: string, role: Role): Values {
    const { what, test, isMark, code = 'INVALID_OPTION' } = role;
    if (isList(given) && !isMark && !isDated(given)) {
      const list = parse(numbersWhere(`an array of ${what}`, test), given, subject, code);
      checkLength(list, this.assets.size, subject);
      return list;
    }
    const match = { ...this.#matchFor(subject, 'numbers'), code, takesNames: isMark };
    const values = this.#read(given, match, conversionFor(role), role);
    if (role.unit === 'share') this.warnings.push(...gapWarningsOf(given, subject));
    if (Number.isNaN(role.absent)) this.#zeroAbsent(values, subject);
    return values;
  }

  /** Reads values by asset, or one number that stands for every asset. */
  numberOrValues(given: unknown, subject: string, role: Role): number | Values {
    if (typeof given !== 'number') return this.values(given, subject, role);
    if (role.test(given)) return given;
    throw expected(`one number or ${role.what} by asset`, subject, given);
  }

  /** Each asset's place among the labels that are in force, which are sorted, or −1 if it has none. */
  labels(given: unknown, subject: string): { labels: string[]; codes: Values } {
    const seen = new Map<string, number>();
    const numberOf = (label: unknown): number | undefined => {
      if (isBlank(label) || label === '') return -1;
      if (typeof label !== 'string' && !Number.isFinite(label)) return undefined;
      const text = labelText(label);
      return seen.get(text) ?? seen.set(text, seen.size).size - 1;
    };
    const conversion = { absent: -1, allowed: 'a label or null', numberOf };
    const codes = this.#read(given, this.#matchFor(subject, 'labels'), conversion);
    const labels = [...seen.keys()].sort(new Intl.Collator('en', { numeric: true }).compare);
    const places = new Int32Array(labels.length);
    labels.forEach((label, place) => (places[seen.get(label) ?? 0] = place));
    const table = tableOf(codes);
    table.forEach((code, at) => (table[at] = code < 0 ? code : places[code]));
    return { labels, codes };
  }

  /** Whether any row of the labels has this one, even a row that is not in force. */
  everLabels(given: unknown, subject: string, label: string): boolean {
    const rows = assetRowsOf(given, this.#matchFor(subject, 'labels'));
    let isFound = false;
    for (let row = 0; row < (rows.dates?.length ?? 1); row++)
      rows.visit(row, (value) => (isFound ||= labelText(value) === label));
    return isFound;
  }

  /** Warns of the assets that lack a value on one of the `rows`, and could be bought or were held then. */
  absenceWarnings(rows: readonly number[], matters: (row: number, asset: number) => boolean): Warning[] {
    return this.#absences.flatMap(({ subject, flags }) => {
      const lacking = new Set<number>();
      for (const row of rows)
        valuesOn(flags, row).forEach(
          (flag, asset) => flag === 1 && matters(row, asset) && lacking.add(asset),
        );
      const names = [...lacking].map((asset) => this.nameOf(asset));
      const message = `${subject} has no value for ${counted(names.length, 'asset')} that can be bought or sold${isTimeline(flags) && rows.length > 1 ? ', on some dates' : ''}: ${listOf(names)}. Such an asset counts as 0.`;
      return names.length > 0 ? [{ code: 'VALUES_ABSENT' as const, message }] : [];
    });
  }

  /** Warns of the signals and benchmarks that are long overdue on one of the `rows`. */
  staleWarnings(rows: readonly number[]): Warning[] {
    const { calendar } = this.assets;
    return this.dated.flatMap((input) =>
      calendar && input.role?.goesStale ? staleWarnings(input, calendar, rows) : [],
    );
  }

  nameOf(asset: number): string {
    return assetName(this.assets.names, asset);
  }

  #matchFor(subject: string, noun: Match['noun']): Match {
    return { size: this.assets.size, names: this.assets.names, subject, noun, code: 'INVALID_OPTION' };
  }

  #zeroAbsent(values: Values, subject: string): void {
    const table = tableOf(values);
    if (!table.includes(NaN)) return;
    const flags = table.map((value) => Number(Number.isNaN(value)));
    this.#absences.push({ subject, flags: isTimeline(values) ? { ...values, table: flags } : flags });
    table.forEach((value, at) => (table[at] = value || 0));
  }

  #read(given: unknown, match: Match, conversion: Conversion, role?: Role): Values {
    const { subject } = match;
    const rows = assetRowsOf(given, match);
    const strangers = new Strangers();
    const rowAt = (row: number): Float64Array => readRow(rows, row, match, conversion, strangers);
    if (rows.dates === null) return rowAt(0);

    const calendar = this.#calendarFor(subject);
    const input = {
      subject,
      rowDates: rows.dates,
      starts: rows.dates.map((date) => startOf(date, calendar)),
    };
    const isTooLate =
      given instanceof AssetTable && given.data.isSnapshot && input.starts[0] > calendar.firstRow;
    const values = isTooLate ? rowAt(0) : timelineOf(input, calendar, rowAt, conversion.absent, match.size);
    if (isTooLate) {
      const message = `The date of ${subject}, ${rows.dates[0]}, is not used: its weights are fixed from the start, which looks ahead.`;
      this.warnings.push({ code: 'LOOK_AHEAD', message });
    } else {
      this.warnings.push(...timingWarnings(input, calendar));
      this.dated.push({ ...input, role });
    }
    // Only weights have a total that means something.
    this.warnings.push(...strangers.warnings(subject, conversion.absent === 0));
    // Weights keep their date, since they are still to drift from it.
    return calendar.isNext && role?.unit !== 'share' ? valuesOn(values, calendar.firstRow) : values;
  }

  #calendarFor(subject: string): Calendar {
    const { calendar } = this.assets;
    if (calendar === undefined)
      throw new TdccError(
        'INVALID_OPTION',
        `${subject} has dated rows, which only a backtest or rebalance takes. Give one row's values.`,
      );
    if (calendar.dates !== undefined || calendar.isNext) return calendar;
    throw new TdccError(
      'INVALID_DATE',
      `${subject} has dated rows, but the series has no dates. Give it its dates.`,
    );
  }
}

const labelText = (label: unknown): string => (typeof label === 'string' ? label : JSON.stringify(label));

function gapWarningsOf(given: unknown, subject: string): Warning[] {
  const found = given instanceof AssetTable ? given.data.gapWarnings : gapWarningsOfRows.get(given as object);
  return (found ?? []).map(({ code, message }) => ({ code, message: `${subject}: ${message}` }));
}

/** The names in dated rows that the series lacks. A history has many such, and so they are no error. */
class Strangers {
  readonly names = new Set<string>();
  /** The largest part of a row's total that they had. */
  largestShare = 0;

  warnings(subject: string, hasTotal: boolean): Warning[] {
    const { names, largestShare } = this;
    if (names.size === 0) return [];
    const ofShare =
      hasTotal && largestShare > 0 ? ` That is up to ${percent(largestShare, 1)} of a row's total.` : '';
    const message = `${subject} names ${counted(names.size, 'asset')} that the series lacks, which ${names.size === 1 ? 'is' : 'are'} left out: ${listOf([...names].map(quote))}.${ofShare}`;
    return [{ code: 'UNMATCHED_TICKERS', message }];
  }
}

function readRow(
  rows: AssetRows,
  row: number,
  match: Match,
  { absent, numberOf, allowed }: Conversion,
  strangers: Strangers,
): Float64Array {
  const date = rows.dates?.[row];
  const numbers = new Float64Array(match.size).fill(absent);
  let total = 0;
  let leftOut = 0;
  rows.visit(row, (value, asset, key) => {
    const size = typeof value === 'number' ? Math.abs(value) || 0 : 0;
    total += size;
    if (asset === undefined) {
      if (date === undefined) throw unknownAsset(String(key), match);
      strangers.names.add(String(key));
      leftOut += size;
      return;
    }
    const number = numberOf(value, date !== undefined);
    if (number === undefined) {
      const place = `${match.subject}${date === undefined ? '' : ` on ${date}`}[${typeof key === 'string' ? quote(key) : key}]`;
      throw expected(allowed, place, value, match.code);
    }
    numbers[asset] = number;
  });
  strangers.largestShare = Math.max(strangers.largestShare, leftOut / total || 0);
  return numbers;
}

/** The timeline of the rows that are in force. Before the first of them every asset is `absent`. */
function timelineOf(
  { subject, rowDates, starts }: DatedInput,
  calendar: Calendar,
  rowAt: (row: number) => Float64Array,
  absent: number,
  size: number,
): Timeline {
  if (starts[0] === Infinity)
    throw new TdccError(
      'INVALID_DATE',
      `${subject} begins on ${rowDates[0]}, so none of it is known before the series ends on ${calendar.dates?.at(-1)}. Check its dates, or give later returns.`,
    );
  const used = rowsInForce(starts, calendar);
  const places = starts[0] > calendar.firstRow ? [null, ...used] : used;
  return timelineFrom(
    places.map((row) => (row === null ? UNKNOWN_START : starts[row])),
    size,
    (place) => {
      const row = places[place];
      return row === null ? new Float64Array(size).fill(absent) : rowAt(row);
    },
  );
}

export function assetName(names: readonly string[] | undefined, asset: number): string {
  return names ? quote(names[asset]) : `asset ${asset}`;
}
