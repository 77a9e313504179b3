import { owned, zeros } from '../linalg/allocate';
import type { Exposures } from '../linalg/exposures';
import { choleskyInPlace, choleskyLogDet, choleskySolve } from '../linalg/factors';
import {
  addToDiagonal,
  diagonalOf,
  lowerGram,
  multiply,
  multiplyTransposed,
  stacked,
  symmetrize,
  transpose,
  transposeMultiply,
} from '../linalg/matrices';
import { combine, filled, largestMagnitude, over, squareRoots, times } from '../linalg/vectors';
import { pickColumns, rowOf } from '../series/shape';
import type { Noise } from '../statistics/random';
import { CovarianceForm, type FactorModel } from './covariance';
import { DenseCovariance } from './dense';

// Woodbury's identity loses as many digits as the factors' variance has over the specific. Above this ratio, a solve
// is refined to win them back.
const REFINED_ABOVE = 1e5;

/**
 * A factor model with B = diag(scales) · loadings and F = root · root'. The forecasts of one fit, and all their
 * subsets, share one table of loadings. By Woodbury's identity a solve needs only a K × K factorisation.
 */
export class FactorCovariance extends CovarianceForm {
  readonly factored = true;
  readonly #loadings: Exposures;
  readonly #scales: Float64Array;
  readonly #root: Float64Array;
  readonly #specific: Float64Array;
  #inner: { readonly factor: Float64Array; readonly refines: boolean } | undefined;

  constructor(loadings: Exposures, scales: Float64Array, root: Float64Array, specific: Float64Array) {
    super(specific.length);
    this.#loadings = loadings;
    this.#scales = scales;
    this.#root = root;
    this.#specific = specific;
  }

  apply(vectors: Float64Array): Float64Array {
    return this.#forEach(vectors, (vector) => {
      const out = this.#expand(this.#project(vector));
      for (let i = 0; i < out.length; i++) out[i] += this.#specific[i] * vector[i];
      return out;
    });
  }

  applyInverse(vectors: Float64Array): Float64Array {
    return this.#forEach(vectors, (vector) => {
      const solved = this.#solve(vector);
      if (!this.#innerFactor().refines) return solved;
      return combine(1, solved, 1, this.#solve(combine(1, vector, -1, this.apply(solved))));
    });
  }

  block(entries: Int32Array): Float64Array {
    const { factors } = this.#loadings;
    const pick = (values: Float64Array): Float64Array => pickColumns(values, entries, this.size);
    const exposures = this.#loadings.subset(entries).scaledRows(pick(this.#scales));
    const whitened = multiplyTransposed(exposures, transpose(this.#root), factors);
    return owned(
      addToDiagonal(symmetrize(lowerGram(whitened, 'rows', entries.length)), pick(this.#specific)),
    );
  }

  diagonal(): Float64Array {
    const out = owned(this.#loadings.quadraticForms(this.#factorCovariance()));
    for (let i = 0; i < out.length; i++) out[i] = this.#scales[i] ** 2 * out[i] + this.#specific[i];
    return out;
  }

  logDet(): number {
    let total = choleskyLogDet(this.#innerFactor().factor);
    for (const variance of this.#specific) total += Math.log(variance);
    return total;
  }

  /** `leadingOf` gives the first whitened factors of each draw, where those are drawn already. */
  override draw(noise: Noise, count: number, leadingOf?: (draw: number) => Float64Array): Float64Array {
    const out = times(noise(count * this.size), squareRoots(this.#specific));
    for (let row = 0; row < out.length; row += this.size) {
      const factors = noise(this.#loadings.factors);
      if (leadingOf) factors.set(leadingOf(row / this.size));
      const common = this.#expand(factors);
      for (let i = 0; i < this.size; i++) out[row + i] += common[i];
    }
    return out;
  }

  override get specific(): Float64Array {
    return this.#specific.slice();
  }

  /**
   * The model in copies, which the caller may change. B is made when it is first read, since it is as large as the
   * model.
   */
  override factorModel(): FactorModel {
    let exposures: Float64Array | undefined;
    const make = (): Float64Array => (exposures ??= this.#loadings.scaledRows(this.#scales));
    return {
      get exposures() {
        return make();
      },
      covariance: owned(this.#factorCovariance()),
      specific: this.#specific.slice(),
    };
  }

  /** The covariance of some assets, with `shift` added to their specific variances. */
  subset(entries: Int32Array, shift = zeros(entries.length)): FactorCovariance {
    const pick = (values: Float64Array): Float64Array => pickColumns(values, entries, this.size);
    const specific = combine(1, pick(this.#specific), 1, shift);
    return new FactorCovariance(this.#loadings.subset(entries), pick(this.#scales), this.#root, specific);
  }

  /** The solver's form for these assets. With no more of them than factors, their own matrix is the cheaper. */
  face(entries: Int32Array, shift = zeros(entries.length)): CovarianceForm {
    return entries.length > this.#loadings.factors
      ? this.subset(entries, shift)
      : new DenseCovariance(addToDiagonal(this.block(entries), shift));
  }

  #forEach(vectors: Float64Array, work: (vector: Float64Array) => Float64Array): Float64Array {
    const count = vectors.length / this.size;
    if (count === 1) return work(vectors);
    if (count === 0) return zeros(0);
    return stacked(Array.from({ length: count }, (_, i) => work(rowOf(vectors, i, this.size))));
  }

  /** The product root' B' v. */
  #project(vector: Float64Array): Float64Array {
    const loadings = this.#loadings;
    return transposeMultiply(this.#root, loadings.sumRows(times(vector, this.#scales)), loadings.factors);
  }

  /** The product B root v. */
  #expand(vector: Float64Array): Float64Array {
    const out = this.#loadings.dotRows(multiply(this.#root, vector));
    for (let i = 0; i < out.length; i++) out[i] *= this.#scales[i];
    return out;
  }

  #solve(vector: Float64Array): Float64Array {
    const specific = this.#specific;
    const out = this.#expand(
      choleskySolve(this.#innerFactor().factor, this.#project(over(vector, specific))),
    );
    for (let i = 0; i < out.length; i++) out[i] = (vector[i] - out[i]) / specific[i];
    return out;
  }

  #factorCovariance(): Float64Array {
    return symmetrize(multiplyTransposed(this.#root, this.#root, this.#loadings.factors));
  }

  /** The Cholesky factor of I + root' B' diag(d)⁻¹ B root. */
  #innerFactor(): { factor: Float64Array; refines: boolean } {
    if (this.#inner) return this.#inner;
    const [loadings, scales, specific, root] = [this.#loadings, this.#scales, this.#specific, this.#root];
    const weights = zeros(this.size);
    for (let i = 0; i < weights.length; i++) weights[i] = (scales[i] * scales[i]) / specific[i];
    const inner = transposeMultiply(
      root,
      multiply(loadings.sumOuterProducts(weights), root),
      loadings.factors,
    );
    const refines = largestMagnitude(diagonalOf(inner)) > REFINED_ABOVE;
    const factor = choleskyInPlace(addToDiagonal(inner, filled(loadings.factors, 1)));
    return (this.#inner = { factor, refines });
  }
}
