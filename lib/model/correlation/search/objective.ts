// Step 2's negative log-likelihood in the coordinates of the local searches, in double and in single precision.
import { copyOf } from '../../../linalg/allocate';
import type { Approximation, Objective } from '../../../optimize/quasi-newton';
import { entryCount } from '../../../series/shape';
import { Persistence } from '../../common/persistence';
import type { SearchSpace } from './space';

// The offsets are near the smallest α and 1 − α − β that real data gives.
const persistence = new Persistence(0.005, 0.005);

// Above this misfit there are several maxima, and the searches are long.
const LARGE_MISFIT = 1.1;
// The error of single precision is measured at a few points, where it may be small by chance.
const LEAST_ERROR = 0.005;
// Searches are ranked to within 1, which a larger error would upset.
const LARGEST_ERROR = 0.25;
// A larger error for each return marks a nearly singular matrix, whose rough gradients would lead a search astray.
const LARGEST_ERROR_PER_RETURN = 2e-6;

/**
 * Turns derivatives in (α, β) into those in the search's coordinates, in place, for the mode at which `persistence`
 * stands.
 */
function chain(values: Float64Array, alpha: number, beta: number): void {
  values[alpha] = persistence.shockByFirst * values[alpha] + persistence.memoryByFirst * values[beta];
  values[beta] *= persistence.memoryBySecond;
}

export class SearchObjective implements Approximation {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** Whether the model misfits at the last point evaluated. */
  isMisfit = false;
  #error: number | undefined;

  constructor(private readonly space: SearchSpace) {
    const { shape, lower, upper } = space;
    this.lower = Float64Array.of(...shape.flatMap(() => [0, 0]), ...lower);
    this.upper = Float64Array.of(
      ...shape.flatMap((size) => (size > 1 ? persistence.upper : [0, 0])),
      ...upper,
    );
  }

  /**
   * The error of single precision. It is Infinity until a misfit is seen, since a short search would not repay the copy
   * of the data.
   */
  get error(): number {
    return this.#error ?? Infinity;
  }

  pointOf(dynamics: Float64Array): Float64Array {
    const point = dynamics.slice();
    for (let i = 0; i < 2 * this.space.shape.length; i += 2)
      point.set(persistence.coordinatesOf(dynamics[i], dynamics[i + 1]), i);
    return point;
  }

  dynamicsAt(point: readonly number[]): Float64Array {
    const dynamics = copyOf(point);
    for (let i = 0; i < 2 * this.space.shape.length; i += 2) {
      const { shock, memory } = persistence.moveTo(point[i], point[i + 1]);
      dynamics[i] = shock;
      dynamics[i + 1] = memory;
    }
    return dynamics;
  }

  readonly exact: Objective = (point, gradient, curvature) => {
    const value = this.#evaluate(point, gradient, curvature, false);
    if (this.isMisfit && this.#error === undefined) {
      const { space } = this;
      this.#noteError(
        space.likelihood.hasRoughPass ? value + space.valueAt(this.dynamicsAt(point), true) : Infinity,
      );
    }
    return value;
  };

  readonly rough: Objective = (point, gradient, curvature) =>
    this.#evaluate(point, gradient, curvature, true);

  exactValue(point: readonly number[], rough: number): number {
    const value = -this.space.valueAt(this.dynamicsAt(point));
    this.#noteError(value - rough);
    return value;
  }

  #noteError(difference: number): void {
    const { length, shape } = this.space.likelihood;
    const error = Math.abs(difference);
    const largest = Math.min(LARGEST_ERROR, LARGEST_ERROR_PER_RETURN * length * entryCount(shape));
    this.#error = error <= largest ? Math.max(this.#error ?? LEAST_ERROR, error) : Infinity;
  }

  #evaluate(
    point: readonly number[],
    gradient: Float64Array,
    curvature: Float64Array,
    rough: boolean,
  ): number {
    const n = point.length;
    const { logLikelihood, misfit, total, outer } = this.space.evaluate(this.dynamicsAt(point), rough);
    this.isMisfit = (misfit ?? 1) > LARGE_MISFIT;
    for (let k = 0; k < 2 * this.space.shape.length; k += 2) {
      persistence.moveTo(point[k], point[k + 1]);
      chain(total, k, k + 1);
      for (let i = 0; i < n; i++) chain(outer, i * n + k, i * n + k + 1);
      for (let i = 0; i < n; i++) chain(outer, k * n + i, (k + 1) * n + i);
    }
    for (let i = 0; i < n; i++) gradient[i] = -total[i];
    curvature.set(outer);
    return -logLikelihood;
  }
}
