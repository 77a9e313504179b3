// Engle's recursion for each mode: Q ← (1 − α − β) C + α P + β Q, where P = mat_k(e) mat_k(e)' / M_k.
import { nonNegative } from '../../../base/options';
import { modeCrossProduct, outerProduct } from '../../../linalg/tensors';
import { combine, sum } from '../../../linalg/vectors';
import type { Mode } from '../../../series/layout';
import type { Shape } from '../../../series/shape';
import { fromInterleaved, type Status, type Values } from '../../common/parameters';
import { weightedMoment } from '../../common/tensor-sample';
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
  { sample, shape, length, intercepts }: CorrelationProblem,
  mode: number,
  alpha: number,
  beta: number,
): Float64Array {
  const weights = new Float64Array(length);
  // Stopping short of subnormal numbers, which are slow and add nothing.
  for (let t = length - 1, weight = alpha; t >= 0 && weight > 1e-100; t--, weight *= beta)
    weights[t] = weight;
  return combine(1 - sum(weights), intercepts[mode], 1, weightedMoment(sample, shape, mode, weights));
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
    const { dynamics, statuses } = given ? fromGiven(problem.shape, given) : searchCorrelation(likelihood);
    const { alpha, beta } = fromInterleaved(this, dynamics);
    return {
      ...likelihood.evaluate(dynamics),
      estimate: {
        values: { alpha, beta },
        statuses,
        standardErrors: standardErrors ? correlationStandardErrors(likelihood, dynamics) : null,
      },
      nextMatrices: problem.shape.map((_, k) => nextMatrix(problem, k, alpha[k], beta[k])),
    };
  },

  step: (values, intercepts, matrices, shape, e) =>
    matrices.map((q, k) => {
      const [alpha, beta, intercept] = [values.alpha[k], values.beta[k], intercepts[k]];
      const next = shape.length === 1 ? outerProduct([e, e]) : modeCrossProduct(shape, k, e, e);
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
