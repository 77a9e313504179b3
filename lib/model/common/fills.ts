// Gaps, filled with what a factor model expects from the period's other assets. A fill of zero would make a new
// listing look like a hedge. A fill also varies less than the return would have, so the rest is kept beside it.
import { zeros } from '../../linalg/allocate';
import { transpose } from '../../linalg/matrices';
import { native } from '../../linalg/native';
import { indicesWhere, median, over, sum } from '../../linalg/vectors';
import { rowOf } from '../../series/shape';
import { absorbedShares, noiseVariance, type Split } from './split';

// This penalty keeps a regression determined where it has fewer observations than factors.
const LEAST_PENALTY = 1e-6;
// An asset with few returns may be fitted all but exactly.
export const LEAST_RESIDUAL = 1e-6;

export interface Completed {
  /** The table with its gaps filled. */
  readonly filled: Float64Array;
  /** The variance that each cell's fill lacks, which is 0 where there was no gap. */
  readonly lacking: Float64Array;
}

/** Gives each asset that has no returns to go by the median of the other assets' variances. */
export function withPlaceholders(variances: Float64Array): Float64Array {
  if (!variances.includes(NaN)) return variances;
  const known = variances.filter((variance) => !Number.isNaN(variance));
  const typical = known.length > 0 ? median(known) : 1;
  return variances.map((variance) => (Number.isNaN(variance) ? typical : variance));
}

/** The factors are estimated as in probabilistic PCA: by least squares, drawn toward zero where few assets are there. */
export function regressionOf({ vectors, factorMeans, residualMeans }: Split): {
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

/** Fills the gaps in rows of u = x / s. `residuals` are the variances of r, by default the sample's. */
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

/** Fills the gaps, marked by NaN, in rows of N returns. */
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

/** The rows that have nothing but gaps. */
export function emptyRows(values: Float64Array, width: number): Int32Array {
  return indicesWhere(
    values.length / width,
    (t) => Number.isNaN(values[t * width]) && rowOf(values, t, width).every(Number.isNaN),
  );
}

/** The table without the rows that have nothing but gaps. A table with no such row is not copied. */
export function withoutEmptyRows(values: Float64Array, width: number): Float64Array {
  const empty = new Set(emptyRows(values, width));
  if (empty.size === 0) return values;
  const out = new Float64Array(values.length - empty.size * width);
  for (let t = 0, kept = 0; t < values.length / width; t++)
    if (!empty.has(t)) out.set(rowOf(values, t, width), kept++ * width);
  return out;
}
