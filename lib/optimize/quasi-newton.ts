// A bounded quasi-Newton search for an objective that knows its curvature roughly, as a likelihood does from
// the outer product of its scores. Each step scales that guess, and corrects it by BFGS with the latest steps.
import { copyOf } from '../linalg/allocate';
import { combine } from '../linalg/vectors';
import { BfgsMemory } from './bfgs';
import { BoxNewton, type NewtonSettings } from './box-newton';

/** Returns the value, and fills in the gradient (n values) and a positive semi-definite guess at the Hessian (n × n). */
export type Objective = (point: readonly number[], gradient: Float64Array, curvature: Float64Array) => number;

/** `shouldStop` is asked after every step. A search that it ends is returned still running. */
export function quasiNewton(
  objective: Objective,
  start: Float64Array,
  settings: NewtonSettings,
  shouldStop?: (search: BoxNewton) => boolean,
): BoxNewton {
  const n = start.length;
  const search = new BoxNewton(settings, start);
  const hessian = new Float64Array(n * n);
  const [gradient, lastGradient] = [new Float64Array(n), new Float64Array(n)];
  const memory = new BfgsMemory(n);

  do {
    const value = objective(search.trial, gradient, hessian);
    if (search.accepts(value)) {
      if (search.value < Infinity) {
        memory.add(
          combine(1, copyOf(search.trial), -1, copyOf(search.point)),
          combine(1, gradient, -1, lastGradient),
        );
        memory.correct(hessian);
      }
      lastGradient.set(gradient);
    }
    search.observe(value, gradient, hessian);
  } while (search.state === 'running' && !shouldStop?.(search));
  return search;
}
