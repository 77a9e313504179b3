// Finds the limits at fault where no portfolio meets them all, and how far they are from being met.
import { TdccError } from '../base/errors';
import { zeros } from '../linalg/allocate';
import { sum } from '../linalg/vectors';
import { feasiblePoint } from '../optimize/feasible-point';
import { DISTANCE, FIRST_SUM, NORM, Polytope, type Region, ROW_TOLERANCE } from '../optimize/polytope';
import { assetName } from '../series/by-asset';
import { type Constraint, rangeText, tidy } from './limits/limit';
import { regionOf, totalOf } from './problem';

// Each trial is a projection. After this many, what is left still conflicts, though some of it may be innocent.
const MOST_TRIALS = 300;
const MOST_NAMED = 12;

function conflict(constraints: readonly Constraint[], size: number, holdings?: Float64Array): boolean {
  return (
    feasiblePoint(new Polytope(regionOf(constraints, size, holdings)), holdings ?? zeros(size)) === 'conflict'
  );
}

/** The least amount by which some rows must widen to leave a point, if any amount will do. */
function leastStretch(region: Region, elasticRows: readonly number[]): number | undefined {
  const found = feasiblePoint(new Polytope(region), region.anchor ?? zeros(region.lower.length), {
    elasticRows,
  });
  return typeof found === 'string' ? undefined : found.stretch;
}

/** Narrows down `constraints` that conflict, by dropping ever smaller runs of them for as long as the rest still do. */
function guiltyAmong(
  constraints: readonly Constraint[],
  size: number,
  holdings?: Float64Array,
): readonly Constraint[] {
  const ofTotal = constraints.filter(({ total }) => total);
  let [guilty, trials] = [constraints.filter(({ total }) => !total), 0];
  for (let run = 2 ** Math.floor(Math.log2(guilty.length)); run >= 1; run /= 2) {
    for (let first = 0; first < guilty.length && trials < MOST_TRIALS; trials++) {
      const rest = guilty.toSpliced(first, run);
      if (conflict([...rest, ...ofTotal], size, holdings)) guilty = rest;
      else first += run;
    }
  }
  return guilty;
}

function totalText(constraints: readonly Constraint[]): string {
  const text = rangeText(totalOf(constraints), String).replace(/^exactly |^from /, '');
  return constraints.some(({ total }) => total) ? `${text} (netExposure)` : text;
}

export function conflictAmong(
  constraints: readonly Constraint[],
  size: number,
  holdings?: Float64Array,
): TdccError {
  const guilty = guiltyAmong(constraints, size, holdings);
  const maxTurnover = guilty.find(({ maxDistance }) => maxDistance !== undefined)?.maxDistance;
  const stretch =
    maxTurnover === undefined ? undefined : leastStretch(regionOf(constraints, size, holdings), [DISTANCE]);
  const remedy =
    maxTurnover === undefined || stretch === undefined
      ? `Loosen ${guilty.length > 1 ? 'one of them' : 'it'}.`
      : `Raise maxTurnover to ${Math.ceil(1e6 * (maxTurnover + stretch) - 1e-6) / 1e6}, the least that the other limits allow.`;
  const names = guilty.slice(0, MOST_NAMED).map(({ name }) => name);
  const more = guilty.length > MOST_NAMED ? `; and ${guilty.length - MOST_NAMED} more` : '';
  return new TdccError(
    'INFEASIBLE_BOUNDS',
    `No weights that sum to ${totalText(constraints)} meet ${guilty.length > 1 ? 'these limits together' : 'this limit'}: ${names.join('; ')}${more}. ${remedy}`,
  );
}

export function withoutTurnover(constraints: readonly Constraint[]): Constraint[] {
  return constraints.filter(({ maxDistance }) => maxDistance === undefined);
}

