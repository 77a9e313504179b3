// A coarse map of each mode's (α, β) with the other modes held, and the peaks on it.
import { MOST_PERSISTENCE } from '../../common/persistence';
import type { CorrelationLikelihood, ScanPoint } from './likelihood';

// For each β, a small and a large α. With the value at α = 0 they fix a parabola.
const GRID: readonly (readonly [beta: number, near: number, far: number])[] = [
  [0, 0.005, 0.06],
  [0.5, 0.005, 0.06],
  [0.8, 0.004, 0.05],
  [0.93, 0.003, 0.035],
  [0.975, 0.002, 0.016],
  [0.993, 0.001, 0.006],
  [0.999, 0.0003, 0.00099],
];

// At α = 0 the likelihood is flat in β, and a search cannot tell which β would let α rise. These can.
const PROBE_BETAS = [0, 0.25, 0.5, 0.7, 0.82, 0.9, 0.95, 0.975, 0.988, 0.995, 0.999];
const PROBE_ALPHA = 2e-5;

export interface Peak extends ScanPoint {
  /** An estimate, between the grid's points. */
  logLikelihood: number;
}

export interface ModeProfile {
  mode: number;
  /** The log-likelihood at α = 0. */
  still: number;
  /** The best first. Each is above `still`. */
  peaks: Peak[];
}

/** For each mode: the log-likelihood at α = 0, and then at each (α, β). */
function scanModes(
  likelihood: CorrelationLikelihood,
  dynamics: Float64Array,
  modes: readonly number[],
  pairs: readonly (readonly number[])[],
): Float64Array[] {
  const own = [[0, 0], ...pairs];
  const values = likelihood.scan(
    dynamics,
    modes.flatMap((mode) => own.map(([alpha, beta]) => ({ mode, alpha, beta }))),
  );
  return modes.map((_, m) => values.subarray(m * own.length, (m + 1) * own.length));
}

function profileOf(mode: number, still: number, ridge: Peak[]): ModeProfile {
  const heightAt = (i: number): number => Math.max(still, ridge[i]?.logLikelihood ?? still);
  const peaks = ridge.filter((_, i) => heightAt(i) > heightAt(i - 1) && heightAt(i) >= heightAt(i + 1));
  return { mode, still, peaks: peaks.sort((a, b) => b.logLikelihood - a.logLikelihood) };
}

/** The top of a row's parabola, not far beyond its points. */
function bestOfRow(mode: number, row: number, values: Float64Array): Peak {
  const [beta, near, far] = GRID[row];
  const still = values[0];
  const nearSlope = (values[1 + 2 * row] - still) / near;
  const bend = ((values[2 + 2 * row] - still) / far - nearSlope) / (far - near);
  if (!Number.isFinite(bend)) return { mode, alpha: 0, beta, logLikelihood: still };
  const slope = nearSlope - bend * near;
  const largest = Math.min(1.5 * far, MOST_PERSISTENCE - beta);
  const alpha = bend < 0 ? Math.min(largest, Math.max(0, -slope / (2 * bend))) : largest;
  return { mode, alpha, beta, logLikelihood: still + alpha * (slope + bend * alpha) };
}

export function profileModes(
  likelihood: CorrelationLikelihood,
  dynamics: Float64Array,
  modes: readonly number[],
): ModeProfile[] {
  const pairs = GRID.flatMap(([beta, near, far]) => [
    [near, beta],
    [far, beta],
  ]);
  return scanModes(likelihood, dynamics, modes, pairs).map((values, m) =>
    profileOf(
      modes[m],
      values[0],
      GRID.map((_, row) => bestOfRow(modes[m], row, values)),
    ),
  );
}

/** For modes that stand at α = 0: the values of β at which the likelihood rises with α. */
export function waysOffZero(
  likelihood: CorrelationLikelihood,
  dynamics: Float64Array,
  modes: readonly number[],
): Peak[] {
  if (modes.length === 0) return [];
  const pairs = PROBE_BETAS.map((beta) => [PROBE_ALPHA, beta]);
  return scanModes(likelihood, dynamics, modes, pairs).flatMap((values, m) => {
    const ridge = PROBE_BETAS.map((beta, i) => ({
      mode: modes[m],
      alpha: PROBE_ALPHA,
      beta,
      logLikelihood: values[1 + i],
    }));
    return profileOf(modes[m], values[0], ridge).peaks;
  });
}

/** Whether no row of the grid lies between the two values of β. */
export function neighbouring(beta: number, other: number): boolean {
  return !GRID.some(([row]) => row > Math.min(beta, other) && row < Math.max(beta, other));
}
