// Values that a user gives for each asset: as a list, by name, or in a backtest as dated rows of either.
import * as v from 'valibot';
import {
  counted,
  describe,
  type ErrorCode,
  expected,
  listOf,
  quote,
  TdccError,
  type Warning,
} from '../base/errors';
import { fields, isList, numbersWhere, parse } from '../base/options';
import { percent } from '../base/table';
import { sumOfMagnitudes } from '../linalg/vectors';
import { checkRising, compareDates, isoDate } from './calendar';
import { stockFinder } from './characteristics';
import type { Layout } from './layout';
import { type Timeline, timelineOf, type Values, valuesOn } from './timeline';

/** A value for each asset in the series' order, or an object of values by name. */
export type ByAsset<T = number> = ArrayLike<T> | Readonly<Record<string, T>>;

/**
 * Dated rows of values, oldest first. A row is known at the close of its date, so it holds from the next date until the
 * next row.
 */
export type Dated<T = number> = readonly { readonly date: string; readonly values: ByAsset<T> }[];

/** What kind of number is wanted. */
export interface NumberKind {
  /** The numbers' description in the plural, as in "finite numbers". */
  readonly what: string;
  readonly test: (value: number) => boolean;
  /** The value of an asset that is not named. With NaN the asset gets 0, and a warning if it can be bought. */
  readonly absent: number;
  readonly code?: ErrorCode;
}

/** The assets that values are read for: as much of their layout as is known, and in a backtest the dates. */
export interface Assets extends Partial<Layout> {
  readonly size: number;
  readonly calendar?: { readonly dates: readonly string[] | undefined; readonly firstRow: number };
}

// This limit is far above any amount of money, and its square is still finite.
const LARGEST_WEIGHT = 1e100;

export const WEIGHTS: NumberKind = {
  what: 'finite numbers',
  test: (x) => Math.abs(x) <= LARGEST_WEIGHT,
  absent: 0,
};
export const SCORES: NumberKind = { ...WEIGHTS, absent: NaN };

const datedRows = v.array(fields({ date: isoDate, values: v.unknown() }));

export function isDated(given: unknown): given is Dated<unknown> {
  return Array.isArray(given) && typeof given[0] === 'object' && given[0] !== null && !isList(given[0]);
}

type Finder = ReturnType<typeof stockFinder>;
const finders = new WeakMap<readonly string[], Finder>();

/**
 * Finds assets by name. Indexing thousands of names takes longer than measuring a portfolio, so a model's index is
 * kept.
 */
export function finderOf(names: readonly string[]): Finder {
  const finder = finders.get(names) ?? stockFinder(names);
  if (Object.isFrozen(names)) finders.set(names, finder);
  return finder;
}

/** Checks values, puts them in the assets' order, and gathers what deserves a warning. */
export class AssetReader {
  readonly warnings: Warning[] = [];
  /** The options that were given as dated rows. */
  readonly dated = new Set<string>();
  readonly #absences: { readonly subject: string; readonly flags: Values }[] = [];
  #find: Finder | undefined;

  constructor(readonly assets: Assets) {}

  /** Reads values that must not be dated. */
  list(given: unknown, subject: string, kind: NumberKind): Float64Array {
    return this.#withZeros(this.#row(given, subject, kind, null), subject, kind);
  }

