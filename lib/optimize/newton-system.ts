// The linear system of an interior-point step, reduced to one solve by H plus a diagonal and one with a row for each
// limit. A variable's segments share its curvature in H, so they are first merged into one.
import { zeros } from '../linalg/allocate';
import { choleskyInPlace, choleskySolve, semidefiniteRoot } from '../linalg/factors';
import { addToDiagonal, multiplyTransposed, transposeMultiply } from '../linalg/matrices';
import { combine } from '../linalg/vectors';
import { DISTANCE, NORM, type Polytope, TOTAL } from './polytope';
import type { Product, QuadraticForm } from './program';
import type { Segments } from './segments';

// A block of this many rows factorises in a tenth of a second.
const LARGEST_BLOCK = 2000;

export function canShift(form: QuadraticForm): boolean {
  return form.face !== undefined || !form.factored || form.size <= LARGEST_BLOCK;
}

export class NewtonSystem {
  /** The variables that have a segment, and where the segments of each begin. */
  readonly #variables: Int32Array;
  readonly #firsts: Int32Array;
  /** Rows × variables: each row's coefficients, averaged over a variable's segments by their shares. */
  readonly #merged: Float64Array;
  readonly #shares: Float64Array;
  #block: Float64Array | undefined;
  #gives: Float64Array = zeros(0);
  #solve: Product = (vectors) => vectors;
  #solvedRows: Float64Array = zeros(0);
  #factor: Float64Array = zeros(0);

  constructor(
    private readonly form: QuadraticForm,
    { firstSums, sumRows, coefficients, limits }: Polytope,
    private readonly segments: Segments,
  ) {
    const { entries, count } = segments;
    const firsts = [...entries.keys()].filter((j) => j === 0 || entries[j] !== entries[j - 1]);
    this.#variables = Int32Array.from(firsts, (j) => entries[j]);
    this.#firsts = Int32Array.from([...firsts, count]);
    this.#shares = zeros(count);
    const width = firsts.length;
    this.#merged = zeros(limits.lower.length * width).fill(1, TOTAL * width, (TOTAL + 1) * width);
    this.#variables.forEach((i, a) => {
      for (let at = firstSums[i]; at < firstSums[i + 1]; at++)
        this.#merged[sumRows[at] * width + a] = coefficients[at];
    });
  }

  /**
   * Factorises the system, and returns false if it is singular. `gives` is the inverse of the barrier's curvature, for
   * each segment and then for each row.
   */
  factorize(gives: Float64Array): boolean {
    const { count, normSigns, distanceSigns } = this.segments;
    const [firsts, shares, merged, width] = [
      this.#firsts,
      this.#shares,
      this.#merged,
      this.#variables.length,
    ];
    const shift = zeros(width);
    let [ofNorm, ofBoth, ofDistance] = [0, 0, 0];
    for (let a = 0; a < width; a++) {
      let [total, norm, distance] = [0, 0, 0];
      for (let j = firsts[a]; j < firsts[a + 1]; j++) total += gives[j];
      for (let j = firsts[a]; j < firsts[a + 1]; j++) {
        shares[j] = gives[j] / total;
        norm += shares[j] * normSigns[j];
        distance += shares[j] * distanceSigns[j];
        // Two segments can move against each other, which changes only the rows that bend between them.
        for (let k = firsts[a]; k < j; k++) {
          const [byNorm, byDistance] = [normSigns[j] - normSigns[k], distanceSigns[j] - distanceSigns[k]];
          ofNorm += gives[k] * shares[j] * byNorm * byNorm;
          ofBoth += gives[k] * shares[j] * byNorm * byDistance;
          ofDistance += gives[k] * shares[j] * byDistance * byDistance;
        }
      }
      shift[a] = 1 / total;
      merged[NORM * width + a] = norm;
      merged[DISTANCE * width + a] = distance;
    }
    this.#gives = gives;
    this.#solve = this.#shifted(shift);
    this.#solvedRows = this.#solve(merged);
    const [matrix, side] = [multiplyTransposed(merged, this.#solvedRows, width), gives.length - count];
    matrix[NORM * side + NORM] += ofNorm;
    matrix[DISTANCE * side + DISTANCE] += ofDistance;
    matrix[NORM * side + DISTANCE] = matrix[DISTANCE * side + NORM] += ofBoth;
    for (let row = 0; row < side; row++) {
      const at = row * side + row;
      // A row with no limit has an infinite give, and so keeps a multiplier of 0.
      matrix[at] = Math.min(matrix[at] + gives[count + row], Number.MAX_VALUE) || 1;
    }
    const factor = semidefiniteRoot(matrix);
    this.#factor = factor ?? this.#factor;
    return factor !== null;
  }

  /** Solves (H + barrier) step + A' multipliers = `pulls`, with A step − give · multipliers = `shortfalls`. */
  solve(pulls: Float64Array, shortfalls: Float64Array): { step: Float64Array; multipliers: Float64Array } {
    const { segments } = this;
    const alone = this.#solve(this.#averaged(pulls));
    const excesses = combine(1, segments.rowChanges(this.#spread(alone, pulls)), -1, shortfalls);
    const multipliers = choleskySolve(this.#factor, excesses);
    const moves = combine(1, alone, -1, transposeMultiply(this.#solvedRows, multipliers, multipliers.length));
    return { step: this.#spread(moves, combine(1, pulls, -1, segments.slopes(multipliers))), multipliers };
  }

  #averaged(pulls: Float64Array): Float64Array {
    const [firsts, out] = [this.#firsts, zeros(this.#variables.length)];
    for (let a = 0; a < out.length; a++)
      for (let j = firsts[a]; j < firsts[a + 1]; j++) out[a] += this.#shares[j] * pulls[j];
    return out;
  }

  /** Spreads each variable's move into a step for each of its segments. */
  #spread(moves: Float64Array, pulls: Float64Array): Float64Array {
    const [firsts, shares, step] = [this.#firsts, this.#shares, zeros(pulls.length)];
    for (let a = 0; a < moves.length; a++) {
      for (let j = firsts[a]; j < firsts[a + 1]; j++) {
        step[j] = shares[j] * moves[a];
        for (let k = firsts[a]; k < j; k++) {
          const exchange = this.#gives[k] * shares[j] * (pulls[j] - pulls[k]);
          step[j] += exchange;
          step[k] -= exchange;
        }
      }
    }
    return step;
  }

  #shifted(shift: Float64Array): Product {
    const face = this.form.face?.(this.#variables, shift);
    if (face) return (vectors) => face.applyInverse(vectors);
    this.#block ??= this.form.block(this.#variables);
    const factor = choleskyInPlace(addToDiagonal(this.#block.slice(), shift));
    return (vectors) => choleskySolve(factor, vectors);
  }
}
