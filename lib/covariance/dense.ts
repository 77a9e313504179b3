import { owned, zeros } from '../linalg/allocate';
import { cholesky, choleskyLogDet, choleskySolve } from '../linalg/factors';
import { diagonalOf, multiplyTransposed, sideOf } from '../linalg/matrices';
import { native } from '../linalg/native';
import type { Noise } from '../statistics/random';
import { CovarianceForm } from './covariance';

/** The matrix's Cholesky factor, found at the first call. Covariances of one matrix can share it. */
export function factorOnDemand(matrix: Float64Array): () => Float64Array {
  let factor: Float64Array | undefined;
  return () => (factor ??= cholesky(matrix));
}

/** A stored N × N matrix, factorised once and only when a solve needs it. */
export class DenseCovariance extends CovarianceForm {
  readonly factored = false;
  readonly #matrix: Float64Array;
  readonly #factor: () => Float64Array;

  constructor(matrix: Float64Array, factor = factorOnDemand(matrix)) {
    super(sideOf(matrix));
    this.#matrix = matrix;
    this.#factor = factor;
  }

  apply(vectors: Float64Array): Float64Array {
    const out = zeros(vectors.length);
    if (vectors.length === this.size) native().multiply(this.#matrix, false, vectors, false, this.size, out);
    else native().multiply(vectors, false, this.#matrix, false, this.size, out);
    return out;
  }

  applyInverse(vectors: Float64Array): Float64Array {
    return choleskySolve(this.#factor(), vectors);
  }

  block(entries: Int32Array): Float64Array {
    const matrix = this.#matrix;
    const count = entries.length;
    const out = new Float64Array(count * count);
    for (let i = 0; i < count; i++) {
      const row = entries[i] * this.size;
      for (let j = 0; j < count; j++) out[i * count + j] = matrix[row + entries[j]];
    }
    return out;
  }

  diagonal(): Float64Array {
    return owned(diagonalOf(this.#matrix));
  }

  logDet(): number {
    return choleskyLogDet(this.#factor());
  }

  override draw(noise: Noise, count: number): Float64Array {
    return multiplyTransposed(noise(count * this.size), this.#factor(), this.size);
  }

  override toDense(): Float64Array {
    return this.#matrix.slice();
  }
}
