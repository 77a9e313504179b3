import {
  cholesky,
  choleskyInverse,
  choleskyLogDet,
  kroneckerMultiply,
  over,
  sideOf,
  squareRoots,
  sum,
  times,
} from '../algebra';
import { entryCount, type Shape } from '../series/shape';
import { CovarianceForm } from './covariance';

/** D (⊗ R_k) D, with D² the variances and each R_k a correlation matrix. */
export class KroneckerCovariance extends CovarianceForm {
  readonly factored = true;
  readonly #shape: Shape;
  readonly #correlations: readonly Float64Array[];
  readonly #variances: Float64Array;
  readonly #deviations: Float64Array;
  #factors: Float64Array[] | undefined;
  #inverses: Float64Array[] | undefined;

  constructor(correlations: readonly Float64Array[], variances: Float64Array) {
    super(variances.length);
    this.#shape = correlations.map(sideOf);
    this.#correlations = correlations;
    this.#variances = variances;
    this.#deviations = squareRoots(variances);
  }

  apply(vectors: Float64Array): Float64Array {
    const scaled = times(vectors, this.#deviations);
    return times(kroneckerMultiply(this.#shape, this.#correlations, scaled), this.#deviations);
  }

  applyInverse(vectors: Float64Array): Float64Array {
    this.#inverses ??= this.factors().map(choleskyInverse);
    const scaled = over(vectors, this.#deviations);
    return over(kroneckerMultiply(this.#shape, this.#inverses, scaled), this.#deviations);
  }

  block(entries: Int32Array): Float64Array {
    const count = entries.length;
    const deviations = Float64Array.from(entries, (entry) => this.#deviations[entry]);
    const out = new Float64Array(count * count);
    for (let i = 0; i < count; i++)
      for (let j = 0; j < count; j++) out[i * count + j] = deviations[i] * deviations[j];
    this.#correlations.forEach((correlation, k) => {
      const size = this.#shape[k];
      const inner = entryCount(this.#shape.slice(k + 1));
      const labels = entries.map((entry) => Math.floor(entry / inner) % size);
      for (let i = 0; i < count; i++) {
        const row = labels[i] * size;
        for (let j = 0; j < count; j++) out[i * count + j] *= correlation[row + labels[j]];
      }
    });
    for (let i = 0; i < count; i++) out[i * count + i] = this.#variances[entries[i]];
    return out;
  }

  diagonal(): Float64Array {
    return this.#variances.slice();
  }

  logDet(): number {
    const modeTerms = this.factors().map(
      (factor, k) => (this.size / this.#shape[k]) * choleskyLogDet(factor),
    );
    return sum(this.#variances.map(Math.log)) + sum(modeTerms);
  }

  private factors(): Float64Array[] {
    return (this.#factors ??= this.#correlations.map(cholesky));
  }
}
