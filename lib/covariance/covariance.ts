import { bytesOf } from '../base/encoding';
import { TdccError, type Warning } from '../base/errors';
import { checkLimit, LIMITS } from '../base/limits';
import { finiteNumbers, parse } from '../base/options';
import { Recent } from '../base/recent';
import { owned } from '../linalg/allocate';
import { cholesky } from '../linalg/factors';
import { multiplyTransposed } from '../linalg/matrices';
import { dot } from '../linalg/vectors';
import type { Unit } from '../series/unit';
import type { Noise } from '../statistics/random';

/** A positive definite N × N covariance Σ of returns, in their unit squared, kept in whatever form is cheapest. */
export interface Covariance {
  /** The number of assets, N. */
  readonly size: number;
  /** The product Σv, for a vector v of N numbers. */
  multiply(vector: ArrayLike<number>): Float64Array;
  /** The solution Σ⁻¹v, for a vector v of N numbers. */
  solve(vector: ArrayLike<number>): Float64Array;
  /** Each asset's variance, in a new array. */
  diagonal(): Float64Array;
  /** The natural logarithm of the determinant of Σ. */
  logDet(): number;
  /** The whole matrix, row-major. For a Kronecker, low-rank or factor form, no other method makes an N × N array. */
  toDense(): Float64Array;
}

/** A covariance in factor form, Σ = B F B' + diag(d), for N assets and K factors. */
export interface FactorModel {
  /** B: the assets' exposures to the factors, N × K and row-major. */
  readonly exposures: Float64Array;
  /** F: the covariance of the factors, K × K. */
  readonly covariance: Float64Array;
  /** d: each asset's specific variance, in the returns' unit squared. */
  readonly specific: Float64Array;
}

/**
 * A method's own rule for the variance to report, for weights whose w'Σw is `variance`. It is given the covariance
 * that it travels with, which may be a subset of the method's.
 */
export type Allowance = (covariance: CovarianceForm, weights: Float64Array, variance: number) => number;

/** What a covariance is a forecast of. This goes with the matrix, since users pair the matrix with their own mean. */
export interface Provenance {
  readonly method: string;
  /** The unit of the returns. */
  readonly unit: Unit;
  /** How many periods' returns are summed, from the one after `lastDate`. */
  readonly horizon: number;
  readonly lastDate: string | null;
  /** The degrees of freedom of the t, or null for normal tails. */
  readonly degreesOfFreedom: number | null;
  /** Each asset's flag, which is 0 if its variance is only a placeholder. */
  readonly modelled: readonly number[] | null;
  readonly warnings: readonly Warning[];
}

/** The provenance of a user's own covariance. */
export const GIVEN: Provenance = Object.freeze({
  method: 'given',
  unit: 'decimal',
  horizon: 1,
  lastDate: null,
  degreesOfFreedom: null,
  modelled: null,
  warnings: Object.freeze([]),
});

// Most portfolios share the subset of the tradable assets, and one with a frozen holding must not displace that.
const KEPT_SUBSETS = 2;

/** What every form shares, and what the library's own solvers may ask of one beyond `Covariance`. */
export abstract class CovarianceForm implements Covariance {
  /** Whether products cost far less than N², so that a solver should iterate and not factorise. */
  abstract readonly factored: boolean;
  #allowance: Allowance | null = null;
  #provenance = GIVEN;
  #subsets: Recent<{ readonly entries: Int32Array; readonly subset: CovarianceForm }> | undefined;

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

  /** Draws `count` random vectors with this covariance, one after another. A form with structure has a cheaper way. */
  draw(noise: Noise, count: number): Float64Array {
    return multiplyTransposed(noise(count * this.size), cholesky(this.toDense()), this.size);
  }

  /** The same matrix in a form that suits many products and solves better, where there is one. */
  forSolver?(): CovarianceForm;

  /** The subset that `make` gave for these assets before, with its factorisation, or else a new one. */
  keptSubset(entries: Int32Array, make: () => CovarianceForm): CovarianceForm {
    const subsets = (this.#subsets ??= new Recent(KEPT_SUBSETS));
    const kept = subsets.find((own) => bytesOf(own.entries).equals(bytesOf(entries)));
    return (kept ?? subsets.add({ entries, subset: make() })).subset;
  }

  /** About how many numbers the covariance and its subsets keep once they are factorised. */
  footprint(): number {
    return (this.#subsets?.items ?? []).reduce(
      (total, { subset }) => total + subset.footprint(),
      this.ownFootprint(),
    );
  }

  protected ownFootprint(): number {
    return 2 * this.size * (this.factored ? 1 : this.size);
  }

  get provenance(): Provenance {
    return this.#provenance;
  }

  /** Freezes the provenance, which a user can reach and other forecasts share. Its arrays must be frozen already. */
  withProvenance(provenance: Provenance): this {
    this.#provenance = Object.freeze(provenance);
    return this;
  }

  /** A copy of each asset's specific variance, or null unless this is a factor model. */
  get specific(): Float64Array | null {
    return null;
  }

  factorModel(): FactorModel | null {
    return null;
  }

  get allowance(): Allowance | null {
    return this.#allowance;
  }

  /** Sets the rule for the variance to report. The matrix stays as it is. */
  withAllowance(allowance: Allowance | null): this {
    this.#allowance = allowance;
    return this;
  }

  /** The variance to report for weights whose w'Σw is `variance`. */
  reportedVariance(weights: Float64Array, variance: number): number {
    return this.#allowance && variance > 0 ? this.#allowance(this, weights, variance) : variance;
  }

  /** The reported variance of these weights, over w'Σw. */
  inflation(weights: Float64Array): number {
    const variance = this.#allowance ? dot(weights, this.apply(weights)) : 0;
    return variance > 0 ? this.reportedVariance(weights, variance) / variance : 1;
  }

  #checked(vector: unknown): Float64Array {
    const numbers = parse(finiteNumbers, vector, 'the vector', 'INVALID_INPUT');
    if (numbers.length === this.size) return numbers;
    throw new TdccError(
      'SHAPE_MISMATCH',
      `The vector has ${numbers.length} values. Give one for each of the ${this.size} assets.`,
    );
  }
}
