// Engle's recursion for each mode: Q ← (1 − α − β) C + α P + β Q, where P = mat_k(e) mat_k(e)' / M_k.
import { nonNegative } from '../../../base/options';
import { toCorrelation } from '../../../linalg/matrices';
import { combine } from '../../../linalg/vectors';
import type { Mode } from '../../../series/layout';
import type { Status, Values } from '../../common/parameters';
import type { Coefficients, Recursion } from '../recursion';
import { productOf, type Shocks } from '../shocks';

export interface DccParameters {
  alpha: number;
  beta: number;
  /** With `+adcc`: the weight of joint falls. */
  gamma?: number;
}

export interface ModeSummary extends Mode, Readonly<DccParameters> {
  /** C_k: N_k × N_k, row-major. Each read gives a new copy. */
  readonly intercept: Float64Array;
  /** With `+adcc`: the mean of the negative parts' products, in the same form. */
  readonly negativeMean?: Float64Array;
  readonly status: Status;
  /** With `standardErrors: true`. Null for a parameter on a bound. */
  readonly standardErrors?: { readonly [Name in keyof DccParameters]: number | null };
  /** Each estimate over its standard error. */
  readonly tStatistics?: { readonly [Name in keyof DccParameters]: number | null };
}

/** For `simulate`: one number, or one for each mode. */
export interface DccOptions {
  /** Default 0.05. */
  alpha?: number | ArrayLike<number>;
  /** Default 0.93. */
  beta?: number | ArrayLike<number>;
  /** For `+adcc`. Default 0.01. */
  gamma?: number | ArrayLike<number>;
}

export type DccName = 'alpha' | 'beta';

/** Q_{T+1} = C + α Σ_t β^(T−t) (P_t − C) */
export function nextMatrix(
  shocks: Shocks,
  intercept: Float64Array,
  { alpha, beta }: Values<DccName>,
  k: number,
): Float64Array {
  return combine(1, intercept, 1, shocks.decayed(k, intercept, alpha[k], beta[k]));
}

/** Mode k's next Q, in place of the date's `product`, which sums over that many `columns`. */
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

  // The usual approximation, which takes the expected P to be Q.
  ahead: ({ values: { alpha, beta }, intercepts }, matrices, steps) =>
    matrices.map((q, k) => {
      const kept = (alpha[k] + beta[k]) ** steps;
      return combine(1 - kept, intercepts[k], kept, q);
    }),

  correlationOf: toCorrelation,
};
