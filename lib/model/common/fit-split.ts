// Estimates a split of a sample into factors and residuals, with or without gaps.
import { owned, zeros } from '../../linalg/allocate';
import { cholesky, type Eigensystem, leadingEigen, symmetricEigen } from '../../linalg/factors';
import {
  addToDiagonal,
  diagonalOf,
  lowerGram,
  multiplyTransposed,
  transpose,
  transposeMultiply,
} from '../../linalg/matrices';
import { native } from '../../linalg/native';
import { filled, over, scaled, squareRoots } from '../../linalg/vectors';
import { columnMoments } from '../../series/moments';
import { rowOf } from '../../series/shape';
import {
  complete,
  type Completed,
  emptyRows,
  LEAST_RESIDUAL,
  regressionOf,
  withoutEmptyRows,
  withPlaceholders,
} from './fills';
import type { Split } from './split';

export const MOST_FACTORS = 20;
const ENTRIES_PER_FACTOR = 4;
// Each round regresses every asset on the factors over its own periods, so even a short history settles in a few.
const ROUNDS = 2;

/** The `count` leading eigenvalues and eigenvectors of the mean of u u', from the smaller of two Gram matrices. */
function components(u: Float64Array, width: number, count: number): Eigensystem {
  const length = u.length / width;
  if (count === 0) return { values: zeros(0), vectors: zeros(0) };
  if (width <= length) return leadingEigen(scaled(lowerGram(u, 'columns', width), 1 / length), count);
  const { values, vectors: overDates } = leadingEigen(
    scaled(lowerGram(u, 'rows', length), 1 / length),
    count,
  );
  const vectors = transposeMultiply(transpose(overDates, length), u, length);
  values.forEach((value, j) =>
    vectors.set(scaled(rowOf(vectors, j, width), 1 / Math.sqrt(length * value)), j * width),
  );
  return { values, vectors };
}

/** How many factors a split of this many assets may have. Below four assets it has none. */
export function factorsAllowed(entries: number, most = MOST_FACTORS): number {
  return Math.min(most, Math.floor(entries / ENTRIES_PER_FACTOR));
}

/**
 * Splits `returns`, which is periods × assets with NaN for a gap, and is overwritten. The split has up to `most`
 * factors: one, and any more whose eigenvalues are above those of pure noise.
 */
export function fitSplit(returns: Float64Array, width: number, most: number): Split {
  const length = returns.length / width;
  const { meanSquares, counts } = columnMoments(returns, width);
  const scales = owned(squareRoots(withPlaceholders(meanSquares)));
  for (let row = 0; row < returns.length; row += width)
    for (let i = 0; i < width; i++) returns[row + i] /= scales[i];
  const hasGaps = counts.some((count) => count < length);
  const { values, vectors: all } = components(
    hasGaps ? zeroFilled(returns, counts) : returns,
    width,
    Math.min(most, length),
  );
  // The upper edge of the Marchenko-Pastur law.
  const noise = (1 + Math.sqrt(width / length)) ** 2;
  const dropped = values.subarray(0, -1).filter((value) => value <= noise).length;
  const [factorMeans, vectors] = [values.slice(dropped), all.slice(dropped * width)];

  const residualMeans = new Float64Array(width).fill(1);
  vectors.forEach(
    (loading, at) => (residualMeans[at % width] -= factorMeans[Math.floor(at / width)] * loading ** 2),
  );
  const split = { scales, vectors, factorMeans, residualMeans };
  return hasGaps && factorMeans.length > 0 ? refineSplit(split, returns, counts) : split;
}

/** A copy of u with zeros in the gaps, and each column scaled back to a mean square of 1. */
function zeroFilled(u: Float64Array, counts: Float64Array): Float64Array {
  const factors = counts.map((count) => Math.sqrt(u.length / counts.length / count));
  const out = new Float64Array(u.length);
  for (let at = 0; at < u.length;)
    for (let i = 0; i < counts.length; i++, at++) if (!Number.isNaN(u[at])) out[at] = u[at] * factors[i];
  return out;
}

/**
 * The factors V'u (periods × k), with the gaps in u filled. By the normal equations, they need only the coefficients.
 */
function factorsOf(split: Split, u: Float64Array): Float64Array {
  const { design, penalties } = regressionOf(split);
  const k = penalties.length;
  const factors = zeros((u.length / split.scales.length) * k);
  native().regressRows(u, design, penalties, factors, null, null);
  for (let at = 0; at < factors.length;) for (let j = 0; j < k; j++) factors[at++] *= 1 + penalties[j];
  return factors;
}

/** The orthonormal V, and the variances of its factors, that give the same Λ M Λ'. Λ is N × k, and M is k × k. */
function principalAxes(
  loadings: Float64Array,
  moment: Float64Array,
  k: number,
): Pick<Split, 'vectors' | 'factorMeans'> {
  const width = loadings.length / k;
  // k × N: (Λ L)', where L L' = M.
  const rotated = multiplyTransposed(transpose(cholesky(moment)), loadings, k);
  const { values, vectors } = symmetricEigen(multiplyTransposed(rotated, rotated, width));
  const factorMeans = values.map((value) => Math.max(value, LEAST_RESIDUAL));
  return {
    factorMeans,
    vectors: owned(transposeMultiply(over(transpose(vectors), squareRoots(factorMeans)), rotated, k)),
  };
}

/** The sum of squared errors in each of `count` rows, over its observed values. */
function squaredErrors(observed: Float64Array, fitted: Float64Array, count: number): Float64Array {
  const sums = zeros(count);
  for (let row = 0, at = 0; row < count; row++) {
    let total = 0;
    for (const end = at + observed.length / count; at < end; at++) {
      const error = observed[at] - fitted[at];
      if (!Number.isNaN(error)) total += error * error;
    }
    sums[row] = total;
  }
  return sums;
}

/**
 * Refines a first split, of u with zeros in its gaps, into a split of the observed returns. `counts` has each asset's
 * number of returns.
 */
function refineSplit(first: Split, u: Float64Array, counts: Float64Array): Split {
  const [width, k] = [counts.length, first.factorMeans.length];
  const length = u.length / width;
  const byEntry = transpose(u, width);
  const observedDates = length - emptyRows(u, width).length;
  let split = first;
  for (let round = 0; round < ROUNDS; round++) {
    const factors = factorsOf(split, u);
    const moment = addToDiagonal(
      scaled(transposeMultiply(factors, factors, length), 1 / observedDates),
      filled(k, LEAST_RESIDUAL),
    );
    const loadings = zeros(width * k);
    // A penalty of one period's worth keeps a short history from being fitted exactly.
    native().regressRows(byEntry, factors, diagonalOf(moment), loadings, null, null);
    const squares = squaredErrors(byEntry, multiplyTransposed(loadings, factors, k), width);
    const residualMeans = counts.map((count, i) =>
      count === 0 ? 1 : Math.max(LEAST_RESIDUAL, squares[i] / Math.max(1, count - k)),
    );
    split = { scales: split.scales, residualMeans, ...principalAxes(loadings, moment, k) };
  }
  return split;
}

/** A factor model of a table with gaps, and the table completed by it, without its empty rows. */
export function fitFills(
  values: Float64Array,
  width: number,
): Completed & { split: Split; gappy: Float64Array } {
  const gappy = withoutEmptyRows(values, width);
  const split = fitSplit(gappy.slice(), width, width > 1 ? Math.max(1, factorsAllowed(width)) : 0);
  return { split, gappy, ...complete(split, gappy) };
}
