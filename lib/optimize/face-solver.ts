// Minimises ½ w'Hw − c'w over the free variables, with the others held and the sum of all kept at 1.
import { cholesky, choleskySolve } from '../linalg/factors';
import { dot, filled, largestMagnitude, sum } from '../linalg/vectors';

/** A positive definite H, known by its products. */
export interface QuadraticForm {
  readonly size: number;
  /** Whether products cost far less than size². */
  readonly factored: boolean;
  apply(vector: Float64Array): Float64Array;
  applyInverse(vector: Float64Array): Float64Array;
  /** The square submatrix with these rows and columns. */
  block(indices: Int32Array): Float64Array;
  diagonal(): Float64Array;
}

// A block of up to this many times √size rows factorises in the time of some thirty products.
const DIRECT_ROWS = 8;
// Relative to the size of the gradient's terms.
const FINE_TOLERANCE = 1e-13;
const ROUGH_REDUCTION = 0.1;

/** Conjugate gradients, projected so that the sum stays 1. With an exact preconditioner it takes one step. */
export class FaceSolver {
  private readonly precondition: (residual: Float64Array) => Float64Array;
  private readonly preconditionedOnes: Float64Array;

  constructor(
    private readonly form: QuadraticForm,
    private readonly free: Int32Array,
  ) {
    const everyOne = free.length === form.size;
    const factor =
      everyOne || (form.factored && free.length > DIRECT_ROWS * Math.sqrt(form.size))
        ? null
        : cholesky(form.block(free));
    this.precondition = factor
      ? (residual) => choleskySolve(factor, residual)
      : (residual) => this.gather(form.applyInverse(this.scatter(residual)));
    this.preconditionedOnes = this.precondition(filled(free.length, 1));
  }

  /** `gradient` is Hw − c at `start`, whose sum is 1, and `scale` is the size of its terms. `rough` stops early. */
  minimize(start: Float64Array, gradient: Float64Array, scale: number, rough: boolean): Float64Array {
    const { free } = this;
    const residual = this.gather(gradient).map((slope) => -slope);
    this.removeMultiplier(residual);
    const tolerance = Math.max(
      FINE_TOLERANCE * scale,
      rough ? ROUGH_REDUCTION * largestMagnitude(residual) : 0,
    );
    const point = start.slice();
    const direction = new Float64Array(free.length);
    let previous = Infinity;

    for (let count = 0; count < 50 + 4 * free.length && largestMagnitude(residual) > tolerance; count++) {
      const preconditioned = this.precondition(residual);
      const residualNorm = dot(residual, preconditioned);
      if (!(residualNorm > 0)) break;
      for (let a = 0; a < free.length; a++)
        direction[a] = preconditioned[a] + (residualNorm / previous) * direction[a];
      previous = residualNorm;
      const product = this.gather(this.form.apply(this.scatter(direction)));
      const length = residualNorm / dot(direction, product);
      for (let a = 0; a < free.length; a++) {
        point[free[a]] += length * direction[a];
        residual[a] -= length * product[a];
      }
      this.removeMultiplier(residual);
    }

    // What rounding has taken from the sum goes back where it changes the gradient least.
    const share = (1 - sum(point)) / sum(this.preconditionedOnes);
    for (let a = 0; a < free.length; a++) point[free[a]] += share * this.preconditionedOnes[a];
    return point;
  }

  /** The multiplier of the sum: the level that the free variables' gradient shares at a minimum. */
  multiplier(gradient: Float64Array): number {
    return dot(this.preconditionedOnes, this.gather(gradient)) / sum(this.preconditionedOnes);
  }

  private removeMultiplier(residual: Float64Array): void {
    const level = dot(this.preconditionedOnes, residual) / sum(this.preconditionedOnes);
    for (let a = 0; a < residual.length; a++) residual[a] -= level;
  }

  private gather(all: Float64Array): Float64Array {
    const some = new Float64Array(this.free.length);
    for (let a = 0; a < some.length; a++) some[a] = all[this.free[a]];
    return some;
  }

  private scatter(some: Float64Array): Float64Array {
    const all = new Float64Array(this.form.size);
    for (let a = 0; a < some.length; a++) all[this.free[a]] = some[a];
    return all;
  }
}
