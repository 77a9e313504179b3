// Principal components of standardised returns: u = x / s = V f + r, with factors f and residuals r.
import { zeros } from '../../linalg/allocate';

export interface Split {
  /** s: each asset's root mean square. */
  readonly scales: Float64Array;
  /** The columns of V, as k × N. */
  readonly vectors: Float64Array;
  /** The sample means of f² (k of them) and of r² (N). */
  readonly factorMeans: Float64Array;
  readonly residualMeans: Float64Array;
}

// This floor keeps the correction in `noiseVariance` finite.
const LEAST_RESIDUAL_SHARE = 0.2;

/** Each asset's Σ_j V_ij²: the share of its own noise that the factors take up. */
export function absorbedShares({ scales, vectors }: Split): Float64Array {
  const shares = zeros(scales.length);
  for (let at = 0; at < vectors.length;)
    for (let i = 0; i < shares.length; i++, at++) shares[i] += vectors[at] * vectors[at];
  return shares;
}

/** The variance of an asset's own noise, given that of its residual r, which is smaller by the absorbed share. */
export function noiseVariance(residualVariance: number, absorbedShare: number): number {
  return residualVariance / Math.max(1 - absorbedShare, LEAST_RESIDUAL_SHARE);
}
