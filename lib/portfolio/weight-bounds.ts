import * as v from 'valibot';
import { quote, TdccError } from '../base/errors';
import { checked, flag, isList } from '../base/options';
import { filled, sum } from '../linalg/vectors';
import { type Bounds, SUM_TOLERANCE } from '../optimize/bounds';

export interface PortfolioOptions {
  /** The same as a `minWeight` of 0. With both, the higher counts. */
  longOnly?: boolean;
  /** One number, or one for each entry. */
  minWeight?: number | ArrayLike<number>;
  maxWeight?: number | ArrayLike<number>;
}

const isNumber = (value: unknown): boolean => typeof value === 'number' && !Number.isNaN(value);
const bound = checked<number | ArrayLike<number>>('a number, or an array of one for each entry', (value) =>
  isList(value) ? Array.from(value).every(isNumber) : isNumber(value),
);

/** @internal */
export const portfolioFields = {
  longOnly: v.optional(flag),
  minWeight: v.optional(bound),
  maxWeight: v.optional(bound),
};

function perEntry(given: number | ArrayLike<number>, size: number, name: string): Float64Array {
  if (typeof given === 'number') return filled(size, given);
  if (given.length === size) return Float64Array.from(given);
  throw new TdccError(
    'SHAPE_MISMATCH',
    `${name} has ${given.length} values. Give one number, or one for each of the ${size} entries.`,
  );
}

const tidy = (value: number): number => Number(value.toPrecision(12));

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
  if (sum(bounds.lower) > 1 + SUM_TOLERANCE)
    throw unreachableSum('lower', bounds.lower, whose, 'Lower minWeight.');
  if (sum(bounds.upper) < 1 - SUM_TOLERANCE)
    throw unreachableSum('upper', bounds.upper, whose, 'Raise maxWeight.');
  return bounds;
}

/** Null where nothing is bounded. Bounds that no portfolio can meet are refused. */
export function boundsFrom(
  { longOnly, minWeight, maxWeight }: PortfolioOptions,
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
