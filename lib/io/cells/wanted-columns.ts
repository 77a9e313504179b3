// Which columns of a typed table need decoding. A long table with many fields is read from three of them.
import { listOf, quote, type Warning } from '../../base/errors';
import { folded } from '../../series/names';
import type { ReadOptions } from '../read-options';
import {
  bestField,
  headsTickers,
  isDateName,
  isField,
  isQualifiedDateName,
  isTickerName,
} from './vocabulary';

export interface StoredColumn {
  readonly name: string;
  readonly type: 'time' | 'whole' | 'fraction' | 'text';
}

/** The options that decide which columns are needed. `usual` is the field that a model was fitted to. */
export type Wishes = Pick<ReadOptions, 'column' | 'keys' | 'prices'> & { usual?: string | null };

export function holdsDates({ name, type }: StoredColumn): boolean {
  return type === 'time' || (type !== 'fraction' && (isDateName(name) || isQualifiedDateName(name)));
}

export function unreadNumbersWarnings(names: readonly string[]): Warning[] {
  const message = `Columns of numbers left out: ${listOf(names.map(quote))}. To read one in place of the others, name it with column (--column).`;
  return names.length === 0 ? [] : [{ code: 'COLUMNS_SKIPPED', message }];
}

/** The columns of a long table's dates, keys and value, or null unless their names alone settle them. */
export function longColumns(
  columns: readonly StoredColumn[],
  { column, keys, prices, usual }: Wishes,
): { dates: StoredColumn[]; keys: StoredColumn[]; value: StoredColumn; warnings: Warning[] } | null {
  const named = (wanted: string): StoredColumn | undefined =>
    columns.find(({ name }) => name === wanted) ??
    columns.find(({ name }) => folded(name) === folded(wanted));
  const own = keys?.map(named) ?? [
    columns.find(({ name, type }) =>
      type === 'text' ? isTickerName(name) : type === 'whole' && headsTickers(name),
    ),
  ];
  const others = columns.filter((one) => !holdsDates(one) && !own.includes(one) && !isTickerName(one.name));
  const best = others[
    bestField(
      others.map(({ name }) => name),
      prices,
    )
  ] as StoredColumn | undefined;
  const value = column === undefined ? (others.find(({ name }) => name === usual) ?? best) : named(column);
  const [dates, found] = [columns.filter(holdsDates), own.filter((key) => key !== undefined)];
  if (value === undefined || value.type === 'text' || dates.length === 0 || found.length < own.length)
    return null;
  const unknown = others.filter(
    (one) =>
      column === undefined && one !== value && one.type !== 'text' && one.name !== '' && !isField(one.name),
  );
  return { dates, keys: found, value, warnings: unreadNumbersWarnings(unknown.map(({ name }) => name)) };
}
