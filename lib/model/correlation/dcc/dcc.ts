// Engle's recursion for each mode: Q ← (1 − α − β) C + α P + β Q, where P = mat_k(e) mat_k(e)' / M_k.
import { nonNegative } from '../../../base/options';
import { toCorrelation } from '../../../linalg/matrices';
import { combine } from '../../../linalg/vectors';
import type { Mode } from '../../../series/layout';
import type { Status, Values } from '../../common/parameters';
import type { Coefficients, Recursion } from '../recursion';
import { productOf, type Shocks } from '../shocks';

/** The weights of one mode's recursion, Q ← (1 − α − β) C + α P + β Q, where P is the latest shocks' product. */
export interface DccParameters {
  /** α: the weight of the latest shocks. It is at least 0. */
  alpha: number;
  /** β: the weight of the last Q. It is at least 0, and α + β is below 1. */
  beta: number;
  /** γ: the weight of joint falls, which only `+adcc` has. */
  gamma?: number;
}

/** The fitted correlation dynamics of one mode. */
export interface ModeSummary extends Mode, Readonly<DccParameters> {
  /** The intercept C_k, to which Q reverts: N_k × N_k and row-major. Each read gives a new copy. */
  readonly intercept: Float64Array;
  /** The mean of the negative shocks' products, N_k × N_k and row-major, which only `+adcc` has. */
  readonly negativeMean?: Float64Array;
  /** How the search for this mode's parameters ended. */
  readonly status: Status;
  /** Each parameter's robust standard error, with `standardErrors: true`. A parameter on a bound has null. */
  readonly standardErrors?: { readonly [Name in keyof DccParameters]: number | null };
  /** Each estimate over its standard error. */
  readonly tStatistics?: { readonly [Name in keyof DccParameters]: number | null };
}

/** The correlation parameters of `simulate`. Each is one number, or one for each mode. */
export interface DccOptions {
  /** α: the weight of the latest shocks. Default 0.05. */
  alpha?: number | ArrayLike<number>;
  /** β: the weight of the last Q. Default 0.93. */
  beta?: number | ArrayLike<number>;
  /** γ: the weight of joint falls, for `+adcc`. Default 0.01. */
  gamma?: number | ArrayLike<number>;
}

export type DccName = 'alpha' | 'beta';

/** Mode k's Q after the last date: Q_{T+1} = C + α Σ_t β^(T−t) (P_t − C). */
export function nextMatrix(
  shocks: Shocks,
  intercept: Float64Array,
  { alpha, beta }: Values<DccName>,
  k: number,
): Float64Array {
  return combine(1, intercept, 1, shocks.decayed(k, intercept, alpha[k], beta[k]));
}

/** Mode k's next Q, in place of the period's `product`, which sums over that many `columns`. */
export function steppedMatrix(
  { values, intercepts }: Coefficients<DccName>,
  k: number,
  q: Float64Array,
  product: Float64Array,
  columns: number,
): Float64Array {
  const [alpha, beta, intercept] = [values.alpha[k], values.beta[k], intercepts[k]];
  const weight = alpha / columns;
  for (let i = 0; i < product.length; i++)
    product[i] = (1 - alpha - beta) * intercept[i] + weight * product[i] + beta * q[i];
  return product;
}

export const DCC: Recursion<DccName> = {
  parameters: [
    { name: 'alpha', symbol: 'α', range: nonNegative, typical: 0.05 },
    { name: 'beta', symbol: 'β', range: nonNegative, typical: 0.93 },
  ],
  momentNames: [],
  persistenceFormula: 'alpha + beta',
  persistence: ({ alpha, beta }) => combine(1, alpha, 1, beta),

  prepare: ({ shocks, intercepts }) => ({
    variant: { recursion: 'dcc' },
    finish: (values) => ({
      intercepts,
      moments: {},
      nextMatrices: intercepts.map((intercept, k) => nextMatrix(shocks, intercept, values, k)),
    }),
  }),

  assumed: (values, intercepts) => ({ values, intercepts, moments: {} }),

  step: (coefficients, matrices, shape, e, lacking) =>
    matrices.map((q, k) =>
      steppedMatrix(coefficients, k, q, productOf(shape, k, e, lacking), e.length / shape[k]),
    ),

  // This is the usual approximation, which takes the expected P to be Q.
  ahead: ({ values: { alpha, beta }, intercepts }, matrices, steps) =>
    matrices.map((q, k) => {
      const kept = (alpha[k] + beta[k]) ** steps;
      return combine(1 - kept, intercepts[k], kept, q);
    }),

  correlationOf: toCorrelation,
};
