// The highest ratio of the expected return, less the risk-free rate, to a power of the volatility.
import type { Warning } from '../../base/errors';
import { combine, dot, filled, largestMagnitude, scaled, sum } from '../../linalg/vectors';
import type { Goal } from '../goal';
import type { Attempt, Problem, Solved } from '../problem';
import { Frontier, type FrontierPoint } from './frontier';
import {
  asLeastRisky,
  fromPointAt,
  hasClosedForm,
  leastRiskyOf,
  normalized,
  searchFrom,
  solved,
} from './on-frontier';
import type { RuleKind } from './rule';

// Weights whose sum cancels to this share of their size are a maximum that is only approached, at infinity.
const VANISHING_SUM = 1e-10;
// A maximum is also at infinity if weights that have no bound grow past this.
const LARGEST_WEIGHT = 1e6;
// A portfolio with no positive return, where returns count this many times more than risk, shows that there is none.
const LARGEST_APPETITE = 1e10;

/** The power of the volatility in the ratio. */
type Power = 1 | 2;

function noMaximum({ rule }: Goal): Warning[] {
  const message = `The ${rule} ratio has no positive maximum for these expected returns and bounds, so the weights are those of minimum variance.`;
  return [{ code: 'NO_POSITIVE_MAXIMUM', message }];
}

function inClosedForm({ goal, mean: means, covariance }: Problem, power: Power): Solved {
  const solvedOnes = covariance.applyInverse(filled(covariance.size, 1));
  const leastRisky = leastRiskyOf(solvedOnes);
  const excess = goal.riskFree === 0 ? means : means.map((mean) => mean - goal.riskFree);
  const solvedMean = covariance.applyInverse(excess);
  const reward = dot(excess, solvedMean);
  const tangent = scaled(solvedMean, 1 / Math.sqrt(reward));
  const weights = power === 1 ? tangent : combine(1, tangent, 1 / Math.sqrt(sum(solvedOnes)), solvedOnes);
  return reward > 0 && sum(weights) > VANISHING_SUM * largestMagnitude(tangent)
    ? { ...leastRisky, weights: normalized(weights), rawVariance: undefined }
    : { ...leastRisky, warnings: noMaximum(goal) };
}

/** The optimum has τ = w'Σw / (power · w'μ). */
function bestRatio(goal: Goal, power: Power, frontier: Frontier, leastRisky: FrontierPoint): Attempt {
  const { rewardScale } = frontier;
  const leastVariance = frontier.varianceOf(leastRisky.point).raw;
  const excess = ({ point, tau }: FrontierPoint): number => {
    const variance = frontier.varianceOf(point).raw;
    if (largestMagnitude(point) > LARGEST_WEIGHT || tau * rewardScale > LARGEST_APPETITE * variance)
      return NaN;
    return (power * tau * frontier.rewardOf(point) - variance) / leastVariance;
  };
  const { last, isRoot } = searchFrom(frontier, leastRisky, excess, leastVariance / (power * rewardScale));
  if (typeof last === 'string') return { status: 'stalled' };
  if (!isRoot) return asLeastRisky(frontier, leastRisky, noMaximum(goal));
  const denominator = frontier.varianceOf(last.point).raw ** (power / 2);
  return solved(frontier, last, -frontier.rewardOf(last.point) / denominator, 1 / (last.tau * denominator));
}

function ratioRule(power: Power, words: RuleKind['words']): RuleKind {
  return {
    options: [],
    usesMean: true,
    usesRiskFree: true,
    faultIn({ netExposure = 1 }, rule) {
      const { min = -Infinity, max = Infinity } =
        typeof netExposure === 'number' ? { min: netExposure, max: netExposure } : netExposure;
      return (
        min <= 0 &&
        max >= 0 &&
        `${rule} has no meaning where netExposure may be 0, since nothing then sets the size of the positions. Use max-return or max-utility.`
      );
    },
    apply: (problem) =>
      hasClosedForm(problem)
        ? inClosedForm(problem, power)
        : fromPointAt(problem, 0, (frontier, leastRisky) =>
            bestRatio(problem.goal, power, frontier, leastRisky),
          ),
    words,
  };
}

export const meanVariance = ratioRule(2, {
  aim: 'to balance return against risk',
  gain: 'the rise in the ratio',
});

export const maxSharpe = ratioRule(1, {
  aim: 'for the best ratio of return to risk',
  gain: 'the rise in the Sharpe ratio',
});
