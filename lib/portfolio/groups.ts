// From groups as a user names them to lists of entries.
import { describe, listOf, quote, TdccError } from '../base/errors';
import { checkLimit, LIMITS } from '../base/limits';
import type { Sum } from '../optimize/polytope';
import { firstRepeated, type Layout } from '../series/layout';
import { entryCount } from '../series/shape';
import type { RuleOptions } from './options';

/** Plain data, with no infinite limit. */
export interface NamedSum extends Sum {
  readonly name: string;
}

/** As much of a layout as is known. */
export interface Entries extends Partial<Layout> {
  readonly size: number;
}

type Lookup = Entries & { readonly places: ReadonlyMap<string, number> };
type GivenGroup = NonNullable<RuleOptions['groups']>[number];

/** The place of a name or an index among `count` things, whose names may not be known. */
function placeOf(
  given: string | number,
  places: ReadonlyMap<string, number>,
  count: number,
  what: string,
): number {
  const place = typeof given === 'number' ? given : (places.get(given) ?? -1);
  if (place >= 0 && place < count) return place;
  const known = places.size > 0 ? `one of ${listOf([...places.keys()].map(quote), 12)}, or ` : '';
  throw new TdccError(
    'INVALID_OPTION',
    `${what} ${describe(given)}. Give ${known}an index from 0 to ${count - 1}.`,
  );
}

function placesOf(names: readonly string[] = []): Map<string, number> {
  return new Map(names.map((name, i) => [name, i]));
}

function ofMode(
  mode: string | number,
  label: string | number | undefined,
  { shape, modes }: Entries,
  where: string,
): NamedSum[] {
  if (!shape || !modes) {
    throw new TdccError(
      'INVALID_OPTION',
      `${where} names a mode, but the forecast has no layout. Pass { ...forecast, mean }, or list the group's entries.`,
    );
  }
  const k = placeOf(
    mode,
    placesOf(modes.map(({ name }) => name)),
    modes.length,
    `${where} has the unknown mode`,
  );
  const { name, labels } = modes[k];
  const all = labels.map((own) => ({ name: `${name} ${quote(own)}`, entries: [] as number[] }));
  const inner = entryCount(shape.slice(k + 1));
  for (let i = 0; i < entryCount(shape); i++) all[Math.floor(i / inner) % labels.length].entries.push(i);
  return label === undefined
    ? all
    : [all[placeOf(label, placesOf(labels), labels.length, `${where} has the unknown ${name}`)]];
}

function listed(given: ArrayLike<string | number>, { size, names, places }: Lookup, where: string): NamedSum {
  const what = `${where} has the unknown entry`;
  const entries = Array.from(given, (own) => placeOf(own, places, size, what));
  const called = (i: number): string => (names ? quote(names[i]) : `entry ${i}`);
  const twice = firstRepeated(entries);
  if (twice !== undefined)
    throw new TdccError('INVALID_OPTION', `${where} has ${called(twice)} twice. List each entry once.`);
  return {
    name: `${where} (${entries.slice(0, 3).map(called).join(', ')}${entries.length > 3 ? ', …' : ''})`,
    entries,
  };
}

function sumsOf(
  { mode, label, entries, name, min, max }: GivenGroup,
  known: Lookup,
  where: string,
): NamedSum[] {
  if (min === undefined && max === undefined)
    throw new TdccError('INVALID_OPTION', `${where} limits nothing. Give it a min, a max, or both.`);
  if ((min ?? -Infinity) > (max ?? Infinity) || min === Infinity || max === -Infinity) {
    throw new TdccError(
      'INFEASIBLE_BOUNDS',
      `No sum lies between the min ${min ?? -Infinity} and the max ${max ?? Infinity} of ${where}. Lower the one, or raise the other.`,
    );
  }
  let sums: NamedSum[];
  if (mode !== undefined && entries === undefined && name === undefined)
    sums = ofMode(mode, label, known, where);
  else if (entries !== undefined && mode === undefined && label === undefined)
    sums = [listed(entries, known, where)];
  else
    throw new TdccError(
      'INVALID_OPTION',
      `${where} must be { mode, label?, min?, max? } or { entries, name?, min?, max? }.`,
    );
  const range = { ...(Number.isFinite(min) && { min }), ...(Number.isFinite(max) && { max }) };
  return sums.map((own) => ({ name: name ?? own.name, entries: own.entries, ...range }));
}

export function resolveGroups(groups: readonly GivenGroup[], known: Entries): NamedSum[] {
  if (groups.length === 0) return [];
  const lookup = { ...known, places: placesOf(known.names) };
  const sums = groups.flatMap((group, g) => sumsOf(group, lookup, `groups[${g}]`));
  const ofSeveral = sums.filter(({ entries }) => entries.length > 1).length;
  checkLimit(ofSeveral, LIMITS.groups, 'groups', 'The portfolio', 'Limit fewer, larger groups.');
  return sums;
}
