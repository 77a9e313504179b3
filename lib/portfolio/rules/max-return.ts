// The most expected return after costs, within a limit on the reported risk.
import type { Warning } from '../../base/errors';
import { CovarianceForm } from '../../covariance/covariance';
import { mean, median, sum } from '../../linalg/vectors';
import { risingRoot } from '../../optimize/root';
import { type Goal, riskLimitName } from '../goal';
import type { Attempt, Problem } from '../problem';
import { Frontier, type FrontierPoint } from './frontier';
import { asLeastRisky, fromPointAt, searchFrom, solved } from './on-frontier';
import type { RuleKind } from './rule';

// Where returns count this many times more than the risk that is allowed, the frontier has ended.
const END_OF_FRONTIER = 1e8;
// Both are relative to the limit on risk. As τ moves, the solver's own tolerance makes the risk jump by less than
// `NEAR_LIMIT`.
const RISK_TOLERANCE = 1e-10;
const NEAR_LIMIT = 1e-7;
// A portfolio that misses the limit gets this multiple of its risk as its loss, which no portfolio within it reaches.
const LOSS_OF_A_MISS = 1e6;
// These are multiples of the usual asset's volatility. A year's limit for a day is 16 times too large, and so above them.
const LARGEST_TRACKING_ERROR = 0.8;
const LARGEST_VOLATILITY = 2;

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
  const limit = goal.maxRisk ?? Infinity;
  const { excess: means, rewardScale } = frontier;
  const riskOf = ({ point }: FrontierPoint): number => Math.sqrt(frontier.varianceOf(point).reported);
  const leastRisk = riskOf(leastRisky);
  if (leastRisk > limit * (1 + RISK_TOLERANCE) && !elastic) return { status: 'too-risky', leastRisk };
  if (leastRisk > limit * (1 + RISK_TOLERANCE))
    return { ...asLeastRisky(frontier, leastRisky), loss: LOSS_OF_A_MISS * leastRisk };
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

function understatementWarnings({ specific, allowance }: CovarianceForm): Warning[] {
  const message =
    "Positions that are chosen for their expected returns often realise 1.4 to 2.3 times their raw risk. Only the method factor allows for that, so this portfolio's risk may be well above its limit.";
  return specific && allowance ? [] : [{ code: 'RISK_UNDERSTATED', message }];
}

/** Warns of a limit for one period that was likely meant for a year, as it is in a backtest. */
function yearlyLimitWarnings(goal: Goal, covariance: CovarianceForm): Warning[] {
  if (goal.periodsPerYear !== undefined) return [];
  const usual = Math.sqrt(median(covariance.diagonal()));
  const multiple = (goal.maxRisk ?? 0) / usual;
  if (!(multiple > (goal.isRelative ? LARGEST_TRACKING_ERROR : LARGEST_VOLATILITY))) return [];
  const message = `${riskLimitName(goal)} is for one period, and is ${Number(multiple.toPrecision(2))} times the usual asset's volatility. If it is meant for a year, divide it by the square root of the periods in a year, or call rebalance.`;
  return [{ code: 'IMPLAUSIBLE_LIMIT', message }];
}

export const maxReturn: RuleKind = {
  options: ['maxVolatility', 'maxTrackingError', 'holdingPeriod'],
  usesMean: true,
  isRelative: ({ maxVolatility }) => maxVolatility === undefined,
  faultIn({ maxVolatility, maxTrackingError, benchmark }) {
    if ((maxVolatility === undefined) === (maxTrackingError === undefined))
      return 'max-return needs one limit on risk: either maxVolatility (--max-volatility) or maxTrackingError (--max-tracking-error).';
    return (
      maxTrackingError !== undefined &&
      benchmark === undefined &&
      "maxTrackingError is measured from a benchmark. Give its weights as benchmark (--benchmark), and not an index's own levels, or use maxVolatility."
    );
  },
  apply: (problem) =>
    fromPointAt(problem, 0, (frontier, leastRisky) => mostReturn(problem, frontier, leastRisky)),
  warnings: (goal, covariance) => [
    ...understatementWarnings(covariance),
    ...yearlyLimitWarnings(goal, covariance),
  ],
  words: {
    aim: 'for the most expected return within a limit on risk',
    gain: 'the rise in expected return after costs',
  },
};