/** Refuses bounds that cross, or within which the weights cannot have their sum. `whose` follows "bounds" in the message. */
export function checkBounds(
  constraints: readonly Constraint[],
  size: number,
  names?: readonly string[],
  whose = '',
): void {
  const bounds = constraints.filter(({ lower, upper }) => lower ?? upper);
  if (bounds.length === 0) return;
  const [{ lower, upper }, { min = -Infinity, max = Infinity }] = [
    regionOf(bounds, size),
    totalOf(constraints),
  ];
  const optionsOn = (side: 'lower' | 'upper'): string =>
    bounds
      .flatMap((own) => (own[side] ? own.name.split(' ')[0].replace('longOnly', 'minWeight') : []))
      .filter((name, b, all) => all.indexOf(name) === b)
      .join(' or ');
  const crossed = lower.findIndex(
    (least, i) => least > upper[i] || least === Infinity || upper[i] === -Infinity,
  );
  if (crossed >= 0) {
    throw new TdccError(
      'INFEASIBLE_BOUNDS',
      `No weight of asset ${assetName(names, crossed).replace(/^(entry|asset) /, '')} lies between its lower bound ${tidy(lower[crossed])} and its upper bound ${tidy(upper[crossed])}. Loosen ${bounds.map(({ name }) => name).join(' or ')}.`,
    );
  }
  const side = sum(lower) > max + ROW_TOLERANCE ? 'lower' : sum(upper) < min - ROW_TOLERANCE ? 'upper' : null;
  if (side === null) return;
  const values = side === 'lower' ? lower : upper;
  const each = values.every((value) => value === values[0]) ? ` of ${tidy(values[0])}` : '';
  throw new TdccError(
    'INFEASIBLE_BOUNDS',
    `${values.length} ${side} bounds${each}${whose} sum to ${tidy(sum(values))}, but the weights must sum to ${totalText(constraints)}. ${side === 'lower' ? 'Lower' : 'Raise'} ${optionsOn(side)}.`,
  );
}

/** Refuses limits that conflict whatever is held. */
export function checkCompatible(all: readonly Constraint[], size: number, names?: readonly string[]): void {
  const constraints = all.filter(({ isRestriction }) => !isRestriction);
  checkBounds(constraints, size, names);
  const lasting = withoutTurnover(constraints);
  if (lasting.some(isSoft) && conflict(lasting, size)) throw conflictAmong(lasting, size);
}

/** Whether a constraint gives way to holdings that cannot be traded. */
export function isSoft({ row, maxNorm }: Constraint): boolean {
  return (row ?? maxNorm) !== undefined;
}

function widened({ row, maxNorm = Infinity, ...rest }: Constraint, by: number): Constraint {
  if (!row) return { ...rest, maxNorm: maxNorm + by };
  return { ...rest, row: { ...row, min: (row.min ?? -Infinity) - by, max: (row.max ?? Infinity) + by } };
}

/**
 * Settles each conflict by the least widening of its groups and exposures alike, or if it has none, of its gross
 * exposure. Bounds stay as they are, and the turnover plays no part. `waived` names the limits that were widened.
 */
export function waiveConflicts(
  given: readonly Constraint[],
  size: number,
): { constraints: readonly Constraint[]; waived: string[] } {
  const waived = new Set<string>();
  let constraints = given;
  for (let left = 2 * given.length; left > 0; left--) {
    const lasting = withoutTurnover(constraints);
    if (!conflict(lasting, size)) break;
    const guilty = guiltyAmong(lasting, size);
    const sums = guilty.flatMap(({ row }) => row ?? []);
    const region = {
      ...regionOf(
        guilty.filter(({ row }) => !row),
        size,
      ),
      total: totalOf(given),
      sums,
    };
    const by = leastStretch(region, sums.length > 0 ? sums.map((_, s) => FIRST_SUM + s) : [NORM]);
    if (by === undefined) break;
    const soft = guilty.filter(({ row, maxNorm }) => (sums.length > 0 ? row : maxNorm) !== undefined);
    for (const { name } of soft) waived.add(name);
    constraints = constraints.map((own) => (soft.includes(own) ? widened(own, by) : own));
  }
  return { constraints, waived: [...waived] };
}
