// Sandwich standard errors, H⁻¹ (Σ s s') H⁻¹, over the parameters that are not on a bound.
import { cholesky, choleskyInverse, firstDependentRow } from '../../linalg/factors';
import { diagonalOf, multiply, sideOf, transposeMultiply } from '../../linalg/matrices';
import { filled } from '../../linalg/vectors';

/** The sum of the periods' scores (n values), and of their outer products (n × n). `scores` is periods × n. */
export function sumScores(scores: Float64Array, n: number): { total: Float64Array; outer: Float64Array } {
  const length = scores.length / n;
  return {
    total: transposeMultiply(scores, filled(length, 1), length),
    outer: transposeMultiply(scores, scores, length),
  };
}

/**
 * The standard errors, from the negative log-likelihood's `hessian`. Where that has no inverse, every error is null.
 */
export function sandwich(
  hessian: Float64Array,
  outer: Float64Array,
  free: readonly boolean[],
): (number | null)[] {
  const n = sideOf(hessian);
  const kept = [...free.keys()].filter((i) => free[i]);
  const block = (matrix: Float64Array): Float64Array =>
    Float64Array.from(kept.flatMap((i) => kept.map((j) => (matrix[i * n + j] + matrix[j * n + i]) / 2)));
  if (kept.length === 0 || firstDependentRow(block(hessian)) >= 0) return free.map(() => null);
  const bread = choleskyInverse(cholesky(block(hessian)));
  const variances = diagonalOf(multiply(multiply(bread, block(outer)), bread));
  return free.map((isFree, i) => (isFree ? Math.sqrt(Math.max(0, variances[kept.indexOf(i)])) : null));
}
