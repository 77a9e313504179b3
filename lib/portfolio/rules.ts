// The three rules. Each optimum lies on the frontier w(τ) = argmin ½ w'Σw − τ μ'w.
import { counted, listOf, quote, TdccError, type Warning } from '../base/errors';
import type { CovarianceForm } from '../covariance/covariance';
import { subsetOf } from '../covariance/subset';
import { combine, dot, filled, indicesWhere, largestMagnitude, scaled, sum } from '../linalg/vectors';
import { type Bounds, largestLinear } from '../optimize/bounds';
import { QuadraticProgram } from '../optimize/quadratic-program';
import { risingRoot } from '../optimize/root';
import { pickColumns, spreadColumns } from '../series/shape';
import { checkReachable } from './weight-bounds';

export type Rule = 'min-variance' | 'mean-variance' | 'max-sharpe';
export const RULES: readonly Rule[] = ['min-variance', 'mean-variance', 'max-sharpe'];

interface Moments {
  readonly mean: Float64Array;
  readonly covariance: CovarianceForm;
}

interface Tradability {
  readonly tradable?: readonly boolean[];
  readonly names?: readonly string[];
}

interface Solution {
  weights: Float64Array;
  /** With any optimism. */
  variance: number;
  warnings: Warning[];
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

function applyToAll(rule: Rule, moments: Moments, bounds: Bounds | null): Solution {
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

/** Entries that are not `tradable` get no weight, whatever their bounds. */
export function applyRule(
  rule: Rule,
  { mean, covariance, tradable, names }: Moments & Tradability,
  bounds: Bounds | null,
): Solution {
  if (!tradable?.includes(false)) return applyToAll(rule, { mean, covariance }, bounds);
  const { size } = covariance;
  const entries = indicesWhere(size, (i) => tradable[i]);
  const others = listOf(
    [...tradable.keys()].filter((i) => !tradable[i]).map((i) => (names ? quote(names[i]) : `entry ${i}`)),
  );
  if (entries.length === 0) {
    throw new TdccError(
      'NOTHING_TRADABLE',
      `No entry can be traded: not ${others}. Each is halted, has been missing for 5 dates, or has too short a history. Wait for more dates, and fit again.`,
    );
  }
  const pick = (values: Float64Array): Float64Array => pickColumns(values, entries, size);
  const solution = applyToAll(
    rule,
    { mean: pick(mean), covariance: subsetOf(covariance, entries) },
    bounds &&
      checkReachable({ lower: pick(bounds.lower), upper: pick(bounds.upper) }, ' of the tradable entries'),
  );
  const message = `No weight for ${counted(size - entries.length, 'entry', 'entries')} that cannot be traded, which leaves ${entries.length}: ${others}.`;
  return {
    ...solution,
    weights: spreadColumns(solution.weights, entries, size),
    warnings: [...solution.warnings, { code: 'NOT_TRADABLE', message }],
  };
}
