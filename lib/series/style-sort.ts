// Sorts stocks into the cells of a tensor by their characteristics.
import * as v from 'valibot';
import { appendTo } from '../base/append-to';
import { fields, finite, flag, integer, listOfAtLeastOne, text } from '../base/options';
import { entryAt, type Shape } from './shape';

/** How one characteristic sorts stocks along one mode of a tensor of styles. */
export interface StyleMode {
  /** The characteristic's column. With neither `levels` nor `breakpoints`, each of its values is a label. */
  column: string;
  /** The mode's name. Default `column`. */
  name?: string;
  /** The number of groups of equal count, from 1 to 1,000, into which a numeric column is cut, lowest first. */
  levels?: number;
  /** The rising values at which a numeric column is cut, in place of `levels`. A stock exactly on one goes below it. */
  breakpoints?: readonly number[];
  /** Whether quantiles are found within each cell of the earlier modes, and not over all stocks. Default false. */
  within?: boolean;
}

const rising = (values: number[]): boolean => values.every((value, i) => i === 0 || value > values[i - 1]);

/** @internal */
export const styleMode = v.pipe(
  v.unknown(),
  v.transform((mode) => (typeof mode === 'string' ? { column: mode } : mode)),
  fields({
    column: text,
    name: v.optional(text),
    levels: v.optional(integer(1, 1000)),
    breakpoints: v.optional(v.pipe(listOfAtLeastOne(finite), v.check(rising, 'numbers in rising order'))),
    within: v.optional(flag),
  }),
  v.check(
    ({ levels, breakpoints }) => levels === undefined || breakpoints === undefined,
    'levels or breakpoints, but not both,',
  ),
);

/** One stock at one time. `traits` has a value for each mode: a label's position, or a number. */
export interface Profile {
  stock: number;
  traits: readonly number[];
  size: number;
}

/** The cuts between `levels` groups. Ties stay together, so the groups may be of unequal count. */
function quantiles(values: readonly number[], levels: number): number[] {
  const sorted = Float64Array.from(values).sort();
  return Array.from(
    { length: levels - 1 },
    (_, j) => sorted[Math.ceil(((j + 1) * sorted.length) / levels) - 1],
  );
}

function groupBy<T>(items: readonly T[], keyOf: (item: T) => number): Map<number, T[]> {
  const groups = new Map<number, T[]>();
  for (const item of items) appendTo(groups, keyOf(item), item);
  return groups;
}

/** The stocks of each cell that has any. */
export function sortIntoCells(
  profiles: readonly Profile[],
  modes: readonly StyleMode[],
  shape: Shape,
): Map<number, Profile[]> {
  const placed = profiles.map((profile) => ({ ...profile, coordinates: [] as number[] }));
  modes.forEach(({ levels, breakpoints, within }, k) => {
    for (const peers of groupBy(placed, ({ coordinates }) =>
      within ? entryAt(coordinates, shape) : 0,
    ).values()) {
      const cuts =
        levels === undefined
          ? breakpoints
          : quantiles(
              peers.map(({ traits }) => traits[k]),
              levels,
            );
      for (const { traits, coordinates } of peers)
        coordinates.push(cuts ? cuts.filter((cut) => cut < traits[k]).length : traits[k]);
    }
  });
  return groupBy(placed, ({ coordinates }) => entryAt(coordinates, shape));
}
