// Finds the limits at fault where no portfolio meets them all.
import { TdccError } from '../base/errors';
import { zeros } from '../linalg/allocate';
import { Polytope } from '../optimize/polytope';
import { feasiblePoint } from '../optimize/projection';
import { type Limit, type Limits, listLimits, regionOf } from './limits';

// Each trial is a projection. After this many, what is left still conflicts, though some of it may be innocent.
const MOST_TRIALS = 300;
const MOST_NAMED = 12;

function findPoint(
  limits: readonly Limit[],
  size: number,
  holdings?: Float64Array,
  elastic = false,
): { stretch: number } | null {
  return feasiblePoint(
    new Polytope(regionOf(limits, size, holdings)),
    holdings ?? zeros(size),
    undefined,
    elastic,
  );
}

/** The `limits` must conflict. It drops them, in ever smaller runs, for as long as the rest still do. */
export function conflictAmong(limits: readonly Limit[], size: number, holdings?: Float64Array): TdccError {
  let [guilty, trials] = [limits, 0];
  for (let run = 2 ** Math.floor(Math.log2(limits.length)); run >= 1; run /= 2) {
    for (let first = 0; first < guilty.length && trials < MOST_TRIALS; trials++) {
      const rest = guilty.toSpliced(first, run);
      if (findPoint(rest, size, holdings) === null) guilty = rest;
      else first += run;
    }
  }
  const maxTurnover = guilty.find(({ maxDistance }) => maxDistance !== undefined)?.maxDistance;
  const stretch = maxTurnover === undefined ? undefined : findPoint(limits, size, holdings, true)?.stretch;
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
  if (findPoint(lasting, size) === null) throw conflictAmong(lasting, size);
}
