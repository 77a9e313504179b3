import type { Warning } from '../../base/errors';
import { fromEigen, symmetricEigen } from '../../linalg/factors';
import { diagonalOf, scaleBothSides, sideOf, trace } from '../../linalg/matrices';
import { dot, mean, over, scaled, squareRoots, sum } from '../../linalg/vectors';
import { entryCount, type Shape } from '../../series/shape';

/** The kind of shrinkage: none (the sample's matrix), linear, or nonlinear. */
export type Shrinkage = 's' | 'ls' | 'nls';
export const SHRINKAGES: readonly Shrinkage[] = ['s', 'ls', 'nls'];

/** The columns of mode `mode`'s unfolding on every date, whose second moment is being shrunk. */
interface Observations {
  /** The observations, as periods × assets. */
  values: Float64Array;
  shape: Shape;
  mode: number;
  /** The matrix's name in a warning. */
  subject: string;
}

export interface Shrunk {
  matrix: Float64Array;
  warnings: Warning[];
}

function meanFourthPowerOfNorm({ values, shape, mode }: Observations): number {
  const size = shape[mode];
  const inner = entryCount(shape.slice(mode + 1));
  let total = 0;
  for (let slab = 0; slab < values.length; slab += size * inner) {
    for (let start = slab; start < slab + inner; start++) {
      let squares = 0;
      for (let i = 0; i < size; i++) squares += values[start + i * inner] * values[start + i * inner];
      total += squares * squares;
    }
  }
  return total / (values.length / size);
}

/** Shrinks toward a multiple of the identity, as in Ledoit and Wolf (2004). */
function shrinkLinearly(sample: Float64Array, observations: Observations): Float64Array {
  const p = sideOf(sample);
  const level = trace(sample) / p;
  const squaredNorm = dot(sample, sample);
  const distance = squaredNorm - p * level * level;
  const noise = (meanFourthPowerOfNorm(observations) - squaredNorm) / (observations.values.length / p);
  const intensity = distance > 0 ? Math.min(1, noise / distance) : 0;
  const shrunk = scaled(sample, 1 - intensity);
  for (let i = 0; i < p; i++) shrunk[i * p + i] += intensity * level;
  return shrunk;
}

/** Quadratic-inverse shrinkage (Ledoit and Wolf 2022) of eigenvalues in rising order, from n observations. */
function shrinkEigenvalues(eigenvalues: Float64Array, n: number): Float64Array {
  const p = eigenvalues.length;
  const c = p / n;
  const bandwidth = (Math.min(c * c, 1 / (c * c)) / p) ** 0.35;
  const reciprocals = eigenvalues.slice(Math.max(0, p - n)).map((value) => 1 / value);
  const shrunk = new Float64Array(p).fill(1 / ((c - 1) * mean(reciprocals)));
  reciprocals.forEach((own, i) => {
    let theta = 0;
    let eta = 0;
    for (const other of reciprocals) {
      const weight = other / ((other - own) ** 2 + (bandwidth * other) ** 2) / reciprocals.length;
      theta += weight * (other - own);
      eta += weight * bandwidth * other;
    }
    const amplitude = theta * theta + eta * eta;
    const divisor = p <= n ? (1 - c) ** 2 + 2 * c * (1 - c) * theta + c * c * amplitude : amplitude;
    shrunk[p - reciprocals.length + i] = 1 / (own * divisor);
  });
  return scaled(shrunk, sum(eigenvalues) / sum(shrunk));
}

// At about this share of the largest eigenvalue, rounding error swamps an eigenvalue.
const ZERO_EIGENVALUE = 1e-13;

export function shrink(sample: Float64Array, kind: Shrinkage, observations: Observations): Shrunk {
  const p = sideOf(sample);
  if (kind === 's' || p === 1) return { matrix: sample, warnings: [] };
  if (kind === 'ls') return { matrix: shrinkLinearly(sample, observations), warnings: [] };

  const linearInstead = (reason: string): Shrunk => ({
    matrix: shrinkLinearly(sample, observations),
    warnings: [
      {
        code: 'LINEAR_SHRINKAGE_USED',
        message: `Linear shrinkage was used for ${observations.subject}, since nonlinear shrinkage is unreliable when ${reason}.`,
      },
    ],
  });
  // One date's worth of observations went into the mean.
  const n = (observations.values.length - entryCount(observations.shape)) / p;
  if (Math.abs(p - n) <= Math.max(3, 0.05 * p))
    return linearInstead(`its size (${p}) is so near the number of observations (${n})`);
  const { values, vectors } = symmetricEigen(sample);
  if (values[Math.max(0, p - n)] <= ZERO_EIGENVALUE * values[p - 1])
    return linearInstead('assets are collinear');
  return { matrix: fromEigen({ values: shrinkEigenvalues(values, n), vectors }), warnings: [] };
}

/** `shrunk`, with its rows and columns scaled so that its diagonal is the sample's. */
export function withDiagonalOf(sample: Float64Array, shrunk: Float64Array): Float64Array {
  return shrunk === sample
    ? sample
    : scaleBothSides(shrunk, squareRoots(over(diagonalOf(sample), diagonalOf(shrunk))));
}
