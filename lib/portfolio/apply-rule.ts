// A mandate's portfolio for one rebalance: poses the problem, solves it, and explains what came of that.
import { codeOf, counted, listOf, messageOf, TdccError, type Warning } from '../base/errors';
import { indicesWhere, sumOfMagnitudes } from '../linalg/vectors';
import { assetName } from '../series/by-asset';
import { spreadColumns } from '../series/shape';
import {
  checkBounds,
  checkCompatible,
  conflictAmong,
  isSoft,
  waiveConflicts,
  withoutTurnover,
} from './conflicts';
import { riskAsGiven, riskLimitName } from './goal';
import type { BindingLimit } from './limits/limit';
import type { Mandate } from './mandate';
import { type Outlook, pose, type Posed, type Situation } from './pose';
import {
  activeVarianceOf,
  type Attempt,
  type Problem,
  type Solved,
  type Variance,
  varianceOf,
} from './problem';
import { RULE_KINDS } from './rules/table';
import { optimizeSelecting, selectionName } from './selection';

export interface Solution {
  readonly weights: Float64Array;
  readonly variance: Variance;
  /** The variance of the weights less the benchmark's. Null without a benchmark. */
  readonly activeVariance: Variance | null;
  readonly warnings: readonly Warning[];
  readonly binding: () => BindingLimit[];
}

// Minimum variance on real stocks and styles, with shrinkage, reaches a gross exposure of about 10.
const LARGEST_LEVERAGE = 50;
const NEXT_TO_NOTHING = 1e-9;

function refusalOf(
  attempt: Exclude<Attempt, Solved>,
  { goal, constraints, covariance, holdings, elastic }: Problem,
): TdccError {
  switch (attempt.status) {
    case 'conflict':
      return elastic || !constraints.some(({ maxDistance }) => maxDistance !== undefined)
        ? conflictAmong(withoutTurnover(constraints), covariance.size)
        : conflictAmong(constraints, covariance.size, holdings ?? undefined);
    case 'too-risky':
      return new TdccError(
        'INFEASIBLE_BOUNDS',
        `No portfolio meets ${riskLimitName(goal)}: the least ${goal.isRelative ? 'tracking error' : 'volatility'} within the other limits is ${riskAsGiven(goal, attempt.leastRisk)}. Raise the limit above that, or loosen the others.`,
      );
    case 'unselected':
      return new TdccError(
        'INFEASIBLE_BOUNDS',
        `The search could not find a portfolio that meets ${selectionName(constraints)} together with the other limits, though there may be one. Loosen it, or them.`,
      );
    case 'stalled':
      return new TdccError(
        'NO_CONVERGENCE',
        'The solver stalled before it reached the optimum. That comes from limits that can only just be met, or else from a nearly singular covariance. Loosen such limits a little, or leave out near twins.',
      );
  }
}

/**
 * Where assets that cannot be traded put limits on groups, exposures or gross exposure out of reach, those give way.
 */
function withinLimits({ problem, kept, asked }: Posed, size: number): Solved {
  const { constraints, covariance, holdings, elastic } = problem;
  let attempt = optimizeSelecting(problem);
  if (attempt.status === 'solved') return attempt;
  const isFrozen = constraints.some(
    (own) => own.isFrozen && own.lower?.some((weight) => Number.isFinite(weight) && weight !== 0),
  );
  const isHemmedIn = kept !== null || constraints.some(({ isRestriction }) => isRestriction);
  if (
    attempt.status !== 'conflict' ||
    !isHemmedIn ||
    !constraints.some(isSoft) ||
    !(elastic || (holdings && isFrozen))
  )
    throw refusalOf(attempt, problem);
  const { constraints: widened, waived } = waiveConflicts(constraints, covariance.size);
  // Limits that conflict even where everything can be traded are the user's to mend.
  if (waived.length > 0) checkCompatible(asked, size);
  attempt = optimizeSelecting({ ...problem, constraints: widened });
  if (attempt.status !== 'solved') throw refusalOf(attempt, { ...problem, constraints: widened });
  const message = `Assets that cannot be traded put these limits out of reach, so they are missed by as little as can be: ${waived.slice(0, 5).join('; ')}${waived.length > 5 ? '; and more' : ''}.`;
  return { ...attempt, warnings: [...attempt.warnings, { code: 'LIMIT_WAIVED', message }] };
}

function listed(assets: ArrayLike<number>, names: readonly string[] | undefined): string {
  // A message shows only the first few names.
  return listOf(Array.from(assets, (i, place) => (place < 5 ? assetName(names, i) : '')));
}

