// A rule, where some entries may not be tradable. Those keep what is held in them, whatever their bounds.
import { counted, listOf, quote, TdccError } from '../base/errors';
import { subsetOf } from '../covariance/subset';
import { combine, filled, indicesWhere, sum, sumOfMagnitudes } from '../linalg/vectors';
import { ROW_TOLERANCE } from '../optimize/polytope';
import { pickColumns, spreadColumns } from '../series/shape';
import type { Goal } from './goal';
import type { NamedSum } from './groups';
import { type Limits, listLimits } from './limits';
import { parityWeights } from './risk-parity';
import { type Departure, type Moments, optimize, type Solution, solutionOf } from './rules';
import { checkReachable } from './weight-bounds';

export interface Tradability {
  readonly tradable?: readonly boolean[];
  readonly names?: readonly string[];
}

/** Of the entries that count. `frozen` has the weight of each that cannot be traded, and 0 for the others. */
interface Problem extends Moments, Departure {
  readonly limits: Limits;
  readonly budgets: Float64Array | null;
  readonly frozen: Float64Array | null;
}

/** The weights that are not frozen share what the frozen ones leave. */
function parityAround({ covariance, budgets, frozen }: Problem): Solution {
  const shares = (budgets ?? filled(covariance.size, 1)).map((share, i) => (frozen?.[i] ? 0 : share));
  const weights = parityWeights(covariance, shares);
  return solutionOf(covariance, frozen ? combine(1 - sum(frozen), weights, 1, frozen) : weights);
}

function solveProblem(goal: Goal, problem: Problem): Solution {
  if (goal.rule === 'risk-parity') return parityAround(problem);
  const { frozen } = problem;
  const limits = listLimits(problem.limits);
  if (frozen) {
    const fixed = (otherwise: number): Float64Array => frozen.map((weight) => weight || otherwise);
    limits.push({
      name: 'the holdings that cannot be traded',
      lower: fixed(-Infinity),
      upper: fixed(Infinity),
    });
  }
  return optimize(goal, problem, limits, problem);
}

/**
 * The limits for the `kept` entries. A frozen holding counts in its groups and in the leverage, but cannot break them:
 * one that it puts out of reach moves to the nearest value that is not, and is `waived`.
 */
function limitsFor(
  { bounds, groups, maxLeverage, maxTurnover }: Limits,
  tradable: readonly boolean[],
  kept: Int32Array,
  frozen: Float64Array,
): { limits: Limits; waived: string[] } {
  const waived: string[] = [];
  const side = (all: Float64Array | undefined, none: number, ofFrozen?: Float64Array): Float64Array =>
    Float64Array.from(kept, (i, a) => (tradable[i] ? (all?.[i] ?? none) : (ofFrozen?.[a] ?? none)));
  const reach = {
    lower: side(bounds?.lower, -Infinity, frozen),
    upper: side(bounds?.upper, Infinity, frozen),
  };
  if (bounds && sumOfMagnitudes(frozen) === 0) checkReachable(reach, ' of the tradable entries');

  const places = new Map(Array.from(kept, (i, a) => [i, a]));
  const within = groups.map(({ name, entries: all, min, max }): NamedSum => {
    const entries = all.flatMap((i) => places.get(i) ?? []);
    if (all.every((i) => tradable[i])) return { name, entries, min, max };
    const [least, most] = [reach.lower, reach.upper].map((ends) => sum(entries.map((a) => ends[a])));
    if (least > (max ?? Infinity) || most < (min ?? -Infinity)) waived.push(name);
    return {
      name,
      entries,
      min: min === undefined ? min : Math.min(min, most),
      max: max === undefined ? max : Math.max(max, least),
    };
  });
  const leastLeverage = sumOfMagnitudes(frozen) + Math.abs(1 - sum(frozen));
  if (leastLeverage > (maxLeverage ?? Infinity) + ROW_TOLERANCE) waived.push('maxLeverage');
  return {
    limits: {
      bounds: bounds && { lower: side(bounds.lower, -Infinity), upper: side(bounds.upper, Infinity) },
      groups: within.filter(({ entries }) => entries.length > 0),
      maxLeverage: maxLeverage && Math.max(maxLeverage, leastLeverage),
      maxTurnover,
    },
    waived,
  };
}

export function applyRule(
  goal: Goal,
  forecast: Moments & Tradability,
  limits: Limits,
  departure: Departure = {},
): Solution {
  const { mean, covariance, tradable, names } = forecast;
  const [{ size }, { budgets }, { holdings, start, elastic }] = [covariance, goal, departure];
  if (!tradable?.includes(false))
    return solveProblem(goal, {
      mean,
      covariance,
      holdings,
      start,
      elastic,
      limits,
      budgets,
      frozen: null,
    });

  const others = [...tradable.keys()].filter((i) => !tradable[i]);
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
  const frozen = Float64Array.from(kept, (i) => (tradable[i] ? 0 : (holdings?.[i] ?? 0)));
  const { limits: within, waived } = limitsFor(limits, tradable, kept, frozen);
  const solution = solveProblem(goal, {
    mean: pick(mean),
    covariance: subsetOf(covariance, kept),
    holdings: holdings && pick(holdings),
    start: start && pick(start),
    elastic,
    limits: within,
    budgets: budgets && pick(budgets),
    frozen: held.length > 0 ? frozen : null,
  });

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
    const message = `Entries that cannot be traded put these limits out of reach, so they are missed by as little as can be: ${listOf(waived)}.`;
    warnings.push({ code: 'LIMIT_WAIVED', message });
  }
  return { ...solution, weights: spreadColumns(solution.weights, kept, size) };
}
