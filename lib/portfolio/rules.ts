// The rules that take limits. Each finds its own point on the frontier.
import type { Warning } from '../base/errors';
import { combine, dot, filled, largestMagnitude, mean, scaled, sum } from '../linalg/vectors';
import type { NoStep } from '../optimize/projection';
import { risingRoot } from '../optimize/root';
import { wholeIn } from '../series/unit';
import { Frontier, type FrontierPoint } from './frontier';
import { type Goal, isRatio } from './goal';
import type { BindingLimit } from './limits/limit';
import type { Attempt, Problem, Solved } from './problem';

// Weights whose sum cancels to this share of their size are a maximum that is only approached, at infinity.
const VANISHING_SUM = 1e-10;
// A maximum is also at infinity if weights that have no bound grow past this.
const LARGEST_WEIGHT = 1e6;
// A portfolio with no positive return, where returns count this many times more than risk, shows that there is none.
const LARGEST_APPETITE = 1e10;
// Where returns count this many times more than the risk that is allowed, the frontier has ended.
const END_OF_FRONTIER = 1e8;
// Both are relative to the limit on risk. As τ moves, the solver's own tolerance makes the risk jump by less than
// `NEAR_LIMIT`.
const RISK_TOLERANCE = 1e-10;
const NEAR_LIMIT = 1e-7;

const normalized = (weights: Float64Array): Float64Array => scaled(weights, 1 / sum(weights));
const noLimits = (): BindingLimit[] => [];

function noMaximum({ rule }: Goal): Warning[] {
  const message = `The ${rule} ratio has no positive maximum for these expected returns and bounds, so the weights are those of minimum variance.`;
  return [{ code: 'NO_POSITIVE_MAXIMUM', message }];
}

/** Minimum variance and the two ratios, where the weights sum to 1 and have no other limit. */
function inClosedForm({ goal, mean: means, covariance }: Problem): Solved {
  const solvedOnes = covariance.applyInverse(filled(covariance.size, 1));
  const rawVariance = 1 / sum(solvedOnes);
  const leastRisky: Solved = {
    status: 'solved',
    weights: normalized(solvedOnes),
    loss: 0,
    rawVariance,
    warnings: [],
    binding: noLimits,
  };
  if (goal.rule === 'min-variance') return leastRisky;
  const excess = goal.riskFree === 0 ? means : means.map((own) => own - goal.riskFree);
  const solvedMean = covariance.applyInverse(excess);
  const reward = dot(excess, solvedMean);
  const tangent = scaled(solvedMean, 1 / Math.sqrt(reward));
  const weights =
    goal.rule === 'max-sharpe' ? tangent : combine(1, tangent, 1 / Math.sqrt(sum(solvedOnes)), solvedOnes);
  return reward > 0 && sum(weights) > VANISHING_SUM * largestMagnitude(tangent)
    ? { ...leastRisky, weights: normalized(weights), rawVariance: undefined }
    : { ...leastRisky, warnings: noMaximum(goal) };
}

function solved(
  frontier: Frontier,
  found: FrontierPoint,
  loss: number,
  worth: number,
  warnings: Warning[] = [],
): Solved {
  return {
    status: 'solved',
    weights: found.point,
    loss,
    warnings,
    binding: () => frontier.bindingAt(found, worth),
  };
}

function asLeastRisky(frontier: Frontier, found: FrontierPoint, warnings?: Warning[]): Solved {
  const risk = Math.sqrt(frontier.varianceOf(found.point).raw);
  return solved(frontier, found, risk, risk > 0 ? 1 / risk : 0, warnings);
}

/** Finds the point at which `excess` rises through 0. `isRoot` is false if `excess` turned NaN first. */
function searchFrom(
  frontier: Frontier,
  start: FrontierPoint,
  excess: (found: FrontierPoint) => number,
  guess: number,
  tolerance = 0,
): { last: FrontierPoint | NoStep; isRoot: boolean } {
  let last: FrontierPoint | NoStep = start;
  const excessAt = (tau: number): number =>
    typeof (last = frontier.at(tau)) === 'string' ? NaN : excess(last);
  const precision = (): number => Math.max(tolerance, frontier.solver.precision);
  const isRoot = guess < Infinity && risingRoot(excessAt, excess(start), guess, precision) !== null;
  return { last, isRoot };
}

/** The optimum has τ = w'Σw / (2 w'μ) for mean-variance, and τ = w'Σw / w'μ for the Sharpe ratio. */
function bestRatio(goal: Goal, frontier: Frontier, leastRisky: FrontierPoint): Attempt {
  const [multiple, { rewardScale }] = [goal.rule === 'mean-variance' ? 2 : 1, frontier];
  const leastVariance = frontier.varianceOf(leastRisky.point).raw;
  const excess = ({ point, tau }: FrontierPoint): number => {
    const variance = frontier.varianceOf(point).raw;
    if (largestMagnitude(point) > LARGEST_WEIGHT || tau * rewardScale > LARGEST_APPETITE * variance)
      return NaN;
    return (multiple * tau * frontier.rewardOf(point) - variance) / leastVariance;
  };
  const { last, isRoot } = searchFrom(frontier, leastRisky, excess, leastVariance / (multiple * rewardScale));
  if (typeof last === 'string') return { status: 'stalled' };
  if (!isRoot) return asLeastRisky(frontier, leastRisky, noMaximum(goal));
  const denominator = frontier.varianceOf(last.point).raw ** (multiple / 2);
  return solved(frontier, last, -frontier.rewardOf(last.point) / denominator, 1 / (last.tau * denominator));
}

