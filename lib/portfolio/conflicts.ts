// Finds the limits at fault where no portfolio meets them all, and how far they are from being met.
import { TdccError } from '../base/errors';
import { zeros } from '../linalg/allocate';
import { feasiblePoint } from '../optimize/feasible-point';
import { DISTANCE, FIRST_SUM, NORM, Polytope, type Region } from '../optimize/polytope';
import { type Limit, type Limits, listLimits, regionOf } from './limits';

// Each trial is a projection. After this many, what is left still conflicts, though some of it may be innocent.
const MOST_TRIALS = 300;
const MOST_NAMED = 12;

function conflict(limits: readonly Limit[], size: number, holdings?: Float64Array): boolean {
  return feasiblePoint(new Polytope(regionOf(limits, size, holdings)), holdings ?? zeros(size)) === null;
}

/** The least amount by which some `rows` must widen to leave a point, if any amount will do. */
function leastStretch(region: Region, rows: readonly number[]): number | undefined {
  return feasiblePoint(new Polytope(region), region.anchor ?? zeros(region.lower.length), undefined, rows)
    ?.stretch;
}

/** The `limits` must conflict. It drops them, in ever smaller runs, for as long as the rest still do. */
function guiltyAmong(limits: readonly Limit[], size: number, holdings?: Float64Array): readonly Limit[] {
  let [guilty, trials] = [limits, 0];
  for (let run = 2 ** Math.floor(Math.log2(limits.length)); run >= 1; run /= 2) {
    for (let first = 0; first < guilty.length && trials < MOST_TRIALS; trials++) {
      const rest = guilty.toSpliced(first, run);
      if (conflict(rest, size, holdings)) guilty = rest;
      else first += run;
    }
  }
  return guilty;
}

export function conflictAmong(limits: readonly Limit[], size: number, holdings?: Float64Array): TdccError {
  const guilty = guiltyAmong(limits, size, holdings);
  const maxTurnover = guilty.find(({ maxDistance }) => maxDistance !== undefined)?.maxDistance;
  const stretch =
    maxTurnover === undefined ? undefined : leastStretch(regionOf(limits, size, holdings), [DISTANCE]);
  const remedy =
    maxTurnover === undefined || stretch === undefined
      ? `Loosen ${guilty.length > 1 ? 'one of them' : 'it'}.`
      : `Raise maxTurnover to ${Math.ceil(1e6 * (maxTurnover + stretch) - 1e-6) / 1e6}, the least that the other limits allow.`;
  const names = guilty.slice(0, MOST_NAMED).map(({ name }) => name);
  const more = guilty.length > MOST_NAMED ? `; and ${guilty.length - MOST_NAMED} more` : '';
  return new TdccError(
    'INFEASIBLE_BOUNDS',
    `No weights that sum to 1 meet ${guilty.length > 1 ? 'these limits together' : 'this limit'}: ${names.join('; ')}${more}. ${remedy}`,
  );
}

/** Refuses limits that conflict whatever is held. */
export function checkCompatible(limits: Limits, size: number): void {
  const lasting = listLimits({ ...limits, maxTurnover: null });
  if (conflict(lasting, size)) throw conflictAmong(lasting, size);
}

function widened({ sum, maxNorm, name }: Limit, by: number): Limit {
  if (!sum) return { name, maxNorm: (maxNorm ?? Infinity) + by };
  return {
    name,
    sum: { entries: sum.entries, min: (sum.min ?? -Infinity) - by, max: (sum.max ?? Infinity) + by },
  };
}

/**
 * Settles each conflict by widening its groups alike, or if it has none its leverage, by the least amount. Bounds
 * stay as they are, and the turnover plays no part. It also gives the names of those that it widened.
 */
export function waiveConflicts(
  given: readonly Limit[],
  size: number,
): { limits: readonly Limit[]; waived: string[] } {
  const waived = new Set<string>();
  let limits = given;
  for (let left = 2 * given.length; left > 0; left--) {
    const lasting = limits.filter(({ maxDistance }) => maxDistance === undefined);
    if (!conflict(lasting, size)) break;
    const guilty = guiltyAmong(lasting, size);
    const sums = guilty.flatMap(({ sum }) => sum ?? []);
    const region = {
      ...regionOf(
        guilty.filter(({ sum }) => !sum),
        size,
      ),
      sums,
    };
    const by = leastStretch(region, sums.length > 0 ? sums.map((_, s) => FIRST_SUM + s) : [NORM]);
    if (by === undefined) break;
    const soft = guilty.filter(({ sum, maxNorm }) => (sums.length > 0 ? sum : maxNorm) !== undefined);
    for (const { name } of soft) waived.add(name);
    limits = limits.map((limit) => (soft.includes(limit) ? widened(limit, by) : limit));
  }
  return { limits, waived: [...waived] };
}
