// Gaps, filled with what a factor model expects from the date's other entries. A fill of zero would make a new
// listing look like a hedge. A fill also varies less than the return would have, so the rest is kept beside it.
import { owned, zeros } from '../../linalg/allocate';
import { cholesky, symmetricEigen } from '../../linalg/factors';
import {
  addToDiagonal,
  diagonalOf,
  multiplyTransposed,
  transpose,
  transposeMultiply,
} from '../../linalg/matrices';
import { native } from '../../linalg/native';
import { filled, indicesWhere, median, over, scaled, squareRoots, sum } from '../../linalg/vectors';
import { rowOf } from '../../series/shape';
import { absorbedShares, factorsAllowed, fitSplit, noiseVariance, type Split } from './split';

// Each round regresses every entry on the factors over its own dates, so even a short history settles in a few.
const ROUNDS = 2;
// Keeps a regression determined where it has fewer observations than factors.
const LEAST_PENALTY = 1e-6;
// An entry with few returns may be fitted all but exactly.
const LEAST_RESIDUAL = 1e-6;

export interface Completed {
  /** The table with its gaps filled. */
  readonly filled: Float64Array;
  /** For each cell, the variance that its fill lacks: 0 where there was no gap. */
  readonly lacking: Float64Array;
}

/** For an entry with no returns to go by: the median of the others. */
export function withPlaceholders(variances: Float64Array): Float64Array {
  if (!variances.includes(NaN)) return variances;
  const known = variances.filter((variance) => !Number.isNaN(variance));
  const typical = known.length > 0 ? median(known) : 1;
  return variances.map((variance) => (Number.isNaN(variance) ? typical : variance));
}

/** The factors are estimated as in probabilistic PCA: by least squares, drawn toward zero where few entries are there. */
function regressionOf({ vectors, factorMeans, residualMeans }: Split): {
  design: Float64Array;
  penalties: Float64Array;
  noise: number;
} {
  const width = residualMeans.length;
  const noise = Math.max(LEAST_RESIDUAL, sum(residualMeans) / (width - factorMeans.length));
  const penalties = factorMeans.map((variance) =>
    Math.max(LEAST_PENALTY, noise / Math.max(variance - noise, LEAST_RESIDUAL)),
  );
  return { design: transpose(vectors, width), penalties, noise };
}

/** Dates × k: V'u with the gaps in u filled. By the normal equations, that needs only the coefficients. */
function factorsOf(split: Split, u: Float64Array): Float64Array {
  const { design, penalties } = regressionOf(split);
  const k = penalties.length;
  const factors = zeros((u.length / split.scales.length) * k);
  native().regressRows(u, design, penalties, factors, null, null);
  for (let at = 0; at < factors.length;) for (let j = 0; j < k; j++) factors[at++] *= 1 + penalties[j];
  return factors;
}

/** Rows of u = x / s. `residuals` are the variances of r, by default the sample's. */
export function completeScaled(split: Split, u: Float64Array, residuals = split.residualMeans): Completed {
  const [width, k] = [residuals.length, split.factorMeans.length];
  const [filled, lacking] = [zeros(u.length), zeros(u.length)];
  const { design, penalties, noise } = regressionOf(split);
  if (k === 0) u.forEach((value, at) => (filled[at] = Number.isNaN(value) ? 0 : value));
  else native().regressRows(u, design, penalties, zeros((u.length / width) * k), filled, lacking);
  const absorbed = absorbedShares(split);
  const own = zeros(width);
  for (let i = 0; i < width; i++) own[i] = noiseVariance(Math.max(LEAST_RESIDUAL, residuals[i]), absorbed[i]);
  for (let at = 0; at < u.length;)
    for (let i = 0; i < width; i++, at++) if (Number.isNaN(u[at])) lacking[at] = own[i] + noise * lacking[at];
  return { filled, lacking };
}

/** Rows of N returns, with NaN for a gap. */
export function complete(split: Split, returns: Float64Array): Completed {
  const { scales } = split;
  const { filled, lacking } = completeScaled(split, over(returns, scales));
  for (let at = 0; at < returns.length;) {
    for (let i = 0; i < scales.length; i++, at++) {
      filled[at] = Number.isNaN(returns[at]) ? filled[at] * scales[i] : returns[at];
      lacking[at] *= scales[i] * scales[i];
    }
  }
  return { filled, lacking };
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

/** For each of `count` rows, over its observed values. */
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

/** From a first split of u with zeros in its gaps, to one of the observed returns. `counts` has each entry's. */
export function refineSplit(first: Split, u: Float64Array, counts: Float64Array): Split {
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
    // A penalty of one date's worth keeps a short history from being fitted exactly.
    native().regressRows(byEntry, factors, diagonalOf(moment), loadings, null, null);
    const squares = squaredErrors(byEntry, multiplyTransposed(loadings, factors, k), width);
    const residualMeans = counts.map((count, i) =>
      count === 0 ? 1 : Math.max(LEAST_RESIDUAL, squares[i] / Math.max(1, count - k)),
    );
    split = { scales: split.scales, residualMeans, ...principalAxes(loadings, moment, k) };
  }
  return split;
}

/** The rows that have nothing but gaps. */
export function emptyRows(values: Float64Array, width: number): Int32Array {
  return indicesWhere(
    values.length / width,
    (t) => Number.isNaN(values[t * width]) && rowOf(values, t, width).every(Number.isNaN),
  );
}

/** The table itself, if it has none. */
export function withoutEmptyRows(values: Float64Array, width: number): Float64Array {
  const empty = new Set(emptyRows(values, width));
  if (empty.size === 0) return values;
  const out = new Float64Array(values.length - empty.size * width);
  for (let t = 0, kept = 0; t < values.length / width; t++)
    if (!empty.has(t)) out.set(rowOf(values, t, width), kept++ * width);
  return out;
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
