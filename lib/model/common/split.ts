// Principal components of standardised returns: u = x / s = V f + r, with factors f and residuals r.
import { owned, zeros } from '../../linalg/allocate';
import { type Eigensystem, leadingEigen } from '../../linalg/factors';
import { lowerGram, transpose, transposeMultiply } from '../../linalg/matrices';
import { scaled, squareRoots } from '../../linalg/vectors';
import { columnMoments } from '../../series/moments';
import { rowOf } from '../../series/shape';
import { refineSplit, withPlaceholders } from './fills';

export interface Split {
  /** s: each entry's root mean square. */
  readonly scales: Float64Array;
  /** k × N: the columns of V. */
  readonly vectors: Float64Array;
  /** The sample means of f² (k of them) and of r² (N). */
  readonly factorMeans: Float64Array;
  readonly residualMeans: Float64Array;
}

export const MOST_FACTORS = 20;
const ENTRIES_PER_FACTOR = 4;
// Keeps the correction in `noiseVariance` finite.
const LEAST_RESIDUAL_SHARE = 0.2;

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

/** How many factors a pool may have. Below four entries it has none. */
export function factorsAllowed(entries: number, most = MOST_FACTORS): number {
  return Math.min(most, Math.floor(entries / ENTRIES_PER_FACTOR));
}

/**
 * `returns` is dates × entries, with NaN for a gap, and is used up. It takes up to `most` factors: one, and any more
 * whose eigenvalues are above those of pure noise.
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

/** Zeros in the gaps, and each column scaled back to a mean square of 1. */
function zeroFilled(u: Float64Array, counts: Float64Array): Float64Array {
  const factors = counts.map((count) => Math.sqrt(u.length / counts.length / count));
  const out = new Float64Array(u.length);
  for (let at = 0; at < u.length;)
    for (let i = 0; i < counts.length; i++, at++) if (!Number.isNaN(u[at])) out[at] = u[at] * factors[i];
  return out;
}

/** Each entry's Σ_j V_ij²: the share of its own noise that the factors take up. */
export function absorbedShares({ scales, vectors }: Split): Float64Array {
  const shares = zeros(scales.length);
  for (let at = 0; at < vectors.length;)
    for (let i = 0; i < shares.length; i++, at++) shares[i] += vectors[at] * vectors[at];
  return shares;
}

/** The variance of an entry's own noise, given that of its residual r, which is smaller by the absorbed share. */
export function noiseVariance(residualVariance: number, absorbedShare: number): number {
  return residualVariance / Math.max(1 - absorbedShare, LEAST_RESIDUAL_SHARE);
}
