import { cholesky, choleskyInverse, choleskyLogDet } from '../linalg/factors';
import { scaleBothSides, sideOf } from '../linalg/matrices';
import { kroneckerMultiply, outerProduct } from '../linalg/tensors';
import { over, scaled, squareRoots, sum, times } from '../linalg/vectors';
import { entryCount, type Shape } from '../series/shape';
import type { Noise } from '../statistics/random';
import { CovarianceForm } from './covariance';
import { DenseCovariance } from './dense';

/** The covariance D (⊗ R_k) D, where D² holds the variances and each R_k is a correlation matrix. */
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
    this.#inverses ??= this.#choleskyFactors().map(choleskyInverse);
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
    const modeTerms = this.#choleskyFactors().map(
      (factor, k) => (this.size / this.#shape[k]) * choleskyLogDet(factor),
    );
    return sum(this.#variances.map(Math.log)) + sum(modeTerms);
  }

  override draw(noise: Noise, count: number): Float64Array {
    return times(
      kroneckerMultiply(this.#shape, this.#choleskyFactors(), noise(count * this.size)),
      this.#deviations,
    );
  }

  #choleskyFactors(): Float64Array[] {
    return (this.#factors ??= this.#correlations.map(cholesky));
  }
}

/** Makes the covariance D (⊗ R_k) D. With one mode there is no structure to use, so the matrix is stored. */
export function kroneckerForm(
  correlations: readonly Float64Array[],
  variances: Float64Array,
): CovarianceForm {
  return correlations.length > 1
    ? new KroneckerCovariance(correlations, variances)
    : new DenseCovariance(scaleBothSides(correlations[0], squareRoots(variances)));
}

/** The N variances y ⊗_k (s_k / y). `modeVariances[k]` is s_k: the total variance y, split among mode k's labels. */
export function separableVariances(modeVariances: readonly Float64Array[]): Float64Array {
  const total = sum(modeVariances[0]);
  return outerProduct(
    modeVariances.map((variances, k) => (k === 0 ? variances : scaled(variances, 1 / total))),
  );
}
