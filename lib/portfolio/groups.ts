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

type GivenGroup = NonNullable<RuleOptions['groups']>[number];

/** Gives the function that finds a name or an index among some `names`, which are known or only counted. */
function finder(
  names: readonly string[] | undefined,
  count: number,
  noun: string,
  where: string,
): (given: string | number) => number {
  const places = new Map(names?.map((name, i) => [name, i]));
  return (given) => {
    const place = typeof given === 'number' ? given : (places.get(given) ?? -1);
    if (place >= 0 && place < count) return place;
    const known = names ? `one of ${listOf(names.map(quote), 12)}, or ` : '';
    throw new TdccError(
      'INVALID_OPTION',
      `${where} has the unknown ${noun} ${describe(given)}. Give ${known}an index from 0 to ${count - 1}.`,
    );
  };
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
  const k = finder(
    modes.map(({ name }) => name),
    modes.length,
    'mode',
    where,
  )(mode);
  const { name, labels } = modes[k];
  const all = labels.map((own) => ({ name: `${name} ${quote(own)}`, entries: [] as number[] }));
  const inner = entryCount(shape.slice(k + 1));
  for (let i = 0; i < entryCount(shape); i++) all[Math.floor(i / inner) % labels.length].entries.push(i);
  return label === undefined ? all : [all[finder(labels, labels.length, `label of ${name}`, where)(label)]];
}

function listed(given: ArrayLike<string | number>, { size, names }: Entries, where: string): NamedSum {
  const entries = Array.from(given, finder(names, size, 'entry', where));
  const called = entries.map((i) => (names ? quote(names[i]) : `entry ${i}`));
  const twice = firstRepeated(entries.map(String));
  if (twice === undefined) return { name: `${where} (${listOf(called, 3)})`, entries };
  throw new TdccError(
    'INVALID_OPTION',
    `${where} has ${called[entries.indexOf(Number(twice))]} twice. List each entry once.`,
  );
}

function sumsOf(
  { mode, label, entries, name, min, max }: GivenGroup,
  known: Entries,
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
  const sums = groups.flatMap((group, g) => sumsOf(group, known, `groups[${g}]`));
  const ofSeveral = sums.filter(({ entries }) => entries.length > 1).length;
  checkLimit(ofSeveral, LIMITS.groups, 'groups', 'The portfolio', 'Limit fewer, larger groups.');
  return sums;
}
