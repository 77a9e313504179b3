// A bounded quasi-Newton search for an objective that knows its curvature roughly, as a likelihood does from
// the outer product of its scores. Each step scales that guess, and corrects it by BFGS with the latest steps.
import { copyOf } from '../linalg/allocate';
import { combine } from '../linalg/vectors';
import { BfgsMemory } from './bfgs';
import { BoxNewton, type NewtonSettings } from './box-newton';

/** Returns the value, and fills in the gradient (n values) and a positive semi-definite guess at the Hessian (n × n). */
export type Objective = (point: readonly number[], gradient: Float64Array, curvature: Float64Array) => number;

/** A quicker form of an objective, for the steps that are too long to notice its error. */
export interface Approximation {
  readonly rough: Objective;
  /**
   * About how far the rough value is off. The search reads this before each step, and Infinity rules the rough form
   * out.
   */
  readonly error: number;
  /** The exact value at a point. Its distance from the `rough` value there may raise `error`. */
  exactValue(point: readonly number[], rough: number): number;
}

interface Shortcuts {
  /**
   * A test that is asked after every step. A search that it ends is returned still running, and its value may be rough.
   */
  readonly shouldStop?: (search: BoxNewton) => boolean;
  readonly approximation?: Approximation;
}

// A step is judged by rough values if it should gain this many times their error.
const CLEAR_GAIN = 20;

function isLong(search: BoxNewton, { error }: Approximation): boolean {
  return search.state === 'running' && search.expectedDecrease > CLEAR_GAIN * error;
}

export function quasiNewton(
  objective: Objective,
  start: Float64Array,
  settings: NewtonSettings,
  { shouldStop, approximation }: Shortcuts = {},
): BoxNewton {
  const n = start.length;
  const search = new BoxNewton(settings, start);
  const hessian = new Float64Array(n * n);
  const [gradient, lastGradient] = [new Float64Array(n), new Float64Array(n)];
  const memory = new BfgsMemory(n);
  let isValueRough = false;

  do {
    let value =
      approximation && isLong(search, approximation)
        ? approximation.rough(search.trial, gradient, hessian)
        : NaN;
    const isRough = Number.isFinite(value);
    if (!isRough) value = objective(search.trial, gradient, hessian);
    if (search.accepts(value)) {
      if (search.value < Infinity) {
        memory.add(
          combine(1, copyOf(search.trial), -1, copyOf(search.point)),
          combine(1, gradient, -1, lastGradient),
        );
        memory.correct(hessian);
      }
      lastGradient.set(gradient);
      isValueRough = isRough;
    }
    search.observe(value, gradient, hessian);
    if (search.state === 'running' && shouldStop?.(search)) break;
    if (approximation && isValueRough && !isLong(search, approximation)) {
      search.value = approximation.exactValue(search.point, search.value);
      isValueRough = false;
      // The path so far, and the curvature learnt on it, cannot be trusted.
      if (approximation.error === Infinity) return quasiNewton(objective, start, settings, { shouldStop });
    }
  } while (search.state === 'running');
  return search;
}
