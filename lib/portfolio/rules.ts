// The rules that take limits. Each optimum lies on the frontier w(τ) = argmin ½ w'Σw − τ μ'w, less any costs.
import { TdccError, type Warning } from '../base/errors';
import type { CovarianceForm } from '../covariance/covariance';
import { combine, dot, filled, largestMagnitude, scaled, sum } from '../linalg/vectors';
import { QuadraticProgram } from '../optimize/quadratic-program';
import { risingRoot } from '../optimize/root';
import { wholeIn } from '../series/unit';
import { conflictAmong } from './conflicts';
import type { Goal, Rule } from './goal';
import { type Limit, regionOf } from './limits';

export interface Moments {
  readonly mean: Float64Array;
  readonly covariance: CovarianceForm;
}

/** Where a portfolio comes from. */
export interface Departure {
  readonly holdings?: Float64Array;
  /** Weights near the answer, which shorten the search. */
  readonly start?: Float64Array;
  /** Whether limits that drift or absent entries put out of reach are missed by the least amount, and not refused. */
  readonly elastic?: boolean;
}

export interface Solution {
  weights: Float64Array;
  /** w'Σw, and the same with the method's allowance. */
  rawVariance: number;
  variance: number;
  warnings: Warning[];
}

// Weights whose sum cancels to this share of their size are a maximum that is only approached, at infinity.
const VANISHING_SUM = 1e-10;
// So is one whose weights grow past this, where some have no bound.
const LARGEST_WEIGHT = 1e6;
// A portfolio with no positive return, where returns count this many times more than risk, shows that there is none.
const LARGEST_APPETITE = 1e10;

const normalized = (weights: Float64Array): Float64Array => scaled(weights, 1 / sum(weights));

function solve(program: QuadraticProgram, c: Float64Array): Float64Array {
  const weights = program.solve(c);
  if (weights !== null) return weights;
  throw new TdccError(
    'NO_CONVERGENCE',
    'The optimum within the limits was not found, because the covariance is nearly singular. Use a method with shrinkage (-nls).',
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
    const variance = varianceOf(weights);
    if (
      largestMagnitude(weights) > LARGEST_WEIGHT ||
      tau * largestMagnitude(mean) > LARGEST_APPETITE * variance
    )
      return NaN;
    return (multiple * tau * dot(weights, mean) - variance) / leastVariance;
  };
  const guess = leastVariance / (multiple * largestMagnitude(mean));
  return guess === Infinity || risingRoot(excess, -1, guess) === null ? null : weights;
}

export function solutionOf(
  covariance: CovarianceForm,
  weights: Float64Array,
  warnings: Warning[] = [],
  rawVariance = dot(weights, covariance.apply(weights)),
): Solution {
  return { weights, rawVariance, variance: covariance.reportedVariance(weights, rawVariance), warnings };
}

function programFor(
  covariance: CovarianceForm,
  limits: readonly Limit[],
  { holdings, start, elastic }: Departure,
  cost = 0,
): QuadraticProgram {
  const anchor =
    cost > 0 || limits.some(({ maxDistance }) => maxDistance !== undefined) ? holdings : undefined;
  const region = regionOf(limits, covariance.size, anchor);
  const program = QuadraticProgram.over(covariance, region, { start: anchor ?? start, cost, elastic });
  if (program) return program;
  throw conflictAmong(
    limits.filter(({ maxDistance }) => !elastic || maxDistance === undefined),
    covariance.size,
    anchor,
  );
}

export function optimize(
  { rule, riskFree, utility }: Goal,
  forecast: Moments,
  limits: readonly Limit[],
  departure: Departure,
): Solution {
  const { covariance } = forecast;
  if (utility) {
    // The utility of decimal returns, divided by the factor that ½ w'Σw has in it.
    const [{ riskAversion, costBps, holdingPeriod }, whole] = [utility, wholeIn(utility.unit)];
    const cost = ((costBps / 10_000) * whole * whole) / (riskAversion * holdingPeriod);
    const program = programFor(covariance, limits, departure, departure.holdings ? cost : 0);
    return solutionOf(covariance, solve(program, scaled(forecast.mean, whole / riskAversion)));
  }

  const moments = {
    covariance,
    mean: riskFree === 0 ? forecast.mean : forecast.mean.map((own) => own - riskFree),
  };
  let leastRisky: Float64Array;
  let best: Float64Array | null;
  if (limits.length === 0) {
    const solvedOnes = covariance.applyInverse(filled(covariance.size, 1));
    leastRisky = normalized(solvedOnes);
    if (rule === 'min-variance') return solutionOf(covariance, leastRisky, [], 1 / sum(solvedOnes));
    best = unboundedRatio(rule, moments, solvedOnes);
  } else {
    const program = programFor(covariance, limits, departure);
    leastRisky = solve(program, new Float64Array(covariance.size));
    best = rule === 'min-variance' ? leastRisky : boundedRatio(rule, moments, program, leastRisky);
  }
  if (best !== null) return solutionOf(covariance, best);
  const message = `The ${rule} ratio has no positive maximum for these expected returns and bounds, so the weights are those of minimum variance.`;
  return solutionOf(covariance, leastRisky, [{ code: 'NO_POSITIVE_MAXIMUM', message }]);
}
