// Ways to sum many weights into a few lines.
import type { Backtest } from '../../backtest/backtest';
import type { GroupResult } from '../../backtest/by-group';
import type { MethodResult } from '../../backtest/result';
import { sum, sumOfMagnitudes } from '../../linalg/vectors';
import { rowOf, sumByMode } from '../../series/shape';

const MOST_LINES = 12;

export interface Grouping {
  readonly title: string;
  readonly note: string;
  readonly labels: readonly string[];
  /** One period's weights, summed for each label. */
  readonly sums: (result: MethodResult, t: number) => ArrayLike<number>;
  /** Whether every weight counts exactly once, so that the lines may be stacked. */
  readonly isPartition: boolean;
}

export interface ListedGroups {
  /** What all the groups are groups of, such as "Sector". */
  readonly kind: string;
  readonly groups: readonly { readonly label: string; readonly entries: readonly number[] }[];
}

/** The limits' groups of several assets, other than the modes'. The command names them as in: Sector "Energy". */
export function listedGroups(backtest: Backtest): ListedGroups {
  const { names } = backtest;
  const listed = backtest.groups
    .filter((group) => 'entries' in group)
    .filter(({ entries }) => entries.length > 1);
  const places = new Map(names.map((name, i) => [name, i]));
  const all = listed.map((group) => {
    const entries = group.entries.map((entry) =>
      typeof entry === 'number' ? entry : (places.get(entry) ?? 0),
    );
    const name = group.name ?? `${names[entries[0]]} and ${entries.length - 1} more`;
    const [, kind = 'group', label = name] = /^(.+?) "(.*)"$/.exec(name) ?? [];
    return { name, kind, label, entries };
  });
  // One group may have been limited twice.
  const distinct = [
    ...new Map(all.map((group) => [`${group.name} ${group.entries.join()}`, group])).values(),
  ];
  const alike = distinct.every(({ kind }) => kind === distinct[0].kind);
  return {
    kind: alike ? (distinct.at(0)?.kind ?? 'group') : 'group',
    groups: distinct.map(({ name, label, entries }) => ({ label: alike ? label : name, entries })),
  };
}

function byGroup({ kind, groups }: ListedGroups, size: number): Grouping {
  const largest = new Set(
    groups.toSorted((a, b) => b.entries.length - a.entries.length).slice(0, MOST_LINES - 1),
  );
  const shown = groups.filter((group) => largest.has(group));
  const members = shown.flatMap(({ entries }) => entries);
  const covered = new Set(members);
  const rest = [...Array(size).keys()].filter((i) => !covered.has(i));
  const all = rest.length > 0 ? [...shown, { label: 'all others', entries: rest }] : shown;
  const isPartition = covered.size === members.length;
  return {
    title: `Weights by ${kind}`,
    note: [
      shown.length < groups.length
        ? `The ${shown.length} with the most assets, of the ${groups.length} groups that have limits.`
        : 'The groups that have limits.',
      ...(isPartition ? [] : ['They overlap.']),
    ].join(' '),
    labels: all.map(({ label }) => label),
    sums: ({ weights }, t) =>
      all.map(({ entries }) => entries.reduce((total, i) => total + weights[t * size + i], 0)),
    isPartition,
  };
}

/** How much the largest positions hold, whichever they are on the date. */
function byRank({ names: { length: size }, results }: Backtest): Grouping {
  const hasShorts = results.some(({ weights }) => weights.some((weight) => weight < 0));
  const cuts = size > 100 ? [10, 25, 50] : size > 30 ? [5, 10, 20] : [1, 5, 10];
  const starts = [0, ...cuts];
  const bands = cuts.map((cut, b) =>
    b > 0 ? `next ${cut - starts[b]}` : cut > 1 ? `largest ${cut}` : 'largest',
  );
  return {
    title: 'Weights by size of position',
    note: 'The long positions are ranked anew on each date, so a band does not keep the same assets.',
    labels: [...bands, ...(hasShorts ? ['other long', 'short'] : ['all others'])],
    sums: (result, t) => {
      const weights = rowOf(result.weights, t, size);
      const long = weights
        .filter((weight) => weight > 0)
        .sort()
        .reverse();
      const short = hasShorts ? [sum(weights) - sum(long)] : [];
      return [...starts.map((start, b) => sum(long.subarray(start, cuts.at(b)))), ...short];
    },
    isPartition: true,
  };
}

/** A grouping from the backtest's own sums, for the groups that weigh most in the first portfolio. */
function bySummedGroup(
  { results: [{ byGroup: all }] }: Backtest,
  field: 'weights' | 'activeWeights',
): Grouping[] {
  const sizeOf = (group: GroupResult): number => sumOfMagnitudes(group[field] ?? new Float64Array(0));
  const largest = new Set(all.toSorted((a, b) => sizeOf(b) - sizeOf(a)).slice(0, MOST_LINES));
  const shown = all.filter((group) => largest.has(group) && group[field] !== null).map(({ name }) => name);
  if (shown.length === 0) return [];
  const what =
    field === 'weights'
      ? 'Each asset counts under the label that was known on the date.'
      : "A group's weight less the benchmark's.";
  return [
    {
      title: field === 'weights' ? 'Weights by group' : 'Active weight by group',
      note: `${what}${shown.length < all.length ? ` These are the ${shown.length} largest of ${all.length}.` : ''}`,
      labels: shown,
      sums: ({ byGroup: own }, t) =>
        shown.map((label) => own.find(({ name }) => name === label)?.[field]?.[t] ?? 0),
      isPartition: false,
    },
  ];
}

/** The modes that have few labels, the limits' groups, and bands by rank where those do not tell the whole. */
export function groupingsOf(backtest: Backtest): Grouping[] {
  const { shape, modes, names } = backtest;
  const ofModes = modes.flatMap(({ name, labels }, k): Grouping[] =>
    labels.length === 1 || labels.length > MOST_LINES
      ? []
      : [
          {
            title: shape.length > 1 ? `Weights by ${name}` : 'Weights',
            note:
              shape.length > 1 ? `Each is the sum of ${names.length / labels.length} assets' weights.` : '',
            labels,
            sums: ({ weights }, t) => sumByMode(rowOf(weights, t, names.length), shape)[k],
            isPartition: true,
          },
        ],
  );
  const summed = [
    ...bySummedGroup(backtest, 'activeWeights'),
    ...(backtest.dated.includes('groups') ? bySummedGroup(backtest, 'weights') : []),
  ];
  if (shape.every((size) => size <= MOST_LINES)) return [...summed, ...ofModes];
  const listed = listedGroups(backtest);
  const coversMost = new Set(listed.groups.flatMap(({ entries }) => entries)).size > names.length / 2;
  return [
    ...summed,
    ...ofModes,
    ...(listed.groups.length > 0 ? [byGroup(listed, names.length)] : []),
    ...(coversMost ? [] : [byRank(backtest)]),
  ];
}
