// Step 2 on standardised residuals with gaps. The exact likelihood would need a factorisation for each period's gaps.
import { zeros } from '../../linalg/allocate';
import { leadingEigen } from '../../linalg/factors';
import { toCorrelation, transposeMultiply } from '../../linalg/matrices';
import { outerProduct } from '../../linalg/tensors';
import { dot, filled, scaled } from '../../linalg/vectors';
import { entryCount, type Shape, sumByMode } from '../../series/shape';
import type { Completed } from '../common/fills';
import type { Likelihood } from '../common/settings';
import type { Split } from '../common/split';

/** Tables of periods × assets in the view's order, with no empty period. */
export interface GappyResiduals extends Completed {
  /** The residuals with NaN in the gaps. */
  readonly gappy: Float64Array;
  /** The assets' names, in the view's order. */
  readonly names: readonly string[];
}

/** A well-mixed 32-bit hash of two integers, by the finaliser of MurmurHash3. */
function mix(seed: number, value: number): number {
  let hash = seed ^ Math.imul(value, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/**
 * What the search for the recursion's parameters sees. The composite likelihood skips a pair with a gap. The full one
 * gets each fill plus or minus the deviation that it lacks, since it would reward bare fills for being so easy to
 * predict. The sign is a hash of the asset's name and the period's number, so a fit can be repeated.
 */
export function searchedResiduals(
  { gappy, filled: fills, lacking, names }: GappyResiduals,
  likelihood: Likelihood,
): Float64Array {
  if (likelihood === 'composite') return gappy;
  const seeds = Int32Array.from(names, (name) =>
    Buffer.from(name).reduce((hash, byte) => mix(hash, byte), 0),
  );
  const out = fills.slice();
  for (let t = 0, at = 0; at < out.length; t++) {
    for (let i = 0; i < seeds.length; i++, at++)
      if (lacking[at] > 0) out[at] += (mix(seeds[i], t) < 0 ? -1 : 1) * Math.sqrt(lacking[at]);
  }
  return out;
}

/** The diagonal that the fills lack in Σ_t weights[t] · P_kt. */
export function lackingOnDiagonal(
  lacking: Float64Array,
  shape: Shape,
  mode: number,
  weights: Float64Array,
): Float64Array {
  const byEntry = transposeMultiply(lacking, weights, weights.length);
  return scaled(sumByMode(byEntry, shape)[mode], shape[mode] / byEntry.length);
}

/**
 * A split for a model whose sample had no gaps. Its one factor is the leading eigenvector of the intercepts' Kronecker
 * product.
 */
export function splitOfIntercepts(intercepts: readonly Float64Array[]): Split {
  const leading = intercepts.map((intercept) => leadingEigen(toCorrelation(intercept), 1));
  const vectors = outerProduct(leading.map((system) => system.vectors));
  const variance = leading.reduce((product, { values }) => product * values[0], 1);
  const scales = filled(vectors.length, 1);
  if (vectors.length === 1)
    return { scales, vectors: zeros(0), factorMeans: zeros(0), residualMeans: scales };
  return {
    scales,
    vectors,
    factorMeans: filled(1, variance),
    residualMeans: vectors.map((loading) => 1 - variance * loading ** 2),
  };
}

/**
 * For each mode: the share of the autocovariance of P_kt that is left among the searched residuals. An element of P
 * keeps it where both its labels were observed, on both dates.
 */
export function keptAutocovariance({ gappy }: GappyResiduals, shape: Shape): Float64Array {
  const width = entryCount(shape);
  const length = gappy.length / width;
  const kept = new Float64Array(shape.length);
  const observed = new Float64Array(width);
  let before: Float64Array[] | null = null;
  for (let t = 0; t < length; t++) {
    for (let i = 0; i < width; i++) observed[i] = Number.isNaN(gappy[t * width + i]) ? 0 : 1;
    const counts = sumByMode(observed, shape);
    before?.forEach((earlier, k) => {
      kept[k] += ((dot(earlier, counts[k]) * shape[k]) / width ** 2) ** 2 / (length - 1);
    });
    before = counts;
  }
  return kept;
}

// With less than this share of the autocovariance left, the correction would mostly enlarge noise.
const LEAST_KEPT = 0.25;

/**
 * Fills weaken the autocorrelation of P, and so the α that a search finds, but not α + β. Each element of P is an
 * ARMA(1, 1), whose first autocorrelation is α (g + α φ) / (g + α²), with φ = α + β and g = 1 − φ². This restores it.
 */
export function withoutThinning(dynamics: Float64Array, kept: Float64Array): Float64Array {
  const restored = dynamics.slice();
  kept.forEach((share, k) => {
    const [alpha, beta] = dynamics.subarray(2 * k);
    if (alpha === 0) return;
    const phi = alpha + beta;
    const g = 1 - phi * phi;
    const found = (alpha * (g + alpha * phi)) / (g + alpha * alpha);
    // The autocorrelation is at most φ, at β = 0. With φ near 1 it nears φ whatever α is, hence the second limit.
    const rho = Math.min(phi, found / Math.max(LEAST_KEPT, share));
    const root = (2 * rho * g) / (g + Math.sqrt(g * g + 4 * (phi - rho) * rho * g));
    restored[2 * k] = Math.min(root, phi, alpha / Math.max(LEAST_KEPT, share));
    restored[2 * k + 1] = phi - restored[2 * k];
  });
  return restored;
}
