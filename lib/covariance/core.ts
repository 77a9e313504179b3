import { owned } from '../linalg/allocate';
import { type Eigensystem, matrixPower, symmetricEigen } from '../linalg/factors';
import { diagonalOf, scaleBothSides, symmetrize, transpose } from '../linalg/matrices';
import { kroneckerMultiply } from '../linalg/tensors';
import { over, squareRoots, sum, times } from '../linalg/vectors';
import type { Shape } from '../series/shape';
import type { Noise } from '../statistics/random';
import { CovarianceForm } from './covariance';
import { DenseCovariance } from './dense';

/** The covariance D L Ω L D, with L = ⊗ R_k^(1/2). Ω keeps its factor between forecasts, so a solve costs O(N²). */
export class CoreCovariance extends CovarianceForm {
  readonly factored = false;
  readonly #shape: Shape;
  readonly #systems: Eigensystem[];
  readonly #deviations: Float64Array;
  readonly #core: DenseCovariance;
  #roots: Float64Array[] | undefined;
  #inverseRoots: Float64Array[] | undefined;
  #dense: DenseCovariance | undefined;

  constructor(correlations: readonly Float64Array[], variances: Float64Array, core: DenseCovariance) {
    super(variances.length);
    this.#systems = correlations.map(symmetricEigen);
    this.#shape = this.#systems.map(({ values }) => values.length);
    this.#deviations = squareRoots(variances);
    this.#core = core;
  }

  apply(vectors: Float64Array): Float64Array {
    const inner = this.#core.apply(this.#byRoots(times(vectors, this.#deviations)));
    return times(this.#byRoots(inner), this.#deviations);
  }

  applyInverse(vectors: Float64Array): Float64Array {
    const inverseRoots = (this.#inverseRoots ??= this.#systems.map((system) => matrixPower(system, -0.5)));
    const whitened = kroneckerMultiply(this.#shape, inverseRoots, over(vectors, this.#deviations));
    return over(
      kroneckerMultiply(this.#shape, inverseRoots, this.#core.applyInverse(whitened)),
      this.#deviations,
    );
  }

  block(entries: Int32Array): Float64Array {
    this.#dense ??= new DenseCovariance(this.toDense());
    return this.#dense.block(entries);
  }

  diagonal(): Float64Array {
    return owned(diagonalOf(this.toDense()));
  }

  logDet(): number {
    const modeTerms = this.#systems.map(
      ({ values }) => (this.size / values.length) * sum(values.map(Math.log)),
    );
    return 2 * sum(this.#deviations.map(Math.log)) + sum(modeTerms) + this.#core.logDet();
  }

  override draw(noise: Noise, count: number): Float64Array {
    return times(this.#byRoots(this.#core.draw(noise, count)), this.#deviations);
  }

  override toDense(): Float64Array {
    const coloured = this.#byRoots(transpose(this.#byRoots(this.#core.toDense())));
    return owned(scaleBothSides(symmetrize(coloured), this.#deviations));
  }

  #byRoots(vectors: Float64Array): Float64Array {
    this.#roots ??= this.#systems.map((system) => matrixPower(system, 0.5));
    return kroneckerMultiply(this.#shape, this.#roots, vectors);
  }
}
