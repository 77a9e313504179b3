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
  /** About how far its value is off. It is read before each step, and Infinity rules it out. */
  readonly error: number;
  exactValue(point: readonly number[]): number;
}

export interface Shortcuts {
  /** Asked after every step. A search that it ends is returned still running, and its value may be rough. */
  readonly shouldStop?: (search: BoxNewton) => boolean;
  readonly approximation?: Approximation;
}

// A step is judged by rough values if it should gain this many times their error.
const CLEAR_GAIN = 20;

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
  // Set while the search's own value is rough.
  let source: Approximation | undefined;
  const makeExact = (): void => {
    if (source) search.value = source.exactValue(search.point);
    source = undefined;
  };

  do {
    const isLong = approximation && search.expectedDecrease > CLEAR_GAIN * approximation.error;
    let value = isLong ? approximation.rough(search.trial, gradient, hessian) : NaN;
    const isRough = Number.isFinite(value);
    if (!isLong) makeExact();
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
      source = isRough ? approximation : undefined;
    }
    search.observe(value, gradient, hessian);
  } while (search.state === 'running' && !shouldStop?.(search));
  if (search.state !== 'running') makeExact();
  return search;
}
