// The problem that both solvers take: min ½ w'Hw − c'w + weight · penalties(w), over a polytope.
import { dot, largestMagnitude, median } from '../linalg/vectors';
import { clamp, NORM, type Polytope, ROW_TOLERANCE, TOTAL } from './polytope';

/** A matrix's product with any number of vectors, which lie one after another. */
export type Product = (vectors: Float64Array) => Float64Array;

/** A positive definite H, known by its products. */
export interface QuadraticForm {
  readonly size: number;
  /** Whether products cost far less than size². */
  readonly factored: boolean;
  apply: Product;
  applyInverse: Product;
  /** The square submatrix with these rows and columns. */
  block(indices: Int32Array): Float64Array;
  diagonal(): Float64Array;
  /** A submatrix as a form, with any `shift` on its diagonal, where H has a structure that makes its solves cheap. */
  face?(indices: Int32Array, shift?: Float64Array): QuadraticForm;
}

export interface Objective {
  readonly c: Float64Array;
  readonly penaltyWeight: number;
}

export interface Optimum {
  readonly point: Float64Array;
  /**
   * Each row's multiplier: how fast the value falls as its upper limit rises, or if negative as its lower limit falls.
   */
  readonly multipliers: Float64Array;
  readonly iterations: number;
}

// This tolerance is far more than a row should ever miss its limit by.
const PROMISED = 5e-10;
const SHARE_OF_VARIANCE = 1e-4;

export function meetsLimits({ limits }: Polytope, rows: Float64Array): boolean {
  const allowed = PROMISED + ROW_TOLERANCE * rows[NORM];
  return rows.every((value, row) => Math.abs(value - clamp(value, limits, row)) <= allowed);
}

/** The size of the linear terms. */
export function linearScale({ penalties }: Polytope, { c, penaltyWeight }: Objective): number {
  const sizes = [penalties.ofDistance, penalties.ofNegative].map((own) => (own ? largestMagnitude(own) : 0));
  return largestMagnitude(c) + penaltyWeight * Math.max(...sizes);
}

/**
 * A floor for the scale of errors. Where the variables may all be 0, so may the gradient's terms, and no error would be
 * small beside them.
 */
export function leastScale({ limits }: Polytope, variances: Float64Array): number {
  return limits.lower[TOTAL] <= 0 && limits.upper[TOTAL] >= 0 ? SHARE_OF_VARIANCE * median(variances) : 0;
}

/** The quadratic term w'Hw. */
export function quadraticAt(form: QuadraticForm, point: Float64Array): number {
  return dot(point, form.apply(point));
}