function tradabilityWarnings(
  others: Int32Array,
  { names, covariance }: Outlook,
  holdings: Float64Array | null | undefined,
): Warning[] {
  const [held, absent] = [true, false].map((isHeld) =>
    others.filter((i) => Boolean(holdings?.[i]) === isHeld),
  );
  const warnings: Warning[] = [];
  if (absent.length > 0) {
    const message = `No weight for ${counted(absent.length, 'asset')} that cannot be traded, which leaves ${covariance.size - absent.length}: ${listed(absent, names)}.`;
    warnings.push({ code: 'NOT_TRADABLE', message });
  }
  if (held.length > 0)
    warnings.push({
      code: 'HOLDINGS_FROZEN',
      message: `These holdings cannot be traded, and stay as they are: ${listed(held, names)}.`,
    });
  return warnings;
}

function overruledWarnings(assets: readonly number[], names: readonly string[] | undefined): Warning[] {
  if (assets.length === 0) return [];
  const message = `noBuy or noSell keeps these weights outside their bounds: ${listed(assets, names)}.`;
  return [{ code: 'LIMIT_WAIVED', message }];
}

function doubtsOf(
  weights: Float64Array,
  { goal, limits }: Mandate,
  { covariance, names, isStandIn }: Outlook,
): Warning[] {
  const leverage = sumOfMagnitudes(weights);
  const warnings = RULE_KINDS[goal.rule].warnings?.(goal, covariance) ?? [];
  if (leverage < NEXT_TO_NOTHING && !isStandIn) {
    const message = `With a netExposure of 0 allowed, ${goal.rule} is best served by holding nothing. ${limits.longOnly ? 'With longOnly too, a net exposure of 0 leaves no other choice.' : 'Give expected returns to max-return, or ask for a position in groups or exposures.'}`;
    warnings.push({ code: 'EMPTY_PORTFOLIO', message });
  }
  if (leverage <= LARGEST_LEVERAGE || limits.maxLeverage !== undefined) return warnings;
  const largest = [...weights.keys()]
    .sort((a, b) => Math.abs(weights[b]) - Math.abs(weights[a]))
    .slice(0, 2)
    .map((i) => `${Number(weights[i].toPrecision(3))} in ${assetName(names, i)}`);
  const message =
    `The positions come to ${Number(leverage.toPrecision(3))} times the portfolio's worth, with ${largest.join(' and ')}. ` +
    'Such weights bet on errors in the forecast, as between near twins or in a sample mean. Set maxLeverage (--max-leverage), or bounds.';
  return [...warnings, { code: 'EXTREME_LEVERAGE', message }];
}

/** Whether `applyRule` threw because limits that are sound in themselves leave no portfolio of the tradable assets. */
export function isTooFewTradable(error: unknown): boolean {
  return codeOf(error) === 'INFEASIBLE_BOUNDS' || codeOf(error) === 'NOTHING_TRADABLE';
}

export function applyRule(mandate: Mandate, outlook: Outlook, situation: Situation = {}): Solution {
  const { tradable, names } = outlook;
  const { size } = outlook.covariance;
  const others = tradable?.includes(false) ? indicesWhere(size, (i) => !tradable[i]) : null;
  if (others?.length === size) {
    throw new TdccError(
      'NOTHING_TRADABLE',
      `No asset can be traded: not ${listed(others, names)}. Each is halted, has been missing for 5 periods, has too short a history, or is no member. Wait for more periods, and fit again.`,
    );
  }
  const posed = pose(mandate, outlook, situation);
  const { problem, kept, asked } = posed;
  checkBounds(asked, size, names);
  let found: Solved;
  try {
    if (kept && !problem.constraints.some(({ isFrozen }) => isFrozen))
      checkBounds(problem.constraints, kept.length, undefined, ' of the tradable assets');
    found = withinLimits(posed, size);
  } catch (error) {
    if (others === null || codeOf(error) !== 'INFEASIBLE_BOUNDS') throw error;
    throw new TdccError(
      'INFEASIBLE_BOUNDS',
      `${messageOf(error)} These assets cannot be traded: ${listed(others, names)}.`,
    );
  }
  const { covariance, benchmark } = problem;
  const weights = kept ? spreadColumns(found.weights, kept, size) : found.weights;
  return {
    weights,
    variance: varianceOf(covariance, found.weights, found.rawVariance),
    activeVariance: benchmark && activeVarianceOf(covariance, found.weights, benchmark),
    warnings: [
      ...(others ? tradabilityWarnings(others, outlook, situation.holdings) : []),
      ...overruledWarnings(posed.overruled, names),
      ...found.warnings,
      ...doubtsOf(weights, mandate, outlook),
    ],
    binding: found.binding,
  };
}
