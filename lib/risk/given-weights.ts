// A user's own weights, in the order of the assets or by name.
import type { Warning } from '../base/errors';
import { sum, sumOfMagnitudes } from '../linalg/vectors';
import { NEARLY_WHOLE } from '../portfolio/mandate';
import { type Role, WEIGHTS } from '../series/roles';

/** A weight for each asset, or an object of weights by name, in which an absent asset has 0. They need not sum to 1. */
export type Weights = ArrayLike<number> | Readonly<Record<string, number>>;

/**
 * Weights with a gross exposure above this are amounts of money, or in percent.
 * @internal
 */
export const LARGEST_GROSS_FRACTION = 50;

/** @internal */
export const GIVEN_WEIGHTS: Role = { ...WEIGHTS, code: 'INVALID_INPUT' };

// Fractions seldom sum to more than the first, and never to the second.
const LARGEST_USUAL_SUM = 2;
const LEAST_SUM_OF_AMOUNTS = 5;
// Long and short amounts that cancel to less than this share of their size say nothing of the capital behind them.
const LEAST_NET_SHARE = 0.1;

/**
 * What a whole portfolio is in the unit of the weights: 1 for fractions, and the sum of amounts of money.
 * @internal
 */
export function worthOf(weights: Float64Array, warnings: Warning[]): number {
  const total = sum(weights);
  const gross = sumOfMagnitudes(weights);
  const areAmounts =
    total >= LEAST_SUM_OF_AMOUNTS || (gross > LARGEST_GROSS_FRACTION && Math.abs(total - 1) > NEARLY_WHOLE);
  if (areAmounts && total >= LEAST_NET_SHARE * gross) return total;
  const fact = `The weights sum to ${Number(total.toPrecision(6))}`;
  if (areAmounts) {
    const message = `${fact}, with a gross value of ${Number(gross.toPrecision(6))}, so the benchmark is taken to be worth little or nothing. Give the portfolio's capital as worth.`;
    warnings.push({ code: 'HOLDINGS_SUM', message });
    return Math.max(0, total);
  }
  if (total > LARGEST_USUAL_SUM + NEARLY_WHOLE) {
    const message = `${fact}, and are taken as fractions beside a benchmark that sums to 1. If they are amounts, give their sum as worth.`;
    warnings.push({ code: 'HOLDINGS_SUM', message });
  }
  return 1;
}
