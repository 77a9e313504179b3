// A portfolio's weights, and its return against the benchmark, summed by group.
import { groupsOn, type KeptGroups } from '../portfolio/limits/groups';
import type { Ledger } from './ledger';
import { type MarketData, returnsOn } from './market';

export interface GroupResult {
  readonly name: string;
  /** The group's weight on each date. */
  readonly weights: Float64Array;
  /** That less the benchmark's weight in it. Null without a benchmark, as is the next. */
  readonly activeWeights: Float64Array | null;
  /** Its assets' part in the active return, before costs: for a year, in the unit of the series. */
  readonly activeReturn: number | null;
}

const OTHERS = 'all others';

/**
 * The assets that are in no group come last, if any of them was held.
 * @internal
 */
export function byGroup(
  groups: KeptGroups,
  ledger: Ledger,
  benchmark: Ledger | null,
  market: MarketData,
  periodsPerYear: number,
): GroupResult[] {
  const {
    width,
    lived,
    returns: { length },
  } = ledger;
  const names = [...groupsOn(groups, Infinity).map(({ name }) => name), OTHERS];
  const sums = names.map((name) => ({
    name,
    weights: new Float64Array(length),
    active: new Float64Array(length),
    earned: 0,
  }));
  const changes = new Set([
    market.firstRow,
    ...groups.flatMap((own) => ('codes' in own ? own.codes.starts : [])),
  ]);
  let members: (readonly number[])[] = [];
  for (let t = 0; t < lived; t++) {
    if (changes.has(market.firstRow + t)) {
      members = groupsOn(groups, market.firstRow + t).map(({ entries }) => entries);
      const covered = new Set(members.flat());
      members.push([...Array(width).keys()].filter((i) => !covered.has(i)));
    }
    const returns = returnsOn(market, t);
    sums.forEach((own, g) => {
      for (const i of members[g]) {
        const weight = ledger.weights[t * width + i];
        const active = weight - (benchmark?.weights[t * width + i] ?? 0);
        own.weights[t] += weight;
        own.active[t] += active;
        own.earned += active * returns[i];
      }
    });
  }
  // One group may have been limited twice.
  return sums
    .filter(
      ({ name, weights, active }, g) =>
        names.indexOf(name) === g && (g < names.length - 1 || weights.some(Boolean) || active.some(Boolean)),
    )
    .map(({ name, weights, active, earned }) => ({
      name,
      weights,
      activeWeights: benchmark && active,
      activeReturn: benchmark && (earned / lived) * periodsPerYear,
    }));
}
