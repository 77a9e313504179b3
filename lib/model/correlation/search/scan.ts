// The log-likelihood on a coarse grid of each mode's (α, β), with the other modes held, and its local maxima.
// Where there is a γ, the mode that moves has the given `share`.
import { MOST_PERSISTENCE } from '../../common/persistence';
import type { ScanPoint, SearchSpace } from './space';

// The grid has a small and a large α for each β. With the value at α = 0 they fix a parabola.
const GRID: readonly (readonly [beta: number, small: number, large: number])[] = [
  [0, 0.005, 0.06],
  [0.5, 0.005, 0.06],
  [0.8, 0.004, 0.05],
  [0.93, 0.003, 0.035],
  [0.975, 0.002, 0.016],
  [0.993, 0.001, 0.006],
  [0.999, 0.0003, 0.00099],
];

// At α = 0 the likelihood is flat in β, and a search cannot tell which β would let α rise. These probes can.
const PROBE_BETAS = [0, 0.25, 0.5, 0.7, 0.82, 0.9, 0.95, 0.975, 0.988, 0.995, 0.999];
const PROBE_ALPHA = 2e-5;

export interface Peak extends ScanPoint {
  /** An estimate of the log-likelihood, between the grid's points. */
  logLikelihood: number;
}

export interface ModeProfile {
  mode: number;
  /** The log-likelihood at α = 0. */
  atZeroAlpha: number;
  /** Local maxima along β, the best first. Each is above `atZeroAlpha`. */
  peaks: Peak[];
}

/** For each mode: the log-likelihood at α = 0, and then at each (α, β). */
function scanModes(
  space: SearchSpace,
  dynamics: Float64Array,
  modes: readonly number[],
  pairs: readonly (readonly number[])[],
  share: number | undefined,
): Float64Array[] {
  if (modes.length === 0) return [];
  const own = [[0, 0], ...pairs];
  const values = space.scan(
    dynamics,
    modes.flatMap((mode) => own.map(([alpha, beta]) => ({ mode, alpha, beta, share }))),
  );
  return modes.map((_, m) => values.subarray(m * own.length, (m + 1) * own.length));
}

/** Finds a mode's peaks. `profile` has the best α for each β, in the order of β. */
function profileOf(mode: number, atZeroAlpha: number, profile: Peak[]): ModeProfile {
  const valueAt = (i: number): number => Math.max(atZeroAlpha, profile[i]?.logLikelihood ?? atZeroAlpha);
  const peaks = profile.filter((_, i) => valueAt(i) > valueAt(i - 1) && valueAt(i) >= valueAt(i + 1));
  return { mode, atZeroAlpha, peaks: peaks.sort((a, b) => b.logLikelihood - a.logLikelihood) };
}

/** The top of a grid row's parabola, not far beyond its points. `values` are from `scanModes`. */
function bestOfRow(mode: number, row: number, values: Float64Array): Peak {
  const [beta, small, large] = GRID[row];
  const atZeroAlpha = values[0];
  const smallSlope = (values[1 + 2 * row] - atZeroAlpha) / small;
  const curvature = ((values[2 + 2 * row] - atZeroAlpha) / large - smallSlope) / (large - small);
  if (!Number.isFinite(curvature)) return { mode, alpha: 0, beta, logLikelihood: atZeroAlpha };
  const slope = smallSlope - curvature * small;
  const largest = Math.min(1.5 * large, MOST_PERSISTENCE - beta);
  const alpha = curvature < 0 ? Math.min(largest, Math.max(0, -slope / (2 * curvature))) : largest;
  return { mode, alpha, beta, logLikelihood: atZeroAlpha + alpha * (slope + curvature * alpha) };
}

export function profileModes(
  space: SearchSpace,
  dynamics: Float64Array,
  modes: readonly number[],
  share?: number,
): ModeProfile[] {
  const pairs = GRID.flatMap(([beta, small, large]) => [
    [small, beta],
    [large, beta],
  ]);
  return scanModes(space, dynamics, modes, pairs, share).map((values, m) =>
    profileOf(
      modes[m],
      values[0],
      GRID.map((_, row) => ({ ...bestOfRow(modes[m], row, values), share })),
    ),
  );
}

/** For modes that stand at α = 0: the values of β at which the likelihood rises with α. */
export function ascentsFromZeroAlpha(
  space: SearchSpace,
  dynamics: Float64Array,
  modes: readonly number[],
  share?: number,
): Peak[] {
  const pairs = PROBE_BETAS.map((beta) => [PROBE_ALPHA, beta]);
  return scanModes(space, dynamics, modes, pairs, share).flatMap((values, m) => {
    const profile = PROBE_BETAS.map((beta, i) => ({
      mode: modes[m],
      alpha: PROBE_ALPHA,
      beta,
      share,
      logLikelihood: values[1 + i],
    }));
    return profileOf(modes[m], values[0], profile).peaks;
  });
}

/** Whether no row of the grid lies between the two values of β. */
export function neighbouring(beta: number, other: number): boolean {
  return !GRID.some(([row]) => row > Math.min(beta, other) && row < Math.max(beta, other));
}
