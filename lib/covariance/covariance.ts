import { TdccError } from '../base/errors';
import { checkLimit, LIMITS } from '../base/limits';
import { finiteNumbers, parse } from '../base/options';
import { owned } from '../linalg/allocate';
import { cholesky } from '../linalg/factors';
import { multiplyTransposed } from '../linalg/matrices';
import { dot, filled, sum } from '../linalg/vectors';
import type { Unit } from '../series/unit';
import type { Noise } from '../statistics/random';

/** A positive definite N × N matrix, kept in whatever form is cheapest. */
export interface Covariance {
  readonly size: number;
  /** Σv */
  multiply(vector: ArrayLike<number>): Float64Array;
  /** Σ⁻¹v */
  solve(vector: ArrayLike<number>): Float64Array;
  diagonal(): Float64Array;
  logDet(): number;
  /** Row-major. For a Kronecker or low-rank form, the only method that makes an N × N array. */
  toDense(): Float64Array;
}

/** What every form shares, and what the library's own solvers may ask of one beyond `Covariance`. */
export abstract class CovarianceForm implements Covariance {
  /** Whether products cost far less than N², so that a solver should iterate and not factorise. */
  abstract readonly factored: boolean;
  #optimism = 1;
  #unit: Unit = 'decimal';

  constructor(readonly size: number) {}

  /** Unchecked products with any number of vectors, one after another. */
  abstract apply(vectors: Float64Array): Float64Array;
  abstract applyInverse(vectors: Float64Array): Float64Array;
  /** The square submatrix with the rows and columns `entries`, row-major. */
  abstract block(entries: Int32Array): Float64Array;
  abstract diagonal(): Float64Array;
  abstract logDet(): number;

  multiply(vector: ArrayLike<number>): Float64Array {
    return owned(this.apply(this.#checked(vector)));
  }

  solve(vector: ArrayLike<number>): Float64Array {
    return owned(this.applyInverse(this.#checked(vector)));
  }

  toDense(): Float64Array {
    checkLimit(
      this.size ** 2,
      LIMITS.values,
      'values',
      'The dense covariance',
      'Use multiply() and solve().',
    );
    return this.block(Int32Array.from({ length: this.size }, (_, i) => i));
  }

  /** `count` random vectors with this covariance, one after another. A form with structure has a cheaper way. */
  draw(noise: Noise, count: number): Float64Array {
    return multiplyTransposed(noise(count * this.size), cholesky(this.toDense()), this.size);
  }

  get unit(): Unit {
    return this.#unit;
  }

  /** That of the returns. It goes with the matrix, since users pair a forecast's covariance with their own mean. */
  withUnit(unit: Unit): this {
    this.#unit = unit;
    return this;
  }

  get optimism(): number {
    return this.#optimism;
  }

  /** ρ: how many times its forecast the minimum-variance portfolio's volatility has been. The matrix stays as it is. */
  withOptimism(optimism: number): this {
    this.#optimism = optimism;
    return this;
  }

  /**
   * The variance to report for weights whose w'Σw is `variance`. An optimiser exploits the errors of a forecast, so
   * the least risky portfolio gets all of ρ, and one far from it almost none. The cube is empirical.
   */
  reportedVariance(weights: Float64Array, variance: number): number {
    if (this.#optimism === 1) return variance;
    const least = sum(weights) ** 2 / sum(this.applyInverse(filled(this.size, 1)));
    const square = this.#optimism ** 2;
    return Math.max(square * least, variance * (1 + (square - 1) * (least / variance) ** 3));
  }

  /** The reported variance of these weights, over w'Σw. */
  inflation(weights: Float64Array): number {
    const variance = this.#optimism === 1 ? 0 : dot(weights, this.apply(weights));
    return variance > 0 ? this.reportedVariance(weights, variance) / variance : 1;
  }

  #checked(vector: unknown): Float64Array {
    const numbers = parse(finiteNumbers, vector, 'the vector', 'INVALID_INPUT');
    if (numbers.length === this.size) return numbers;
    throw new TdccError(
      'SHAPE_MISMATCH',
      `The vector has ${numbers.length} values. Give one for each of the ${this.size} entries.`,
    );
  }
}