  values(given: unknown, subject: string, kind: NumberKind): Values {
    if (!isDated(given)) return this.list(given, subject, kind);
    const timeline = this.#timeline(given, subject, kind.absent, (values, where, unknown) =>
      this.#row(values, where, kind, unknown),
    );
    return this.#withZeros(timeline, subject, kind);
  }

  /** Reads values by asset, or one number that stands for every asset. */
  numberOrValues(given: unknown, subject: string, kind: NumberKind): number | Values {
    if (typeof given !== 'number') return this.values(given, subject, kind);
    if (kind.test(given)) return given;
    throw expected(`one number or ${kind.what} by asset`, subject, given);
  }

  /** Each asset's place among the labels, which are sorted, or −1 if it has none. */
  labels(given: unknown, subject: string): { labels: string[]; codes: Values } {
    const seen = new Map<string, number>();
    const codesOf = (values: unknown, where: string, unknown: Set<string> | null): Float64Array => {
      const codes = new Float64Array(this.assets.size).fill(-1);
      this.#forEach(values, where, 'labels', 'INVALID_OPTION', unknown, (label, asset, place) => {
        if (label === null || label === undefined || label === '') return;
        if (typeof label !== 'string' && !Number.isFinite(label))
          throw expected('a label or null', place(), label);
        const text = typeof label === 'string' ? label : JSON.stringify(label);
        codes[asset] = seen.get(text) ?? seen.set(text, seen.size).size - 1;
      });
      return codes;
    };
    const codes = isDated(given)
      ? this.#timeline(given, subject, -1, codesOf)
      : codesOf(given, subject, null);
    const labels = [...seen.keys()].sort(new Intl.Collator('en', { numeric: true }).compare);
    const places = new Int32Array(labels.length);
    labels.forEach((label, place) => (places[seen.get(label) ?? 0] = place));
    const table = 'table' in codes ? codes.table : codes;
    table.forEach((code, at) => (table[at] = code < 0 ? code : places[code]));
    return { labels, codes };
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
      const message = `${subject} has no value for ${counted(names.length, 'asset')} that can be bought or sold${'table' in flags ? ', on some dates' : ''}: ${listOf(names)}. Such an asset counts as 0.`;
      return names.length > 0 ? [{ code: 'VALUES_ABSENT' as const, message }] : [];
    });
  }

  nameOf(asset: number): string {
    return assetName(this.assets.names, asset);
  }

  #withZeros<V extends Values>(values: V, subject: string, { absent }: NumberKind): V {
    const plain: Values = values;
    const table = 'table' in plain ? plain.table : plain;
    if (!Number.isNaN(absent) || !table.includes(NaN)) return values;
    const flags = table.map((value) => Number(Number.isNaN(value)));
    this.#absences.push({ subject, flags: 'table' in values ? { ...values, table: flags } : flags });
    table.forEach((value, at) => (table[at] = value || 0));
    return values;
  }

  /**
   * Reads one row of values. For a dated row, `unknown` gathers the names that the series lacks, which are then no
   * error.
   */
  #row(given: unknown, subject: string, kind: NumberKind, unknown: Set<string> | null): Float64Array {
    const { what, test, absent, code = 'INVALID_OPTION' } = kind;
    // A signal has no value before a listing, and its absence brings a warning.
    const mayLack = unknown !== null && Number.isNaN(absent);
    if (isList(given) && !mayLack)
      return this.#sized(parse(numbersWhere(`an array of ${what}`, test), given, subject, code), subject);
    const row = new Float64Array(this.assets.size).fill(absent);
    this.#forEach(given, subject, 'numbers', code, unknown, (value, asset, place) => {
      if (typeof value === 'number' && test(value)) row[asset] = value;
      else if (!mayLack || !(value === null || value === undefined || Number.isNaN(value)))
        throw expected(`a ${what.replace('numbers', 'number')}`, place(), value, code);
    });
    return row;
  }

  #sized<List extends ArrayLike<unknown>>(list: List, subject: string): List {
    if (list.length === this.assets.size) return list;
    throw new TdccError(
      'SHAPE_MISMATCH',
      `${subject} has ${list.length} values. Give one for each of the ${this.assets.size} assets.`,
    );
  }

  #forEach(
    given: unknown,
    subject: string,
    noun: string,
    code: ErrorCode,
    unknown: Set<string> | null,
    visit: (value: unknown, asset: number, place: () => string) => void,
  ): void {
    if (isList(given)) {
      for (let i = 0, { length } = this.#sized(given, subject); i < length; i++)
        visit(given[i], i, () => `${subject}[${i}]`);
      return;
    }
    const { names } = this.assets;
    if (describe(given) !== 'an object')
      throw expected(`an array of ${noun}, or an object of ${noun} by name,`, subject, given, code);
    if (names === undefined)
      throw new TdccError(
        code,
        `${subject} is by name, but the forecast has no names. Add its names, or give a list.`,
      );
    const [find, seen] = [(this.#find ??= finderOf(names)), new Uint8Array(names.length)];
    for (const [name, value] of Object.entries(given as object)) {
      const asset = find(name);
      if (asset === undefined) {
        if (unknown?.add(name)) continue;
        throw new TdccError(
          code,
          `${subject} has ${quote(name)}, which is none of the assets (${listOf(names.map(quote), 3)}). Correct it, or leave it out.`,
        );
      }
      if (seen[asset]++ > 0)
        throw new TdccError(
          'DUPLICATE_ENTRY',
          `${subject} names ${quote(names[asset])} twice. Merge the two.`,
        );
      visit(value, asset, () => `${subject}[${quote(name)}]`);
    }
  }

  #timeline(
    given: unknown,
    subject: string,
    absent: number,
    rowOf: (values: unknown, where: string, unknown: Set<string>) => Float64Array,
  ): Timeline {
    const { calendar, size } = this.assets;
    if (calendar === undefined)
      throw new TdccError(
        'INVALID_OPTION',
        `${subject} has dated rows, which only a backtest takes. Give one row's values.`,
      );
    const { dates, firstRow } = calendar;
    if (dates === undefined)
      throw new TdccError(
        'INVALID_DATE',
        `${subject} has dated rows, but the series has no dates. Give it its dates.`,
      );
    const rows = about(subject, () => {
      const parsed = parse(datedRows, given, 'its rows');
      checkRising(parsed.map(({ date }) => date));
      return parsed;
    });
    if (compareDates(rows[0].date, dates[dates.length - 1]) >= 0)
      throw new TdccError(
        'INVALID_DATE',
        `${subject} begins on ${rows[0].date}, so none of it is known before the series ends on ${dates[dates.length - 1]}. Check its dates.`,
      );
    const unknown = new Set<string>();
    let largestShare = 0;
    const { timeline, warnings } = timelineOf(
      rows,
      { dates, firstRow, subject },
      new Float64Array(size).fill(absent),
      ({ date, values }) => {
        const row = rowOf(values, `${subject} on ${date}`, unknown);
        // Only weights have a total that means something.
        if (absent === 0 && unknown.size > 0) {
          const all = sumOfMagnitudes(Float64Array.from(Object.values(values as object), Number));
          largestShare = Math.max(largestShare, 1 - sumOfMagnitudes(row) / all || 0);
        }
        return row;
      },
    );
    const ofShare = largestShare > 0 ? ` That is up to ${percent(largestShare, 1)} of a row's total.` : '';
    const message = `${subject} names ${counted(unknown.size, 'asset')} that the series lacks, which ${unknown.size === 1 ? 'is' : 'are'} left out: ${listOf([...unknown].map(quote))}.${ofShare}`;
    this.warnings.push(
      ...warnings,
      ...(unknown.size > 0 ? [{ code: 'UNMATCHED_TICKERS' as const, message }] : []),
    );
    this.dated.add(/^\w+/.exec(subject)?.[0] ?? subject);
    return timeline;
  }
}

/** Puts the subject before the message of any refusal. */
function about<T>(subject: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof TdccError ? new TdccError(error.code, `${subject}: ${error.message}`) : error;
  }
}

export function assetName(names: readonly string[] | undefined, asset: number): string {
  return names ? quote(names[asset]) : `asset ${asset}`;
}
