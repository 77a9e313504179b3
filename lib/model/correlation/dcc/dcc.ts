// Engle's recursion for each mode: Q ← (1 − α − β) C + α P + β Q, where P = mat_k(e) mat_k(e)' / M_k.
import { nonNegative } from '../../../base/options';
import { addToDiagonal } from '../../../linalg/matrices';
import { modeCrossProduct, outerProduct } from '../../../linalg/tensors';
import { combine, sum } from '../../../linalg/vectors';
import type { Mode } from '../../../series/layout';
import { type Shape, sumByMode } from '../../../series/shape';
import { fromInterleaved, type Status, type Values } from '../../common/parameters';
import type { CorrelationProblem, Recursion } from '../recursion';
import { CorrelationLikelihood } from './likelihood';
import { type CorrelationEstimate, modeStatus, searchCorrelation } from './search';
import { correlationStandardErrors } from './standard-errors';

export interface DccParameters {
  alpha: number;
  beta: number;
}

export interface ModeSummary extends Mode, Readonly<DccParameters> {
  /** C_k: N_k × N_k, row-major. Each read gives a new copy. */
  readonly intercept: Float64Array;
  readonly status: Status;
  /** With `standardErrors: true`. Null for a parameter on a bound. */
  readonly standardErrors?: Readonly<Record<keyof DccParameters, number | null>>;
  /** Each estimate over its standard error. */
  readonly tStatistics?: Readonly<Record<keyof DccParameters, number | null>>;
}

/** For `simulate`: one number, or one for each mode. */
export interface DccOptions {
  /** Default 0.05. */
  alpha?: number | ArrayLike<number>;
  /** Default 0.93. */
  beta?: number | ArrayLike<number>;
}

type DccName = keyof DccParameters;

/** Where α = 0, or the mode has one label, β has no effect, and both are reported as 0. */
function fromGiven(shape: Shape, { alpha, beta }: Values<DccName>): CorrelationEstimate {
  const pairs = shape.map((size, k) => (alpha[k] > 0 && size > 1 ? [alpha[k], beta[k]] : [0, 0]));
  return {
    dynamics: Float64Array.from(pairs.flat()),
    statuses: pairs.map((pair) => modeStatus(pair[0], pair[1])),
  };
}

/** Q_{T+1} = C + α Σ_t β^(T−t) (P_t − C) */
function nextMatrix(
  { length, intercepts, sumOfShocks }: CorrelationProblem,
  mode: number,
  alpha: number,
  beta: number,
): Float64Array {
  const weights = new Float64Array(length);
  // Stopping short of subnormal numbers, which are slow and add nothing.
  for (let t = length - 1, weight = alpha; t >= 0 && weight > 1e-100; t--, weight *= beta)
    weights[t] = weight;
  return combine(1 - sum(weights), intercepts[mode], 1, sumOfShocks(mode, weights));
}

// With less than this left, the correction would mostly enlarge noise.
const LEAST_KEPT = 0.25;

/**
 * Fills weaken the autocorrelation of P, and so the α that a search finds, but not α + β. Each element of P is an
 * ARMA(1, 1), whose first autocorrelation is α (g + α φ) / (g + α²), with φ = α + β and g = 1 − φ². This restores it.
 */
function withoutThinning(dynamics: Float64Array, kept: Float64Array): Float64Array {
  const restored = dynamics.slice();
  kept.forEach((share, k) => {
    const [alpha, beta] = dynamics.subarray(2 * k);
    if (alpha === 0) return;
    const phi = alpha + beta;
    const g = 1 - phi * phi;
    const found = (alpha * (g + alpha * phi)) / (g + alpha * alpha);
    // At β = 0 it is φ, which is its largest. With φ near 1 it nears that whatever α is, hence the second limit.
    const rho = Math.min(phi, found / Math.max(LEAST_KEPT, share));
    const root = (2 * rho * g) / (g + Math.sqrt(g * g + 4 * (phi - rho) * rho * g));
    restored[2 * k] = Math.min(root, phi, alpha / Math.max(LEAST_KEPT, share));
    restored[2 * k + 1] = phi - restored[2 * k];
  });
  return restored;
}

export const DCC: Recursion<DccName> = {
  parameters: [
    { name: 'alpha', symbol: 'α', range: nonNegative, typical: 0.05 },
    { name: 'beta', symbol: 'β', range: nonNegative, typical: 0.93 },
  ],
  persistenceFormula: 'alpha + beta',
  persistence: ({ alpha, beta }) => combine(1, alpha, 1, beta),

  fit(problem, { standardErrors, given }) {
    const likelihood = new CorrelationLikelihood(problem);
    const { dynamics: found, statuses } = given
      ? fromGiven(problem.shape, given)
      : searchCorrelation(likelihood);
    const kept = given ? undefined : problem.keptAutocovariance;
    const dynamics = kept ? withoutThinning(found, kept) : found;
    // An error grows as its mode's α did.
    const enlarged = (error: number | null, i: number): number | null =>
      error && error * (dynamics[i - (i % 2)] / found[i - (i % 2)]);
    const { alpha, beta } = fromInterleaved(this, dynamics);
    return {
      ...likelihood.evaluate(dynamics),
      estimate: {
        values: { alpha, beta },
        statuses,
        standardErrors: standardErrors ? correlationStandardErrors(likelihood, found).map(enlarged) : null,
      },
      nextMatrices: problem.shape.map((_, k) => nextMatrix(problem, k, alpha[k], beta[k])),
    };
  },

  step: (values, intercepts, matrices, shape, e, lacking) =>
    matrices.map((q, k) => {
      const [alpha, beta, intercept] = [values.alpha[k], values.beta[k], intercepts[k]];
      const next = shape.length === 1 ? outerProduct([e, e]) : modeCrossProduct(shape, k, e, e);
      if (lacking) addToDiagonal(next, sumByMode(lacking, shape)[k]);
      const weight = (alpha * shape[k]) / e.length;
      for (let i = 0; i < next.length; i++)
        next[i] = (1 - alpha - beta) * intercept[i] + weight * next[i] + beta * q[i];
      return next;
    }),

  // The usual approximation, which takes the expected P to be Q.
  ahead: ({ alpha, beta }, intercepts, matrices, steps) =>
    matrices.map((q, k) => {
      const kept = (alpha[k] + beta[k]) ** steps;
      return combine(1 - kept, intercepts[k], kept, q);
    }),
};
