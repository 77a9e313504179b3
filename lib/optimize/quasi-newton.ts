// A bounded quasi-Newton search for an objective that knows its curvature roughly, as a likelihood does from
// the outer product of its scores. Each step scales that guess, and corrects it by BFGS with the latest moves.
import { native } from '../linalg/native';
import { BoxNewton, type NewtonSettings } from './box-newton';

const REMEMBERED_MOVES = 10;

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
  const [gradient, lastGradient] = [new Float64Array(n), new Float64Array(n)];
  // The newest move is at the end.
  const moves = new Float64Array(REMEMBERED_MOVES * 2 * n);
  const newest = moves.length - 2 * n;
  let oldest = moves.length;

  do {
    const value = objective(search.trial, gradient, hessian);
    if (search.accepts(value)) {
      if (search.value < Infinity) {
        moves.copyWithin(0, 2 * n);
        for (let i = 0; i < n; i++) {
          moves[newest + i] = search.trial[i] - search.point[i];
          moves[newest + n + i] = gradient[i] - lastGradient[i];
        }
        oldest = Math.max(0, oldest - 2 * n);
        native().correctHessian(hessian, moves.subarray(oldest));
      }
      lastGradient.set(gradient);
    }
    search.tell(value, gradient, hessian);
  } while (search.state === 'running' && !giveUp?.(search));
  return search;
}
