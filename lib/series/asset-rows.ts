// The forms in which values by asset are given, as rows that are all visited in one way.
import * as v from 'valibot';
import { about, describe, type ErrorCode, expected, listOf, quote, TdccError } from '../base/errors';
import { fields, isList, parse } from '../base/options';
import { AssetTable } from './asset-table';
import { checkRising, isoDate } from './calendar';
import { finderOf } from './names';

/** The assets that the rows are matched to, and what a refusal says. */
export interface Match {
  readonly size: number;
  readonly names: readonly string[] | undefined;
  readonly subject: string;
  /** What the values are, in the plural. */
  readonly noun: 'numbers' | 'labels';
  readonly code: ErrorCode;
  /** Whether a list of names may stand for the value 1 under each. */
  readonly takesNames?: boolean;
}

/** Takes one value. `key` is the name or the index under which it was given, and `asset` is undefined for an unknown name. */
export type Visit = (value: unknown, asset: number | undefined, key: string | number) => void;

export interface AssetRows {
  /** Each row's date, or null for a single row with no date. */
  readonly dates: readonly string[] | null;
  visit(row: number, visit: Visit): void;
}

const datedRows = v.array(fields({ date: isoDate, values: v.unknown() }));

export function isDated(given: unknown): boolean {
  return Array.isArray(given) && typeof given[0] === 'object' && given[0] !== null && !isList(given[0]);
}

export function checkLength({ length }: ArrayLike<unknown>, size: number, subject: string): void {
  if (length === size) return;
  throw new TdccError(
    'SHAPE_MISMATCH',
    `${subject} has ${length} values. Give one for each of the ${size} assets.`,
  );
}

export function unknownAsset(name: string, { subject, names = [], code }: Match): TdccError {
  return new TdccError(
    code,
    `${subject} has ${quote(name)}, which is none of the assets (${listOf(names.map(quote), 3)}). Correct it, or leave it out.`,
  );
}

function namesOf({ names, subject, code }: Match): readonly string[] {
  if (names !== undefined) return names;
  throw new TdccError(
    code,
    `${subject} is by name, but the forecast has no names. Add its names, or give a list.`,
  );
}

/** Wraps a visit so that it refuses a second value for one asset. */
function onceEach(visit: Visit, names: readonly string[], subject: string): Visit {
  const seen = new Uint8Array(names.length);
  return (value, asset, key) => {
    if (asset !== undefined && seen[asset]++ > 0)
      throw new TdccError('DUPLICATE_ENTRY', `${subject} names ${quote(names[asset])} twice. Merge the two.`);
    visit(value, asset, key);
  };
}

function visitGiven(given: unknown, match: Match, visit: Visit): void {
  const { size, subject, noun, code, takesNames } = match;
  const isOfNames = takesNames && Array.isArray(given) && given.every((item) => typeof item === 'string');
  if (isList(given) && !isOfNames) {
    checkLength(given, size, subject);
    for (let i = 0; i < size; i++) visit(given[i], i, i);
    return;
  }
  if (!isOfNames && describe(given) !== 'an object')
    throw expected(
      `an array of ${takesNames ? 'names or ' : ''}${noun}, or an object of ${noun} by name,`,
      subject,
      given,
      code,
    );
  if (isOfNames && given.length === 0) return;
  const names = namesOf(match);
  const find = finderOf(names);
  if (isOfNames) {
    for (const name of given) visit(1, find(name), name);
    return;
  }
  const visitOnce = onceEach(visit, names, subject);
  for (const [name, value] of Object.entries(given as object)) visitOnce(value, find(name), name);
}

function rowsOfTable(table: AssetTable, match: Match): AssetRows {
  const { names: columns, dates } = table.data;
  const names = namesOf(match);
  const find = finderOf(names);
  const assets = columns.map((name) => find(name));
  return {
    dates,
    visit(row, visit) {
      const visitOnce = onceEach(visit, names, match.subject);
      table.forEachIn(row, (value, column) => visitOnce(value, assets[column], columns[column]));
    },
  };
}

export function assetRowsOf(given: unknown, match: Match): AssetRows {
  if (given instanceof AssetTable) return rowsOfTable(given, match);
  if (!isDated(given)) return { dates: null, visit: (_, visit) => visitGiven(given, match, visit) };
  const rows = about(match.subject, () => parse(datedRows, given, 'its rows'));
  const dates = rows.map(({ date }) => date);
  about(match.subject, () => checkRising(dates));
  return {
    dates,
    visit: (row, visit) =>
      visitGiven(rows[row].values, { ...match, subject: `${match.subject} on ${dates[row]}` }, visit),
  };
}
