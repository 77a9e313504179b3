import { owned, zeros } from '../linalg/allocate';
import { choleskyInPlace, choleskyLogDet, choleskySolve } from '../linalg/factors';
import {
  addToDiagonal,
  lowerGram,
  multiplyTransposed,
  transpose,
  transposeMultiply,
} from '../linalg/matrices';
import { combine, filled, over, sum, times } from '../linalg/vectors';
import { columnMoments } from '../series/moments';
import { pickColumns } from '../series/shape';
import type { Noise } from '../statistics/random';
import { CovarianceForm } from './covariance';

/**
 * D (I + W'W) D: a diagonal matrix plus one of rank R. D holds N deviations, and W is R × N. By Woodbury's
 * identity, a solve needs only the factor of the R × R matrix I + W W'.
 */
export class LowRankCovariance extends CovarianceForm {
  readonly factored = true;
  readonly #deviations: Float64Array;
  readonly #loadings: Float64Array;
  readonly #rank: number;
  #factor: Float64Array | undefined;

  constructor(deviations: Float64Array, loadings: Float64Array) {
    super(deviations.length);
    this.#deviations = deviations;
    this.#loadings = loadings.length > 0 ? loadings : zeros(this.size);
    this.#rank = this.#loadings.length / this.size;
  }

  apply(vectors: Float64Array): Float64Array {
    const scaled = times(vectors, this.#deviations);
    return times(combine(1, scaled, 1, this.#expand(this.#project(scaled))), this.#deviations);
  }

  applyInverse(vectors: Float64Array): Float64Array {
    const scaled = over(vectors, this.#deviations);
    const explained = this.#expand(choleskySolve(this.#innerFactor(), this.#project(scaled)));
    return over(combine(1, scaled, -1, explained), this.#deviations);
  }

  block(entries: Int32Array): Float64Array {
    const whole = entries.length === this.size && entries.every((entry, i) => entry === i);
    const order = whole ? null : entries;
    const products = lowerGram(pickColumns(this.#loadings, order, this.size), 'columns', entries.length);
    const deviations = pickColumns(this.#deviations, order, this.size);
    for (let i = 0, n = entries.length; i < n; i++) {
      products[i * n + i] += 1;
      for (let j = 0; j <= i; j++) products[j * n + i] = products[i * n + j] *= deviations[i] * deviations[j];
    }
    return owned(products);
  }

  diagonal(): Float64Array {
    const { meanSquares } = columnMoments(this.#loadings, this.size);
    return this.#deviations.map((deviation, i) => deviation * deviation * (1 + this.#rank * meanSquares[i]));
  }

  logDet(): number {
    return 2 * sum(this.#deviations.map(Math.log)) + choleskyLogDet(this.#innerFactor());
  }

  override draw(noise: Noise, count: number): Float64Array {
    const common = this.#expand(noise(count * this.#rank));
    return times(combine(1, noise(count * this.size), 1, common), this.#deviations);
  }

  subset(entries: Int32Array): LowRankCovariance {
    return new LowRankCovariance(
      pickColumns(this.#deviations, entries, this.size),
      pickColumns(this.#loadings, entries, this.size),
    );
  }

  protected override ownFootprint(): number {
    return this.#rank * (this.size + this.#rank);
  }

  /** The product W v, for each vector of N numbers. */
  #project(vectors: Float64Array): Float64Array {
    return multiplyTransposed(vectors, this.#loadings, this.size);
  }

  /** The product W'v, for each vector of R numbers. */
  #expand(vectors: Float64Array): Float64Array {
    return vectors.length === this.#rank
      ? transposeMultiply(this.#loadings, vectors, this.#rank)
      : transposeMultiply(transpose(vectors, this.#rank), this.#loadings, this.#rank);
  }

  #innerFactor(): Float64Array {
    return (this.#factor ??= choleskyInPlace(
      addToDiagonal(lowerGram(this.#loadings, 'rows', this.#rank), filled(this.#rank, 1)),
    ));
  }
}

/** A solve costs N R² + R³ / 3 in the low-rank form, and R N² + N³ / 3 in the dense one. */
export function isCheaperDense(size: number, rank: number): boolean {
  return rank >= size;
}
