// A portfolio's limits, from its options to the region that the solver takes.
import { TdccError } from '../base/errors';
import { filled } from '../linalg/vectors';
import type { Bounds, Region, Sum } from '../optimize/polytope';
import { type Entries, type NamedSum, resolveGroups } from './groups';
import type { RuleOptions } from './options';
import { boundsFrom, tidy } from './weight-bounds';

/** Plain data, which can go to another thread or machine. */
export interface Limits {
  readonly bounds: Bounds | null;
  readonly groups: readonly NamedSum[];
  readonly maxLeverage: number | null;
  readonly maxTurnover: number | null;
}

/** One thing that is asked, under the name that a conflict gives it. */
export interface Limit extends Partial<Omit<Region, 'sums' | 'anchor'>> {
  readonly name: string;
  readonly sum?: Sum;
}

export const NO_LIMITS: Limits = { bounds: null, groups: [], maxLeverage: null, maxTurnover: null };

export function limitsFrom(options: RuleOptions, known: Entries): Limits {
  const { groups = [], maxLeverage = Infinity, maxTurnover = Infinity } = options;
  if (maxLeverage < 1) {
    throw new TdccError(
      'INFEASIBLE_BOUNDS',
      `maxLeverage is ${maxLeverage}, but weights that sum to 1 have Σ|w| of at least 1. Raise it: 1 is long-only, and 1.6 is 130/30.`,
    );
  }
  return {
    bounds: boundsFrom(options, known.size, known.names),
    groups: resolveGroups(groups, known),
    maxLeverage: maxLeverage < Infinity ? maxLeverage : null,
    maxTurnover: maxTurnover < Infinity ? maxTurnover : null,
  };
}

/** Whether any limit is on several weights together. */
export function hasJointLimits({ groups, maxLeverage, maxTurnover }: Omit<Limits, 'bounds'>): boolean {
  return groups.length > 0 || maxLeverage !== null || maxTurnover !== null;
}

function ofBounds({ lower, upper }: Bounds): Limit[] {
  const named = (option: string, side: Float64Array): string =>
    side.every((value) => value === side[0]) ? `${option} ${tidy(side[0])}` : option;
  return [
    {
      name: lower.every((least) => least === 0 || least === -Infinity)
        ? 'longOnly'
        : named('minWeight', lower),
      lower,
    },
    { name: named('maxWeight', upper), upper },
  ];
}

export function listLimits({ bounds, groups, maxLeverage, maxTurnover }: Limits): Limit[] {
  const all: Limit[] = bounds ? ofBounds(bounds) : [];
  for (const { name, ...sum } of groups) {
    const range = [
      sum.min !== undefined && `min ${tidy(sum.min)}`,
      sum.max !== undefined && `max ${tidy(sum.max)}`,
    ];
    all.push({ name: `${name} in groups, with ${range.filter(Boolean).join(' and ')}`, sum });
  }
  if (maxLeverage !== null) all.push({ name: `maxLeverage ${tidy(maxLeverage)}`, maxNorm: maxLeverage });
  if (maxTurnover !== null)
    all.push({ name: `maxTurnover ${tidy(maxTurnover)} from the holdings`, maxDistance: maxTurnover });
  return all;
}

export function regionOf(limits: readonly Limit[], size: number, anchor?: Float64Array): Region {
  const [lower, upper] = [filled(size, -Infinity), filled(size, Infinity)];
  const narrow = (i: number, least = -Infinity, most = Infinity): void => {
    lower[i] = Math.max(lower[i], least);
    upper[i] = Math.min(upper[i], most);
  };
  const sums: Sum[] = [];
  let [maxNorm, maxDistance] = [Infinity, Infinity];
  for (const { sum, ...limit } of limits) {
    if (limit.lower ?? limit.upper)
      for (let i = 0; i < size; i++) narrow(i, limit.lower?.[i], limit.upper?.[i]);
    // A group of one is a bound, which costs the solver nothing.
    if (sum?.entries.length === 1) narrow(sum.entries[0], sum.min, sum.max);
    else if (sum) sums.push(sum);
    maxNorm = limit.maxNorm ?? maxNorm;
    maxDistance = limit.maxDistance ?? maxDistance;
  }
  return { lower, upper, sums, maxNorm, anchor, maxDistance };
}
