// A rule, where some entries may not be tradable. Those keep what is held in them, whatever their bounds.
import { codeOf, counted, listOf, messageOf, quote, TdccError } from '../base/errors';
import type { CovarianceForm } from '../covariance/covariance';
import { subsetOf } from '../covariance/subset';
import { zeros } from '../linalg/allocate';
import { combine, filled, indicesWhere, sum, sumOfMagnitudes } from '../linalg/vectors';
import { pickColumns, spreadColumns } from '../series/shape';
import { checkCompatible, waiveConflicts } from './conflicts';
import type { Goal } from './goal';
import { hasJointLimits, type Limit, type Limits, listLimits } from './limits';
import { parityWeights } from './risk-parity';
import { type Departure, type Moments, optimize, type Solution, solutionOf } from './rules';
import { checkReachable } from './weight-bounds';

export interface Tradability {
  readonly tradable?: readonly boolean[];
  readonly names?: readonly string[];
}

/** The weights that are not `frozen` share what the others leave. */
function parityAround(
  covariance: CovarianceForm,
  budgets: Float64Array | null,
  frozen?: Float64Array,
): Solution {
  const shares = (budgets ?? filled(covariance.size, 1)).map((share, i) => (frozen?.[i] ? 0 : share));
  const weights = parityWeights(covariance, shares);
  if (!frozen) return solutionOf(covariance, weights);
  if (sum(frozen) <= 1) return solutionOf(covariance, combine(1 - sum(frozen), weights, 1, frozen));
  throw new TdccError(
    'INFEASIBLE_BOUNDS',
    'The holdings that cannot be traded sum to more than 1, which leaves no long-only weights. Use another rule.',
  );
}

/** The limits on the `kept` entries. One that is `frozen` has no bounds but its holding, and counts in the rest. */
function limitsOn(kept: Int32Array, frozen: Float64Array, { bounds, groups, ...rest }: Limits): Limit[] {
  const side = (all: Float64Array, none: number): Float64Array =>
    Float64Array.from(kept, (i, a) => (frozen[a] === 0 ? all[i] : none));
  const within = bounds && { lower: side(bounds.lower, -Infinity), upper: side(bounds.upper, Infinity) };
  const places = new Map(groups.length > 0 ? Array.from(kept, (i, a) => [i, a]) : []);
  const limits = listLimits({
    ...rest,
    bounds: within,
    groups: groups.map((group) => ({ ...group, entries: group.entries.flatMap((i) => places.get(i) ?? []) })),
  });
  if (frozen.every((weight) => weight === 0)) {
    if (within) checkReachable(within, ' of the tradable entries');
    return limits;
  }
  const [lower, upper] = [-Infinity, Infinity].map((none) => frozen.map((weight) => weight || none));
  return [...limits, { name: 'the holdings that cannot be traded', lower, upper }];
}

