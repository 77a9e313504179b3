// How well a covariance Σ forecast one date's returns x.
import type { CovarianceForm } from '../../../covariance/covariance';
import { zeros } from '../../../linalg/allocate';
import { notPositiveDefinite } from '../../../linalg/factors';
import { diagonalOf, stacked } from '../../../linalg/matrices';
import { native } from '../../../linalg/native';
import { dot, filled, sum } from '../../../linalg/vectors';
import { rowOf } from '../../../series/shape';

export interface Score {
  readonly logDet: number;
  /** x'Σ⁻¹x */
  readonly quadratic: number;
  /** w'x / √(w'Σw), for the minimum-variance weights w. */
  readonly standardizedReturn: number;
  /** `logDet` + `quadratic` for the diagonal of Σ alone. */
  readonly ofDiagonal: number;
}

// As `gaussianTerms` in the addon gives them.
const TERMS = 4;

function scoreOf(terms: ArrayLike<number>, variances: Float64Array, x: Float64Array): Score {
  const [logDet, quadratic, onesByReturns, onesByOnes] = Array.from(terms);
  const standardizedReturn = onesByReturns / Math.sqrt(onesByOnes);
  if (!Number.isFinite(logDet + quadratic + standardizedReturn)) throw notPositiveDefinite();
  let ofDiagonal = 0;
  for (let i = 0; i < x.length; i++) ofDiagonal += Math.log(variances[i]) + (x[i] * x[i]) / variances[i];
  return { logDet, quadratic, standardizedReturn, ofDiagonal };
}

/** One forecast against each of several dates' returns. */
export function scoreForm(covariance: CovarianceForm, returns: readonly Float64Array[]): Score[] {
  const { size } = covariance;
  const solved = covariance.applyInverse(stacked([filled(size, 1), ...returns]));
  const solvedOnes = rowOf(solved, 0, size);
  const [logDet, variances] = [covariance.logDet(), covariance.diagonal()];
  return returns.map((x, d) =>
    scoreOf([logDet, dot(x, rowOf(solved, d + 1, size)), dot(x, solvedOnes), sum(solvedOnes)], variances, x),
  );
}

/** Each matrix against its own returns, on several threads. It reads their lower triangles, and uses them up. */
export function scoreMatrices(matrices: readonly Float64Array[], returns: readonly Float64Array[]): Score[] {
  const variances = matrices.map(diagonalOf);
  const terms = zeros(TERMS * matrices.length);
  native().gaussianTerms(matrices, stacked(returns), terms);
  return returns.map((x, d) => scoreOf(rowOf(terms, d, TERMS), variances[d], x));
}
