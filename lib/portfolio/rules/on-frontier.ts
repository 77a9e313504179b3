// What the rules share that find their portfolio on the frontier.
import type { Warning } from '../../base/errors';
import { scaled, sum } from '../../linalg/vectors';
import type { NoStep } from '../../optimize/projection';
import { risingRoot } from '../../optimize/root';
import type { Attempt, Problem, Solved } from '../problem';
import { Frontier, type FrontierPoint } from './frontier';

export function solved(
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

export function asLeastRisky(frontier: Frontier, found: FrontierPoint, warnings?: Warning[]): Solved {
  const risk = Math.sqrt(frontier.varianceOf(found.point).raw);
  return solved(frontier, found, risk, risk > 0 ? 1 / risk : 0, warnings);
}

/** Finds the point at which `excess` rises through 0. `isRoot` is false if `excess` turned NaN first. */
export function searchFrom(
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

/** Searches on from the frontier's point at `tau`, unless the limits leave no such point. */
export function fromPointAt(
  problem: Problem,
  tau: number,
  search: (frontier: Frontier, first: FrontierPoint) => Attempt,
): Attempt {
  const frontier = new Frontier(problem);
  const first = frontier.at(tau);
  return typeof first === 'string' ? { status: first } : search(frontier, first);
}

export const normalized = (weights: Float64Array): Float64Array => scaled(weights, 1 / sum(weights));

/** Whether the weights only have to sum to 1, and the risk is the total, so that the optimum has a closed form. */
export function hasClosedForm({ constraints, goal }: Problem): boolean {
  return constraints.length === 0 && !goal.isRelative;
}

/** The portfolio of least variance where there are no limits. `solvedOnes` is Σ⁻¹1. */
export function leastRiskyOf(solvedOnes: Float64Array): Solved {
  return {
    status: 'solved',
    weights: normalized(solvedOnes),
    loss: 0,
    rawVariance: 1 / sum(solvedOnes),
    warnings: [],
    binding: () => [],
  };
}