function amongTradable(
  goal: Goal,
  forecast: Moments & Tradability,
  limits: Limits,
  departure: Departure,
): Solution {
  const { mean, covariance, tradable, names } = forecast;
  const [{ size }, { budgets }, { holdings, start, elastic }] = [covariance, goal, departure];
  if (!tradable?.includes(false))
    return goal.rule === 'risk-parity'
      ? parityAround(covariance, budgets)
      : optimize(goal, { mean, covariance }, listLimits(limits), departure);

  const others = Array.from(indicesWhere(size, (i) => !tradable[i]));
  const list = (entries: readonly number[]): string =>
    listOf(entries.map((i) => (names ? quote(names[i]) : `entry ${i}`)));
  if (others.length === size) {
    throw new TdccError(
      'NOTHING_TRADABLE',
      `No entry can be traded: not ${list(others)}. Each is halted, has been missing for 5 dates, or has too short a history. Wait for more dates, and fit again.`,
    );
  }
  const isHeld = (i: number): boolean => (holdings?.[i] ?? 0) !== 0;
  const [held, absent] = [others.filter(isHeld), others.filter((i) => !isHeld(i))];
  const kept = indicesWhere(size, (i) => tradable[i] || isHeld(i));
  const pick = (values: Float64Array): Float64Array => pickColumns(values, kept, size);
  const frozen = zeros(kept.length);
  for (let a = 0; holdings && a < kept.length; a++) if (!tradable[kept[a]]) frozen[a] = holdings[kept[a]];
  const asked = limitsOn(kept, frozen, limits);
  const mayWaive = hasJointLimits(limits) && (elastic === true || held.length > 0);
  const { limits: within, waived } = mayWaive
    ? waiveConflicts(asked, kept.length)
    : { limits: asked, waived: [] };
  // Limits that conflict even where everything can be traded are the user's to mend.
  if (waived.length > 0) checkCompatible(limits, size);
  const subset = subsetOf(covariance, kept);
  let solution: Solution;
  try {
    solution =
      goal.rule === 'risk-parity'
        ? parityAround(subset, budgets && pick(budgets), held.length > 0 ? frozen : undefined)
        : optimize(goal, { mean: pick(mean), covariance: subset }, within, {
            holdings: holdings && pick(holdings),
            start: start && pick(start),
            elastic,
          });
  } catch (error) {
    if (codeOf(error) !== 'INFEASIBLE_BOUNDS') throw error;
    throw new TdccError(
      'INFEASIBLE_BOUNDS',
      `${messageOf(error)} These entries cannot be traded: ${list(others)}.`,
    );
  }

  const { warnings } = solution;
  if (absent.length > 0) {
    const message = `No weight for ${counted(absent.length, 'entry', 'entries')} that cannot be traded, which leaves ${kept.length}: ${list(absent)}.`;
    warnings.push({ code: 'NOT_TRADABLE', message });
  }
  if (held.length > 0)
    warnings.push({
      code: 'HOLDINGS_FROZEN',
      message: `These holdings cannot be traded, and stay as they are: ${list(held)}.`,
    });
  if (waived.length > 0) {
    const message = `Entries that cannot be traded put these limits out of reach, so they are missed by as little as can be: ${waived.slice(0, 5).join('; ')}${waived.length > 5 ? '; and more' : ''}.`;
    warnings.push({ code: 'LIMIT_WAIVED', message });
  }
  return { ...solution, weights: spreadColumns(solution.weights, kept, size) };
}

/** What `applyRule` throws where limits that are sound in themselves leave no portfolio of the tradable entries. */
export function isTooFewTradable(error: unknown): boolean {
  return codeOf(error) === 'INFEASIBLE_BOUNDS' || codeOf(error) === 'NOTHING_TRADABLE';
}

// Minimum variance on real stocks and styles, with shrinkage, reaches about 10.
const LARGEST_LEVERAGE = 50;

export function applyRule(
  goal: Goal,
  forecast: Moments & Tradability,
  limits: Limits,
  departure: Departure = {},
): Solution {
  const solution = amongTradable(goal, forecast, limits, departure);
  const { weights } = solution;
  const leverage = sumOfMagnitudes(weights);
  if (leverage <= LARGEST_LEVERAGE || limits.maxLeverage !== null) return solution;
  const largest = [...weights.keys()]
    .sort((a, b) => Math.abs(weights[b]) - Math.abs(weights[a]))
    .slice(0, 2)
    .map(
      (i) =>
        `${Number(weights[i].toPrecision(3))} in ${forecast.names ? quote(forecast.names[i]) : `entry ${i}`}`,
    );
  const message =
    `The positions come to ${Number(leverage.toPrecision(3))} times the portfolio's worth, with ${largest.join(' and ')}. ` +
    'Such weights bet on errors in the forecast, as between near twins or in a sample mean. Set maxLeverage (--max-leverage), or bounds.';
  return { ...solution, warnings: [...solution.warnings, { code: 'EXTREME_LEVERAGE', message }] };
}
