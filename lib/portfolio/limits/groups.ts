// Limits on the summed weights of groups: the labels of a mode, listed assets, or assets that share a label.
import * as v from 'valibot';
import { describe, listOf, quote, TdccError } from '../../base/errors';
import { checkLimit, LIMITS } from '../../base/limits';
import { checked, eachItem, fields, flag, isList, text } from '../../base/options';
import type { Range } from '../../optimize/polytope';
import { assetName, type Assets } from '../../series/by-asset';
import { firstRepeated } from '../../series/layout';
import { finderOf } from '../../series/names';
import { entryCount } from '../../series/shape';
import { isTimeline, type Timeline, valuesOn } from '../../series/timeline';
import { groupWords } from './group-words';
import { anyNumber, type LimitKind, needBenchmark, rangeFrom, type Reading, rowConstraint } from './limit';
import type { Group } from './sums';

interface GroupRange extends Range {
  readonly active?: boolean;
}

export interface NamedSum extends GroupRange {
  readonly name: string;
  readonly entries: readonly number[];
}

/**
 * Groups whose members change. An asset's code is its group's place in `names`, and only the `limited` groups count.
 */
interface DatedSums extends GroupRange {
  readonly names: readonly string[];
  readonly codes: Timeline;
  readonly limited: readonly number[];
}

export type KeptGroups = readonly (NamedSum | DatedSums)[];

const isReference = (value: unknown): boolean => typeof value === 'string' || Number.isInteger(value);
const reference = checked<string | number>('a name or an index', isReference);

const group = fields({
  mode: v.optional(reference),
  label: v.optional(reference),
  entries: v.optional(
    v.pipe(
      checked<ArrayLike<string | number>>(
        'an array of names or indices that is not empty',
        (value) => isList(value) && value.length > 0,
      ),
      eachItem('an array of names or indices', isReference),
    ),
  ),
  labels: v.optional(v.unknown()),
  name: v.optional(text),
  min: v.optional(anyNumber),
  max: v.optional(anyNumber),
  active: v.optional(flag),
});

type GivenGroup = v.InferOutput<typeof group>;

/** The place of a name or an index among `count` things, whose names may not be known. */
function placeOf(
  given: string | number,
  names: readonly string[] | undefined,
  count: number,
  what: string,
): number {
  const place = typeof given === 'number' ? given : (finderOf(names ?? [])(given) ?? -1);
  if (place >= 0 && place < count) return place;
  const known = names ? `one of ${listOf(names.map(quote), 12)}, or ` : '';
  throw new TdccError(
    'INVALID_OPTION',
    `${what} ${describe(given)}. Give ${known}an index from 0 to ${count - 1}.`,
  );
}

function ofMode(
  mode: string | number,
  label: string | number | undefined,
  { shape, modes }: Assets,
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
    modes.map(({ name }) => name),
    modes.length,
    `${where} has the unknown mode`,
  );
  const { name, labels } = modes[k];
  const all = labels.map((own) => ({ name: `${name} ${quote(own)}`, entries: [] as number[] }));
  const inner = entryCount(shape.slice(k + 1));
  for (let i = 0; i < entryCount(shape); i++) all[Math.floor(i / inner) % labels.length].entries.push(i);
  return label === undefined
    ? all
    : [all[placeOf(label, labels, labels.length, `${where} has the unknown ${name}`)]];
}

function listed(given: ArrayLike<string | number>, { size, names }: Assets, where: string): NamedSum {
  const what = `${where} has the unknown asset`;
  const entries = Array.from(given, (entry) => placeOf(entry, names, size, what));
  const called = (i: number): string => assetName(names, i);
  const twice = firstRepeated(entries);
  if (twice !== undefined)
    throw new TdccError('INVALID_OPTION', `${where} has ${called(twice)} twice. List each asset once.`);
  return {
    name: `${where} (${entries.slice(0, 3).map(called).join(', ')}${entries.length > 3 ? ', …' : ''})`,
    entries,
  };
}

function sumsOn({ names, codes, limited, ...range }: DatedSums, row: number): NamedSum[] {
  const members = names.map((): number[] => []);
  valuesOn(codes, row).forEach((code, asset) => code >= 0 && members[code].push(asset));
  return limited.map((code) => ({ name: names[code], entries: members[code], ...range }));
}

