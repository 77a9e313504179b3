import { quote, TdccError } from '../base/errors';
import { sum } from '../linalg/vectors';
import { type Bounds, ROW_TOLERANCE } from '../optimize/polytope';
import { perEntry, type RuleOptions } from './options';

export const tidy = (value: number): number => Number(value.toPrecision(12));

function unreachableSum(
  side: 'lower' | 'upper',
  values: Float64Array,
  whose: string,
  remedy: string,
): TdccError {
  const each = values.every((value) => value === values[0]) ? ` of ${tidy(values[0])}` : '';
  return new TdccError(
    'INFEASIBLE_BOUNDS',
    `${values.length} ${side} bounds${each}${whose} sum to ${tidy(sum(values))}, but the weights must sum to 1. ${remedy}`,
  );
}

/** Refuses bounds within which no weights sum to 1. `whose` follows "bounds" in the message. */
export function checkReachable(bounds: Bounds, whose = ''): Bounds {
  if (sum(bounds.lower) > 1 + ROW_TOLERANCE)
    throw unreachableSum('lower', bounds.lower, whose, 'Lower minWeight.');
  if (sum(bounds.upper) < 1 - ROW_TOLERANCE)
    throw unreachableSum('upper', bounds.upper, whose, 'Raise maxWeight.');
  return bounds;
}

/** Null where nothing is bounded. Bounds that no portfolio can meet are refused. */
export function boundsFrom(
  { longOnly, minWeight, maxWeight }: RuleOptions,
  size: number,
  names?: readonly string[],
): Bounds | null {
  if (!longOnly && minWeight === undefined && maxWeight === undefined) return null;
  const lower = perEntry(minWeight ?? -Infinity, size, 'minWeight').map((least) =>
    longOnly ? Math.max(0, least) : least,
  );
  const upper = perEntry(maxWeight ?? Infinity, size, 'maxWeight');
  const crossed = lower.findIndex(
    (least, i) => least > upper[i] || least === Infinity || upper[i] === -Infinity,
  );
  if (crossed >= 0) {
    throw new TdccError(
      'INFEASIBLE_BOUNDS',
      `No weight of entry ${names ? quote(names[crossed]) : crossed} lies between its lower bound ${lower[crossed]} and its upper bound ${upper[crossed]}. Lower minWeight, or raise maxWeight.`,
    );
  }
  checkReachable({ lower, upper });
  return lower.some(Number.isFinite) || upper.some(Number.isFinite) ? { lower, upper } : null;
}
