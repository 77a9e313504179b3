// One rebalance's portfolio problem, among the assets that take part in it.
import type { Warning } from '../base/errors';
import type { CovarianceForm } from '../covariance/covariance';
import { combine, dot, filled } from '../linalg/vectors';
import type { Penalties, Range, Region, WeightedRow } from '../optimize/polytope';
import type { Goal } from './goal';
import type { BindingLimit, Constraint } from './limits/limit';

export interface Problem {
  readonly goal: Goal;
  readonly mean: Float64Array;
  readonly covariance: CovarianceForm;
  readonly constraints: readonly Constraint[];
  readonly benchmark: Float64Array | null;
  /** The costs of trading and borrowing for one period, in the unit of the returns. */
  readonly costs: Penalties;
  readonly holdings: Float64Array | null;
  /** Each asset's share of the variance, for the rule that takes budgets. */
  readonly budgets: Float64Array | null;
  /** Weights near the answer, which shorten the search. */
  readonly start: Float64Array | null;
  /** Whether a limit on turnover or risk that is out of reach is missed by the least amount, and not refused. */
  readonly elastic: boolean;
}

export interface Solved {
  readonly status: 'solved';
  readonly weights: Float64Array;
  /** The rule's aim, signed so that less is better. */
  readonly loss: number;
  /** w'Σw, where the rule has found it already. */
  readonly rawVariance?: number;
  readonly warnings: readonly Warning[];
  readonly binding: () => BindingLimit[];
}

/** With `unselected`, the search over the assets to hold found nothing, though the other limits can be met. */
export type Attempt =
  | Solved
  | { readonly status: 'conflict' | 'stalled' | 'unselected' }
  | { readonly status: 'too-risky'; readonly leastRisk: number };

/** A portfolio's variance: `raw` is w'Σw, and `reported` has the method's allowance too. */
export interface Variance {
  readonly raw: number;
  readonly reported: number;
}

export function varianceOf(
  covariance: CovarianceForm,
  weights: Float64Array,
  raw = Math.max(0, dot(weights, covariance.apply(weights))),
): Variance {
  return { raw, reported: covariance.reportedVariance(weights, raw) };
}

export function activeVarianceOf(
  covariance: CovarianceForm,
  weights: Float64Array,
  benchmark: Float64Array,
): Variance {
  return varianceOf(covariance, combine(1, weights, -1, benchmark));
}

/** The sum of the weights, which is 1 unless a constraint says otherwise. */
export function totalOf(constraints: readonly Constraint[]): Range {
  return constraints.find(({ total }) => total)?.total ?? { min: 1, max: 1 };
}

/** A row of one asset as a bound, which costs the solver nothing. Null for any other row. */
export function boundOf({
  entries,
  coefficients = [1],
  min = -Infinity,
  max = Infinity,
}: WeightedRow): Required<Range> | null {
  if (entries.length !== 1) return null;
  const ends = [min, max].map((end) => end / coefficients[0]);
  return { min: Math.min(...ends), max: Math.max(...ends) };
}

export function regionOf(constraints: readonly Constraint[], size: number, anchor?: Float64Array): Region {
  const [lower, upper] = [filled(size, -Infinity), filled(size, Infinity)];
  const narrow = (i: number, least = -Infinity, most = Infinity): void => {
    lower[i] = Math.max(lower[i], least);
    upper[i] = Math.min(upper[i], most);
  };
  const sums: WeightedRow[] = [];
  let [maxNorm, maxDistance] = [Infinity, Infinity];
  for (const { row, ...own } of constraints) {
    if (own.lower ?? own.upper) for (let i = 0; i < size; i++) narrow(i, own.lower?.[i], own.upper?.[i]);
    const bound = row && boundOf(row);
    if (bound) narrow(row.entries[0], bound.min, bound.max);
    else if (row) sums.push(row);
    maxNorm = own.maxNorm ?? maxNorm;
    maxDistance = own.maxDistance ?? maxDistance;
  }
  return { lower, upper, total: totalOf(constraints), sums, maxNorm, anchor, maxDistance };
}