/**
 * From a point just above the limit on risk, finds the point that meets it exactly. The frontier is straight from
 * there to a point that is just below the limit. Null if the solver stalls.
 */
function atLimit(
  frontier: Frontier,
  leastRisky: FrontierPoint,
  first: FrontierPoint,
  excess: (found: FrontierPoint) => number,
): FrontierPoint | null {
  if (first === leastRisky || excess(first) <= 0) return first;
  let [below, above] = [leastRisky, first];
  for (let back = 10 * NEAR_LIMIT; above.tau - below.tau > 20 * NEAR_LIMIT * first.tau; back *= 8) {
    const found = frontier.at(Math.max(above.tau * (1 - back), (below.tau + above.tau) / 2));
    if (typeof found === 'string') return null;
    if (excess(found) > 0) above = found;
    else below = found;
  }
  const mixed = (share: number): FrontierPoint => ({
    ...above,
    point: below.point.map((weight, i) => weight + Math.min(1, share) * (above.point[i] - weight)),
  });
  const short = excess(below);
  return mixed(
    short < 0
      ? (risingRoot(
          (share) => excess(mixed(share)),
          short,
          1,
          () => RISK_TOLERANCE / 100,
        ) ?? 0)
      : 0,
  );
}

function mostReturn(
  { goal, covariance, elastic }: Problem,
  frontier: Frontier,
  leastRisky: FrontierPoint,
): Attempt {
  const [limit, { excess: means, rewardScale }] = [goal.maxRisk ?? Infinity, frontier];
  const riskOf = ({ point }: FrontierPoint): number => Math.sqrt(frontier.varianceOf(point).reported);
  const leastRisk = riskOf(leastRisky);
  if (leastRisk > limit * (1 + RISK_TOLERANCE) && !elastic) return { status: 'too-risky', leastRisk };
  // A portfolio that misses the limit gets a loss above that of any portfolio which meets it.
  if (leastRisk > limit * (1 + RISK_TOLERANCE))
    return { ...asLeastRisky(frontier, leastRisky), loss: LARGEST_WEIGHT * leastRisk };
  // With no limits and no correlations, the risk would be τ times this.
  const center = mean(means);
  const slope = Math.sqrt(
    sum(covariance.diagonal().map((variance, i) => (means[i] - center) ** 2 / variance)),
  );
  const end = (END_OF_FRONTIER * limit * limit) / rewardScale;
  const excess = (found: FrontierPoint): number => {
    const over = riskOf(found) / limit - 1 - 2 * NEAR_LIMIT;
    return over < 0 && found.tau >= end ? NaN : over;
  };
  const guess = leastRisk < limit ? Math.min(limit / slope, end) : Infinity;
  const { last: above, isRoot } = searchFrom(frontier, leastRisky, excess, guess, NEAR_LIMIT);
  const last =
    typeof above === 'string'
      ? null
      : atLimit(frontier, leastRisky, above, (found) => riskOf(found) / limit - 1);
  if (last === null) return { status: 'stalled' };
  const best = solved(frontier, last, -frontier.rewardOf(last.point), last.tau > 0 ? 1 / last.tau : 0);
  if (!isRoot) return best;
  const ofRisk = {
    limit: riskLimitName(goal),
    cost: frontier.varianceOf(last.point).raw / (limit * last.tau),
  };
  return { ...best, binding: () => [ofRisk, ...best.binding()] };
}

/** A risk for one period, in the terms in which the user gave the limit, which may be annual. */
export function riskAsGiven({ periodsPerYear = 1 }: Goal, risk: number): number {
  return Number((risk * Math.sqrt(periodsPerYear)).toPrecision(6));
}

export function riskLimitName(goal: Goal): string {
  return `${goal.isRelative ? 'maxTrackingError' : 'maxVolatility'} ${riskAsGiven(goal, goal.maxRisk ?? Infinity)}`;
}

export function optimize(problem: Problem): Attempt {
  const { goal, constraints } = problem;
  if (constraints.length === 0 && !goal.isRelative && (goal.rule === 'min-variance' || isRatio(goal.rule)))
    return inClosedForm(problem);
  const frontier = new Frontier(problem);
  // The utility is that of returns as decimals.
  const tau = goal.riskAversion === undefined ? 0 : wholeIn(goal.unit) / goal.riskAversion;
  const first = frontier.at(tau);
  if (typeof first === 'string') return { status: first };
  if (isRatio(goal.rule)) return bestRatio(goal, frontier, first);
  if (goal.rule === 'max-return') return mostReturn(problem, frontier, first);
  if (tau === 0) return asLeastRisky(frontier, first);
  return solved(
    frontier,
    first,
    frontier.varianceOf(first.point).raw / (2 * tau) - frontier.rewardOf(first.point),
    1 / tau,
  );
}