function labelled(
  { labels: given, label, name = 'label' }: GivenGroup,
  range: GroupRange,
  { reader }: Reading,
  where: string,
): KeptGroups {
  const { labels, codes } = reader.labels(given, `${where}.labels`);
  const chosen = label === undefined ? undefined : labels.indexOf(String(label));
  // Nothing has the label in the periods that are asked for, but it is no slip of the pen.
  if (chosen === -1 && reader.everLabels(given, `${where}.labels`, String(label))) return [];
  if (labels.length === 0 || chosen === -1) {
    const remedy =
      labels.length > 0 ? `There are ${listOf(labels.map(quote), 30)}.` : 'Give some assets one.';
    throw new TdccError(
      'INVALID_OPTION',
      `No asset has ${label === undefined ? 'a label' : `the ${name} ${describe(label)}`} in ${where}. ${remedy}`,
    );
  }
  const sums = {
    names: labels.map((own) => `${name} ${quote(own)}`),
    codes: isTimeline(codes) ? codes : { starts: [0], table: codes },
    limited: chosen === undefined ? [...labels.keys()] : [chosen],
    ...range,
  };
  return isTimeline(codes) ? [sums] : sumsOn(sums, 0);
}

function keptOf(given: GivenGroup, reading: Reading, where: string): KeptGroups {
  const known = reading.reader.assets;
  const { mode, label, entries, labels, name, active } = given;
  const range = { ...rangeFrom(given, where), ...(active && { active }) };
  if (active) needBenchmark(reading, where);
  if ([mode, entries, labels].filter((way) => way !== undefined).length === 1) {
    if (labels !== undefined) return labelled(given, range, reading, where);
    if (mode !== undefined && name === undefined)
      return ofMode(mode, label, known, where).map((own) => ({ ...own, ...range }));
    if (entries !== undefined && label === undefined)
      return [{ ...listed(entries, known, where), ...(name !== undefined && { name }), ...range }];
  }
  throw new TdccError(
    'INVALID_OPTION',
    `${where} must be { mode, label? }, { entries, name? } or { labels, label?, name? }, with a min or a max.`,
  );
}

/** Every group, with its members on `row` of the series. A group with dated labels may have no members. */
export function groupsOn(kept: KeptGroups, row: number): NamedSum[] {
  return kept.flatMap((own) => ('codes' in own ? sumsOn(own, row) : own));
}

/** A result lists the members of a labelled group, or no members where its labels are dated. */
function statedOf(
  kept: KeptGroups,
  { entries, labels, ...given }: GivenGroup,
  names?: readonly string[],
): Group[] {
  if (labels === undefined) return [{ ...given, ...(entries && { entries: Array.from(entries) }) } as Group];
  return kept.flatMap((own) =>
    'codes' in own
      ? sumsOn(own, Infinity).map((sum) => ({ ...sum, entries: [] }))
      : { ...own, entries: own.entries.map((i) => names?.[i] ?? i) },
  );
}

/** The option `groups`. It keeps a list of sums for each group that was given. */
export const groups: LimitKind<GivenGroup[], KeptGroups[], readonly Group[]> = {
  schema: v.array(group, 'an array'),
  unset: [],

  read(all, reading) {
    if (all.length === 0) return undefined;
    const kept = all.map((given, g) => keptOf(given, reading, `groups[${g}]`));
    const ofSeveral = groupsOn(kept.flat(), Infinity).filter(({ entries }) => entries.length > 1).length;
    checkLimit(ofSeveral, LIMITS.groups, 'groups', 'The portfolio', 'Limit fewer, larger groups.');
    return kept;
  },

  // A label that no asset has on a date limits nothing then.
  constraints: (kept, setting) =>
    groupsOn(kept.flat(), setting.row)
      .filter(({ entries }) => entries.length > 0)
      .map(({ name, ...sum }) => rowConstraint(`${name} in groups`, sum, setting)),

  state: (kept, given, names) => given.flatMap((own, g) => statedOf(kept[g], own, names)),
  words: groupWords,
};
