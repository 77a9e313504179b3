// Principal components of standardised returns: u = x / s = V f + r, with factors f and residuals r.
import { listOf, quote, TdccError } from '../../../base/errors';
import { owned, zeros } from '../../../linalg/allocate';
import { type Eigensystem, leadingEigen } from '../../../linalg/factors';
import { lowerGram, multiplyTransposed, transpose, transposeMultiply } from '../../../linalg/matrices';
import { scaled, squareRoots, times } from '../../../linalg/vectors';
import { columnMoments } from '../../../series/moments';
import { rowOf } from '../../../series/shape';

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
// An entry's mean r² is a share of its variance.
const COLLINEAR = 1e-10;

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

/**
 * `returns` is dates × entries, and is used up. It takes up to `most` factors: one, and any more whose eigenvalues are above those
 * of pure noise. Below four entries it takes none.
 */
export function fitSplit(returns: Float64Array, names: readonly string[], most: number): Split {
  const width = names.length;
  const length = returns.length / width;
  const scales = squareRoots(columnMoments(returns, width).meanSquares);
  const candidates = Math.min(most, Math.floor(width / ENTRIES_PER_FACTOR), length);
  for (let row = 0; row < returns.length; row += width)
    for (let i = 0; i < width; i++) returns[row + i] /= scales[i];
  const { values, vectors: all } = components(returns, width, candidates);
  // The upper edge of the Marchenko-Pastur law.
  const noise = (1 + Math.sqrt(width / length)) ** 2;
  const dropped = values.subarray(0, -1).filter((value) => value <= noise).length;
  const [factorMeans, vectors] = [values.slice(dropped), all.slice(dropped * width)];

  const residualMeans = new Float64Array(width).fill(1);
  vectors.forEach(
    (loading, at) => (residualMeans[at % width] -= factorMeans[Math.floor(at / width)] * loading ** 2),
  );
  const collinear = names.filter((_, i) => !(residualMeans[i] >= COLLINEAR));
  if (collinear.length === 0) return { scales: owned(scales), vectors, factorMeans, residualMeans };
  throw new TdccError(
    'SINGULAR_MATRIX',
    `For ensemble, the common factors leave no variance of their own to ${listOf(collinear.map(quote))}, which are collinear with other entries. Leave them out.`,
  );
}

/** f² and r², in new arrays, for one date's N returns divided by `divisor`. */
export function squaresOf(
  { scales, vectors }: Split,
  returns: Float64Array,
  divisor = 1,
): { factors: Float64Array; residuals: Float64Array } {
  const u = zeros(returns.length);
  for (let i = 0; i < u.length; i++) u[i] = returns[i] / (divisor * scales[i]);
  if (vectors.length === 0) return { factors: zeros(0), residuals: times(u, u) };
  const f = multiplyTransposed(u, vectors, u.length);
  const explained = transposeMultiply(vectors, f, f.length);
  for (let i = 0; i < u.length; i++) u[i] = (u[i] - explained[i]) ** 2;
  return { factors: times(f, f), residuals: u };
}
