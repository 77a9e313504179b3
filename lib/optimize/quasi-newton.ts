// A bounded quasi-Newton search for an objective that knows its curvature roughly, as a likelihood does from
// the outer product of its scores. Each step scales that guess, and corrects it by BFGS with the latest moves.
import { BoxNewton, type NewtonSettings } from './box-newton';
import { RecentMoves } from './recent-moves';

/** Returns the value, and fills in the gradient and a positive semi-definite guess at the Hessian. */
export type Objective = (point: readonly number[], gradient: Float64Array, curvature: Float64Array) => number;

/** `giveUp` is asked after every step. A search that it ends is returned still running. */
export function quasiNewton(
  objective: Objective,
  start: Float64Array,
  settings: NewtonSettings,
  giveUp?: (search: BoxNewton) => boolean,
): BoxNewton {
  const n = start.length;
  const search = new BoxNewton(settings).startAt(start);
  const hessian = new Float64Array(n * n);
  const moves = new RecentMoves(n);
  let lastGradient: Float64Array | undefined;

  do {
    const gradient = new Float64Array(n);
    const value = objective(search.trial, gradient, hessian);
    if (search.accepts(value)) {
      const before = lastGradient;
      if (before !== undefined) {
        const step = before.map((_, i) => search.trial[i] - search.point[i]);
        moves.add(
          step,
          gradient.map((slope, i) => slope - before[i]),
        );
      }
      moves.correct(hessian);
      lastGradient = gradient;
    }
    search.tell(value, gradient, hessian);
  } while (search.state === 'running' && !giveUp?.(search));
  return search;
}
