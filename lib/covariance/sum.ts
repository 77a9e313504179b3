// The covariance of the sum of several periods' returns, which are uncorrelated.
import { checkLimit, LIMITS } from '../base/limits';
import { owned } from '../linalg/allocate';
import { combine } from '../linalg/vectors';
import { CovarianceForm } from './covariance';
import { DenseCovariance } from './dense';

export interface Terms {
  readonly count: number;
  /**
   * The covariance of each period from 1 to `count`. Each pass makes them again, since together they may not fit in
   * memory.
   */
  readonly at: (date: number) => CovarianceForm;
  /** The sum's product with one vector, where there is a quicker way than term by term. */
  readonly multiply?: (vector: Float64Array) => Float64Array;
}

/**
 * A sum of covariances. Products keep the terms' structure, but the sum has none, so all else needs the N × N matrix.
 */
export class SumCovariance extends CovarianceForm {
  readonly factored = false;
  readonly #first: CovarianceForm;
  readonly #terms: Terms;
  #dense: DenseCovariance | undefined;

  constructor(terms: Terms) {
    const first = terms.at(1);
    super(first.size);
    this.#first = first;
    this.#terms = terms;
    // A method's allowance is known only for one period, so the sum is raised in the first period's proportion.
    if (first.allowance) this.withAllowance((_, weights, variance) => variance * first.inflation(weights));
  }

  apply(vectors: Float64Array): Float64Array {
    if (this.#first instanceof DenseCovariance) return this.#whole().apply(vectors);
    const { multiply } = this.#terms;
    return multiply && vectors.length === this.size
      ? multiply(vectors)
      : this.#summed((term) => term.apply(vectors));
  }

  applyInverse(vectors: Float64Array): Float64Array {
    return this.#whole().applyInverse(vectors);
  }

  block(entries: Int32Array): Float64Array {
    return this.#whole().block(entries);
  }

  diagonal(): Float64Array {
    return owned(this.#summed((term) => term.diagonal()));
  }

  logDet(): number {
    return this.#whole().logDet();
  }

  override forSolver(): CovarianceForm {
    return this.size > LIMITS.denseSize ? this : this.#whole().withAllowance(this.allowance);
  }

  protected override ownFootprint(): number {
    return this.#first.footprint() + (this.#dense?.footprint() ?? 0);
  }

  /** The sum of a subset of each term, for `subsetOf`. */
  subset(subsetOfTerm: (term: CovarianceForm) => CovarianceForm): SumCovariance {
    const { count, at } = this.#terms;
    return new SumCovariance({ count, at: (date) => subsetOfTerm(date === 1 ? this.#first : at(date)) });
  }

  #whole(): DenseCovariance {
    checkLimit(
      this.size,
      LIMITS.denseSize,
      'rows',
      'The matrix of a cumulative forecast',
      'Use the method factor, whose sum needs no N×N matrix, or only multiply(), diagonal() and portfolioRisk.',
    );
    return (this.#dense ??= new DenseCovariance(this.#summed((term) => term.toDense())));
  }

  #summed(of: (term: CovarianceForm) => Float64Array): Float64Array {
    let total = of(this.#first);
    for (let date = 2; date <= this.#terms.count; date++)
      total = combine(1, total, 1, of(this.#terms.at(date)));
    return total;
  }
}
