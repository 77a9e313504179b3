// Minimises a quadratic along some segments, one for each free variable, while some rows keep their values.
import { zeros } from '../linalg/allocate';
import { choleskyInPlace, choleskySolve } from '../linalg/factors';
import { multiplyTransposed, transposeMultiply } from '../linalg/matrices';
import { combine, dot, filled, largestMagnitude, scaled } from '../linalg/vectors';
import { checkAbort } from '../parallel/job';
import { pickColumns, spreadColumns } from '../series/shape';
import type { Product, QuadraticForm } from './program';
import { rowBasis } from './row-basis';
import type { Segments } from './segments';

// A block of up to this many times √size rows factorises in the time of some thirty products.
const DIRECT_ROWS = 8;
const ROUGH_REDUCTION = 0.1;

/** Products with H's rows and columns `entries`, and with a preconditioner M for them. */
function productsOn(
  form: QuadraticForm,
  entries: Int32Array,
): { multiply: Product; precondition: Product; isExact: boolean } {
  const [{ size }, count] = [form, entries.length];
  const face = count === size ? form : form.face?.(entries);
  if (face)
    return {
      multiply: (vectors) => face.apply(vectors),
      precondition: (vectors) => face.applyInverse(vectors),
      isExact: true,
    };
  const multiply: Product = (vectors) =>
    pickColumns(form.apply(spreadColumns(vectors, entries, size)), entries, size);
  if (form.factored && count > DIRECT_ROWS * Math.sqrt(size)) {
    const precondition: Product = (vectors) =>
      pickColumns(form.applyInverse(spreadColumns(vectors, entries, size)), entries, size);
    return { multiply, precondition, isExact: false };
  }
  const factor = choleskyInPlace(form.block(entries));
  return { multiply, precondition: (vectors) => choleskySolve(factor, vectors), isExact: true };
}

/** Conjugate gradients, projected so that the rows stay as they are. With an exact preconditioner M it takes one step. */
export class FaceSolver {
  /** Whether M is the face's own matrix, so that no solve is rough. */
  readonly isExact: boolean;
  readonly #multiply: Product;
  readonly #precondition: Product;
  /** The held rows that are linearly independent. */
  readonly #basis: number[];
  /** The matrices A and A M⁻¹, each rows × segments. */
  readonly #rows: Float64Array;
  readonly #solvedRows: Float64Array;
  /** The Cholesky factor of A M⁻¹ A'. */
  readonly #factor: Float64Array;

  constructor(
    form: QuadraticForm,
    private readonly segments: Segments,
    heldRows: readonly number[],
    rowCount: number,
  ) {
    const { count, entries } = segments;
    ({
      multiply: this.#multiply,
      precondition: this.#precondition,
      isExact: this.isExact,
    } = productsOn(form, entries));
    const { independent } = rowBasis(segments.gram(heldRows, filled(count, 1)), heldRows.length);
    this.#basis = independent.map((place) => heldRows[place]);
    this.#rows = zeros(this.#basis.length * count);
    this.#basis.forEach((row, a) =>
      segments.slopes(zeros(rowCount).fill(1, row, row + 1), this.#rows.subarray(a * count, (a + 1) * count)),
    );
    const isFree = this.#basis.length === 0;
    this.#solvedRows = isFree ? this.#rows : this.#precondition(this.#rows);
    this.#factor = isFree
      ? this.#rows
      : choleskyInPlace(multiplyTransposed(this.#rows, this.#solvedRows, count));
  }

  /**
   * The step to the minimum, from a point where the value has these `slopes` along the segments, and where rounding
   * has left each row some `shortfall`. It ends when no slope is above the `tolerance`, or sooner if it is `rough`.
   */
  minimize(slopes: Float64Array, shortfalls: Float64Array, tolerance: number, rough: boolean): Float64Array {
    const { count } = this.segments;
    // The multipliers are removed twice, since ones that are far larger than the residual leave their rounding in it.
    let residual = this.#withoutMultipliers(this.#withoutMultipliers(scaled(slopes, -1)));
    const enough = Math.max(
      tolerance,
      rough && !this.isExact ? ROUGH_REDUCTION * largestMagnitude(residual) : 0,
    );
    let [step, direction, previous] = [zeros(count), zeros(count), Infinity];

    for (
      let left = 4 * (count - this.#basis.length);
      left > 0 && largestMagnitude(residual) > enough;
      left--
    ) {
      checkAbort();
      const preconditioned = this.#precondition(residual);
      const residualNorm = dot(residual, preconditioned);
      if (!(residualNorm > 0)) break;
      direction = combine(1, preconditioned, residualNorm / previous, direction);
      previous = residualNorm;
      const product = this.#multiply(direction);
      const length = residualNorm / dot(direction, product);
      step = combine(1, step, length, direction);
      residual = this.#withoutMultipliers(combine(1, residual, -length, product));
    }

    if (this.#basis.length === 0) return step;
    // What rounding has taken from the rows goes back where it changes the gradient least.
    const changes = this.segments.rowChanges(step);
    const lacking = Float64Array.from(this.#basis, (row) => shortfalls[row] - changes[row]);
    return combine(
      1,
      step,
      1,
      transposeMultiply(this.#solvedRows, choleskySolve(this.#factor, lacking), lacking.length),
    );
  }

  #withoutMultipliers(residual: Float64Array): Float64Array {
    if (this.#basis.length === 0) return residual;
    const multipliers = choleskySolve(
      this.#factor,
      multiplyTransposed(residual, this.#solvedRows, residual.length),
    );
    return combine(1, residual, -1, transposeMultiply(this.#rows, multipliers, multipliers.length));
  }
}
