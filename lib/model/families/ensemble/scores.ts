// How well a covariance Σ forecast one period's returns x. An asset whose return is NaN is left out.
import type { CovarianceForm } from '../../../covariance/covariance';
import { subsetOf } from '../../../covariance/subset';
import { zeros } from '../../../linalg/allocate';
import { notPositiveDefinite } from '../../../linalg/factors';
import { diagonalOf, stacked } from '../../../linalg/matrices';
import { native } from '../../../linalg/native';
import { dot, filled, indicesWhere, sum } from '../../../linalg/vectors';
import { pickColumns, rowOf } from '../../../series/shape';

export interface Score {
  /** How many assets had a return. */
  readonly count: number;
  readonly logDet: number;
  /** The quadratic form x'Σ⁻¹x. */
  readonly quadratic: number;
  /** w'x / √(w'Σw), for the minimum-variance weights w. */
  readonly standardizedReturn: number;
  /** `logDet` + `quadratic` for the diagonal of Σ alone. */
  readonly ofDiagonal: number;
}

// The addon's `gaussianTerms` gives this many numbers for each matrix.
const TERMS = 4;

function scoreOf(terms: ArrayLike<number>, variances: Float64Array, x: Float64Array): Score {
  const [logDet, quadratic, onesByReturns, onesByOnes] = Array.from(terms);
  const standardizedReturn = onesByReturns / Math.sqrt(onesByOnes);
  if (!Number.isFinite(logDet + quadratic + standardizedReturn)) throw notPositiveDefinite();
  let [ofDiagonal, count] = [0, 0];
  for (let i = 0; i < x.length; i++) {
    if (Number.isNaN(x[i])) continue;
    ofDiagonal += Math.log(variances[i]) + (x[i] * x[i]) / variances[i];
    count++;
  }
  return { count, logDet, quadratic, standardizedReturn, ofDiagonal };
}

/**
 * Scores one forecast against each of several periods' returns. They share one portfolio, of the assets that the first
 * period has. A later period's further gaps count as returns of zero.
 */
export function scoreForm(whole: CovarianceForm, rows: readonly Float64Array[]): Score[] {
  const entries = indicesWhere(whole.size, (i) => !Number.isNaN(rows[0][i]));
  const covariance = subsetOf(whole, entries);
  const returns = rows.map((row) => pickColumns(row, entries, whole.size).map((x) => x || 0));
  const { size } = covariance;
  const solved = covariance.applyInverse(stacked([filled(size, 1), ...returns]));
  const solvedOnes = rowOf(solved, 0, size);
  const [logDet, variances] = [covariance.logDet(), covariance.diagonal()];
  return returns.map((x, d) =>
    scoreOf([logDet, dot(x, rowOf(solved, d + 1, size)), dot(x, solvedOnes), sum(solvedOnes)], variances, x),
  );
}

/**
 * Scores each matrix against its own returns, on several threads. It reads their lower triangles, and overwrites them.
 */
export function scoreMatrices(matrices: readonly Float64Array[], returns: readonly Float64Array[]): Score[] {
  const variances = matrices.map(diagonalOf);
  const terms = zeros(TERMS * matrices.length);
  native().gaussianTerms(matrices, stacked(returns), terms);
  return returns.map((x, d) => scoreOf(rowOf(terms, d, TERMS), variances[d], x));
}
