// The three rules. Each optimum lies on the frontier w(τ) = argmin ½ w'Σw − τ μ'w.
import { TdccError, type Warning } from '../base/errors';
import type { CovarianceForm } from '../covariance/covariance';
import { combine, dot, filled, largestMagnitude, scaled, sum } from '../linalg/vectors';
import { type Bounds, largestLinear } from '../optimize/bounds';
import { QuadraticProgram } from '../optimize/quadratic-program';
import { risingRoot } from '../optimize/root';

export type Rule = 'min-variance' | 'mean-variance' | 'max-sharpe';
export const RULES: readonly Rule[] = ['min-variance', 'mean-variance', 'max-sharpe'];

interface Moments {
  readonly mean: Float64Array;
  readonly covariance: CovarianceForm;
}

// Weights whose sum cancels to this share of their size are a maximum that is only approached, at infinity.
const VANISHING_SUM = 1e-10;
// So is one whose weights grow past this, where some have no bound.
const LARGEST_WEIGHT = 1e6;

const normalized = (weights: Float64Array): Float64Array => scaled(weights, 1 / sum(weights));

function solve(program: QuadraticProgram, c: Float64Array): Float64Array {
  const weights = program.solve(c);
  if (weights !== null) return weights;
  throw new TdccError(
    'NO_CONVERGENCE',
    'The bounded optimum was not found, because the covariance is nearly singular. Use a method with shrinkage (-nls).',
  );
}

/** `solvedOnes` is Σ⁻¹1. Null where the rule's ratio has no positive maximum. */
function unboundedRatio(
  rule: Rule,
  { mean, covariance }: Moments,
  solvedOnes: Float64Array,
): Float64Array | null {
  const solvedMean = covariance.applyInverse(mean);
  const reward = dot(mean, solvedMean);
  if (!(reward > 0)) return null;
  const tangent = scaled(solvedMean, 1 / Math.sqrt(reward));
  const weights =
    rule === 'max-sharpe' ? tangent : combine(1, tangent, 1 / Math.sqrt(sum(solvedOnes)), solvedOnes);
  return sum(weights) > VANISHING_SUM * largestMagnitude(tangent) ? normalized(weights) : null;
}

/** The optimum has τ = w'Σw / (2 w'μ) for mean-variance, and τ = w'Σw / w'μ for the Sharpe ratio. */
function boundedRatio(
  rule: Rule,
  { mean, covariance }: Moments,
  program: QuadraticProgram,
  leastRisky: Float64Array,
): Float64Array | null {
  const multiple = rule === 'mean-variance' ? 2 : 1;
  const varianceOf = (weights: Float64Array): number => dot(weights, covariance.apply(weights));
  const leastVariance = varianceOf(leastRisky);
  let weights = leastRisky;
  const excess = (tau: number): number => {
    weights = solve(program, scaled(mean, tau));
    if (largestMagnitude(weights) > LARGEST_WEIGHT) return NaN;
    return (multiple * tau * dot(weights, mean) - varianceOf(weights)) / leastVariance;
  };
  const guess = leastVariance / (multiple * largestMagnitude(mean));
  return risingRoot(excess, -1, guess) === null ? null : weights;
}

export function applyRule(
  rule: Rule,
  moments: Moments,
  bounds: Bounds | null,
): { weights: Float64Array; variance: number; warnings: Warning[] } {
  const { mean, covariance } = moments;
  let leastRisky: Float64Array;
  let best: Float64Array | null = null;
  if (bounds === null) {
    const solvedOnes = covariance.applyInverse(filled(covariance.size, 1));
    leastRisky = normalized(solvedOnes);
    if (rule === 'min-variance')
      return {
        weights: leastRisky,
        variance: covariance.reportedVariance(leastRisky, 1 / sum(solvedOnes)),
        warnings: [],
      };
    best = unboundedRatio(rule, moments, solvedOnes);
  } else {
    const program = new QuadraticProgram(covariance, bounds);
    leastRisky = solve(program, new Float64Array(covariance.size));
    if (rule !== 'min-variance' && largestLinear(mean, bounds) > 0)
      best = boundedRatio(rule, moments, program, leastRisky);
  }
  const weights = best ?? leastRisky;
  const variance = covariance.reportedVariance(weights, dot(weights, covariance.apply(weights)));
  if (rule === 'min-variance' || best !== null) return { weights, variance, warnings: [] };
  const message = `The ${rule} ratio has no positive maximum for these expected returns and bounds, so the weights are those of minimum variance.`;
  return { weights, variance, warnings: [{ code: 'NO_POSITIVE_MAXIMUM', message }] };
}
