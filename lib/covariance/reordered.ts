import { owned } from '../linalg/allocate';
import { pickColumns } from '../series/shape';
import type { Noise } from '../statistics/random';
import { CovarianceForm } from './covariance';

export interface Reordering {
  /** For each position in the working order, the user's asset. */
  readonly toWorking: Int32Array;
  /** For each of the user's assets, its position in the working order. */
  readonly toOriginal: Int32Array;
}

/** A covariance of reordered assets, seen in the user's order. */
export class ReorderedCovariance extends CovarianceForm {
  readonly factored: boolean;
  readonly #inner: CovarianceForm;
  readonly #order: Reordering;

  constructor(inner: CovarianceForm, order: Reordering) {
    super(inner.size);
    this.factored = inner.factored;
    this.#inner = inner;
    this.#order = order;
  }

  apply(vectors: Float64Array): Float64Array {
    return pickColumns(
      this.#inner.apply(pickColumns(vectors, this.#order.toWorking)),
      this.#order.toOriginal,
    );
  }

  applyInverse(vectors: Float64Array): Float64Array {
    return pickColumns(
      this.#inner.applyInverse(pickColumns(vectors, this.#order.toWorking)),
      this.#order.toOriginal,
    );
  }

  block(entries: Int32Array): Float64Array {
    return this.#inner.block(entries.map((entry) => this.#order.toOriginal[entry]));
  }

  diagonal(): Float64Array {
    return owned(pickColumns(this.#inner.diagonal(), this.#order.toOriginal));
  }

  override draw(noise: Noise, count: number): Float64Array {
    return pickColumns(this.#inner.draw(noise, count), this.#order.toOriginal);
  }

  logDet(): number {
    return this.#inner.logDet();
  }
}
