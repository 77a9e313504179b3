// The parts of a dataset as one table. Each part has the same columns, and its folders add more, such as ticker=AAPL.
import { listOf, quote, TdccError } from '../../base/errors';
import type { Part } from '../bytes/load';
import { writtenDate } from './date-forms';
import { isMissing, isNumber } from './numbers';
import type { Rows } from './rows';
import { ColumnBuilder, headerOf, type TypedTable } from './typed-rows';
import { bestField, isAssetHeading, isDateName } from './vocabulary';
import { holdsDates, type StoredColumn } from './wanted-columns';

type Named = Pick<Part, 'path' | 'keys'>;

const CALENDAR_KEY = /^(quarter|week|hour|yr|y|m|d|ym|year_?month)$/i;

/** The columns that the folders add. Folders by year say nothing that the parts' dates do not, and a wide table needs no keys. */
export function folderColumns(parts: readonly Named[], own: readonly StoredColumn[]): StoredColumn[] {
  const isDated = own.some(
    ({ name, type }) => type === 'time' || (holdsDates({ name, type }) && isDateName(name)),
  );
  const values = own.filter((column) => !holdsDates(column));
  const isWide =
    values.length > 1 &&
    values.every(({ type }) => type === 'fraction') &&
    bestField(
      values.map(({ name }) => name),
      undefined,
    ) < 0;
  const isNeeded = (key: string): boolean =>
    !isDated || isAssetHeading(key) || !(isWide || isDateName(key) || CALENDAR_KEY.test(key));
  return [...new Set(parts.flatMap(({ keys }) => [...keys.keys()]))]
    .filter((key) => isNeeded(key) && !own.some(({ name }) => name === key))
    .map((name) => ({ name, type: 'text' }));
}

export function checkSameColumns(first: readonly string[], names: readonly string[], { path }: Named): void {
  const [known, own] = [new Set(first), new Set(names)];
  const odd = [...names.filter((name) => !known.has(name)), ...first.filter((name) => !own.has(name))];
  if (odd.length === 0) return;
  throw new TdccError(
    'SHAPE_MISMATCH',
    `Only one of ${path} and the first part has ${listOf(odd.map(quote), 3)}. Give the parts of a dataset the same columns.`,
  );
}

/** The type that a column of text would have in Parquet, judged by its name and one of its cells. */
function typeOf(name: string, cell: string): StoredColumn['type'] {
  if (isDateName(name) || isAssetHeading(name)) return 'text';
  if (isNumber(cell) || isMissing(cell)) return 'fraction';
  return writtenDate(cell) === null ? 'text' : 'time';
}

/** Joins parts in another format than Parquet. Each starts with its header. */
export function joinRows(parts: readonly (Named & { rows: Rows })[]): TypedTable {
  const first = parts[0].rows.moveTo(0).cells();
  const { rows: sample } = parts.find(({ rows }) => rows.moveTo(0).advance()) ?? parts[0];
  const example = sample.cells();
  const added = folderColumns(
    parts,
    sample
      .moveTo(0)
      .cells()
      .map((name, c) => ({ name, type: typeOf(name, example[c] ?? '') })),
  ).map(({ name }) => name);
  const builders = [...added, ...first].map(() => new ColumnBuilder(0));
  let length = 0;
  for (const part of parts) {
    const { rows, keys, path } = part;
    const names = rows.moveTo(0).cells();
    checkSameColumns(first, names, part);
    const cells = first.map((name, c) => (names[c] === name ? c : names.indexOf(name)));
    while (rows.advance()) {
      if (rows.isEmptyLine()) continue;
      if (rows.count !== names.length)
        throw new TdccError(
          'RAGGED_ROWS',
          `Line ${rows.line()} of ${path} has ${rows.count} cells, and its header ${names.length}. Give every row the same number.`,
        );
      added.forEach((key, c) => {
        builders[c].set(length, keys.get(key) ?? null);
      });
      cells.forEach((cell, c) => {
        builders[added.length + c].set(length, rows.text(cell));
      });
      length++;
    }
  }
  return {
    header: headerOf([...added, ...first]),
    columns: builders.map((own) => own.finish(length)),
    length,
  };
}
