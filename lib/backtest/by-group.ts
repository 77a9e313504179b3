// A portfolio's weights, and its return against the benchmark, summed by group.
import { type MarketData, returnsOn } from '../fund/market';
import { groupsOn, type KeptGroups } from '../portfolio/limits/groups';
import { wholeIn } from '../series/unit';
import type { Ledger } from './ledger';

/** A portfolio's weight in one group of assets, and what the group added to its active return. */
export interface GroupResult {
  /** The group's name, such as `Sector "Energy"`, or `all others` for the assets that are in no group. */
  readonly name: string;
  /** The group's weight in each period, as a fraction of the portfolio. */
  readonly weights: Float64Array;
  /** The group's weight less the benchmark's weight in it, in each period. Null without a benchmark's weights. */
  readonly activeWeights: Float64Array | null;
  /**
   * The group's part of the annual active return, with its write-offs, but before costs and interest on cash. It is in
   * the unit of the series, and null without a benchmark's weights.
   */
  readonly activeReturn: number | null;
}

const OTHERS = 'all others';

/**
 * Sums a ledger by group, against a benchmark's weights by period. The assets that are in no group come last, if the portfolio or the benchmark held any.
 * @internal
 */
export function byGroup(
  groups: KeptGroups,
  ledger: Ledger,
  benchmark: Float64Array | null,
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
  const whole = wholeIn(market.unit);
  let members: (readonly number[])[] = [];
  for (let t = 0; t < lived; t++) {
    if (changes.has(market.firstRow + t)) {
      members = groupsOn(groups, market.firstRow + t).map(({ entries }) => entries);
      const covered = new Set(members.flat());
      members.push([...Array(width).keys()].filter((i) => !covered.has(i)));
    }
    const returns = returnsOn(market, t);
    const writeOff = ledger.writeOffs.get(t);
    sums.forEach((group, g) => {
      for (const i of members[g]) {
        const weight = ledger.weights[t * width + i];
        const active = weight - (benchmark?.[t * width + i] ?? 0);
        group.weights[t] += weight;
        group.active[t] += active;
        group.earned += active * returns[i];
        // The weights are of the worth that the write-offs left.
        if (writeOff)
          group.earned += whole * writeOff.losses[i] + (writeOff.growth - 1) * weight * returns[i];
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
