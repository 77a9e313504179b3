// Step 2: all modes' (α, β) together. Real data has several maxima, so this is a search among local searches.
import { owned, zeros } from '../../../linalg/allocate';
import { type BoxNewton, NewtonSettings } from '../../../optimize/box-newton';
import { type Objective, quasiNewton } from '../../../optimize/quasi-newton';
import { entryCount } from '../../../series/shape';
import type { Status } from '../../common/parameters';
import { onBoundary, Persistence } from '../../common/persistence';
import { sumScores } from '../../common/sandwich';
import type { CorrelationLikelihood, ScanPoint } from './likelihood';
import { ascentsFromZeroAlpha, type ModeProfile, neighbouring, type Peak, profileModes } from './scan';

// Near the smallest α and 1 − α − β that real data gives.
const persistence = new Persistence(0.005, 0.005);

// Above this misfit the maxima differ by which mode carries the dynamics, which no one-mode scan can cross.
const MISFIT_FOR_RESTARTS = 1.1;
// Starts, as (α, β): for the mode that carries the dynamics, and two choices for the others.
const LEADING_MODE = [0.06, 0.8];
const FOLLOWING_MODES = [
  [0.001, 0.5],
  [0.003, 0.996],
];

// With few entries the likelihood is flat, and its maxima can lie off the scan's grid or move two modes at once.
const FEW_ENTRIES = 25;
// So each mode also starts from these (α, β).
const CORNERS = [
  [0.05, 0],
  [0.2, 0.4],
  [0.04, 0.92],
  [0.005, 0.9949],
];

// Searches this close, in their coordinates, are bound for one maximum.
const SAME_MAXIMUM = 0.25;
// The grid is coarse, so a peak that seems this far below the best is still searched from.
const PEAK_MARGIN = 1;
const PEAK_SHARE = 0.3;
const MOST_RESCANS = 4;
const MOST_EVALUATIONS = 300;
// Smaller gains are the same maximum, found again.
const IMPROVEMENT = 1e-6;

/** From the search's coordinates to (α_1, β_1, …, α_K, β_K). */
function dynamicsAt(point: readonly number[]): Float64Array {
  const dynamics = zeros(point.length);
  for (let i = 0; i < point.length; i += 2) {
    const { shock, memory } = persistence.moveTo(point[i], point[i + 1]);
    dynamics[i] = shock;
    dynamics[i + 1] = memory;
  }
  return dynamics;
}

/** In place, for the mode at which `persistence` stands: from derivatives in (α, β) to those in its coordinates. */
function chain(values: Float64Array, alpha: number, beta: number): void {
  values[alpha] = persistence.shockByFirst * values[alpha] + persistence.memoryByFirst * values[beta];
  values[beta] *= persistence.memoryBySecond;
}

/** Local searches, and the best maximum that they have found. */
class MultiStart {
  best: BoxNewton;
  /** At the last point evaluated. */
  misfit = 1;
  private readonly finished: BoxNewton[] = [];
  private readonly settings: NewtonSettings;
  private readonly scores: Float64Array;

  constructor(
    private readonly likelihood: CorrelationLikelihood,
    start: Float64Array,
  ) {
    const { shape, length } = likelihood;
    this.scores = new Float64Array(2 * shape.length * length);
    this.settings = new NewtonSettings(
      new Float64Array(2 * shape.length),
      Float64Array.from(shape.flatMap((size) => (size > 1 ? persistence.upper : [0, 0]))),
      MOST_EVALUATIONS,
    );
    this.best = this.searchFrom(start);
  }

  /** Returns whether it found a better maximum. */
  tryFrom(start: ArrayLike<number>): boolean {
    const search = this.searchFrom(start, (running) => this.isRedundant(running));
    if (!(search.value < this.best.value - IMPROVEMENT)) return false;
    this.best = search;
    return true;
  }

  private searchFrom(start: ArrayLike<number>, shouldStop?: (search: BoxNewton) => boolean): BoxNewton {
    const point = this.likelihood.shape.flatMap((_, k) =>
      persistence.coordinatesOf(start[2 * k], start[2 * k + 1]),
    );
    const search = quasiNewton(this.objective, Float64Array.from(point), this.settings, shouldStop);
    this.finished.push(search);
    return search;
  }

  private readonly objective: Objective = (point, gradient, curvature) => {
    const n = point.length;
    const { logLikelihood, misfit } = this.likelihood.evaluate(dynamicsAt(point), this.scores);
    this.misfit = misfit ?? 1;
    const { total, outer } = sumScores(this.scores, n);
    for (let k = 0; k < n; k += 2) {
      persistence.moveTo(point[k], point[k + 1]);
      chain(total, k, k + 1);
      for (let i = 0; i < n; i++) chain(outer, i * n + k, i * n + k + 1);
      for (let i = 0; i < n; i++) chain(outer, k * n + i, (k + 1) * n + i);
    }
    for (let i = 0; i < n; i++) gradient[i] = -total[i];
    curvature.set(outer);
    return -logLikelihood;
  };

  /** Whether the search is joining an earlier one, or settling on a maximum far below the best. */
  private isRedundant(search: BoxNewton): boolean {
    const deficit = search.value - this.best.value;
    if (deficit <= 0) return false;
    if (search.isFullStep && search.evaluations > 5 && deficit > 1 + 300 * search.predictedDecrease)
      return true;
    return this.finished.some(
      ({ point, value }) => value <= search.value && closeTogether(point, search.point),
    );
  }
}

function closeTogether(a: readonly number[], b: readonly number[]): boolean {
  const bothAtZeroAlpha = (i: number): boolean => i % 2 === 1 && a[i - 1] === 0 && b[i - 1] === 0;
  return a.every((x, i) => Math.abs(x - b[i]) < SAME_MAXIMUM || bothAtZeroAlpha(i));
}

/** A copy with one mode moved to the point. */
function moved(dynamics: Float64Array, { mode, alpha, beta }: ScanPoint): Float64Array {
  const copy = dynamics.slice();
  copy.set([alpha, beta], 2 * mode);
  return copy;
}

/** Peaks that may lead above the log-likelihood `best`, other than those that `dynamics` stands on. */
function competingPeaks(profiles: readonly ModeProfile[], dynamics: Float64Array, best: number): Peak[] {
  return profiles.flatMap(({ mode, atZeroAlpha, peaks }) =>
    peaks.filter(
      (peak) =>
        peak.logLikelihood > best - PEAK_MARGIN - PEAK_SHARE * (best - atZeroAlpha) &&
        (dynamics[2 * mode] === 0 || !neighbouring(peak.beta, dynamics[2 * mode + 1])),
    ),
  );
}

function bestMaximum(likelihood: CorrelationLikelihood, modes: readonly number[]): BoxNewton {
  const { shape } = likelihood;
  const constant: Float64Array = new Float64Array(2 * shape.length);
  let profiles = profileModes(likelihood, constant, modes);
  const searches = new MultiStart(
    likelihood,
    profiles.flatMap(({ peaks }) => peaks.slice(0, 1)).reduce(moved, constant),
  );

  if (modes.length > 1 && searches.misfit > MISFIT_FOR_RESTARTS) {
    for (const leader of modes) {
      for (const others of FOLLOWING_MODES)
        searches.tryFrom(shape.flatMap((_, k) => (k === leader ? LEADING_MODE : others)));
    }
  }

  if (entryCount(shape) <= FEW_ENTRIES) {
    for (const mode of modes) {
      for (const [alpha, beta] of CORNERS)
        searches.tryFrom(moved(dynamicsAt(searches.best.point), { mode, alpha, beta }));
    }
  }

  for (let round = 0; round < MOST_RESCANS; round++) {
    const held = dynamicsAt(searches.best.point);
    // A lone mode's profile does not depend on where the search stands.
    if (modes.length > 1) profiles = profileModes(likelihood, held, modes);
    const starts = [
      ...competingPeaks(profiles, held, -searches.best.value),
      ...ascentsFromZeroAlpha(
        likelihood,
        held,
        modes.filter((k) => held[2 * k] === 0),
      ),
    ];
    if (starts.filter((peak) => searches.tryFrom(moved(held, peak))).length === 0) break;
  }
  return searches.best;
}

export interface CorrelationEstimate {
  /** α_1, β_1, …, α_K, β_K */
  dynamics: Float64Array;
  statuses: Status[];
}

export function modeStatus(alpha: number, beta: number): Status {
  return onBoundary(alpha, beta) ? 'boundary' : 'converged';
}

export function searchCorrelation(likelihood: CorrelationLikelihood): CorrelationEstimate {
  const { shape } = likelihood;
  const modes = shape.flatMap((size, k) => (size > 1 ? [k] : []));
  const best = modes.length > 0 ? bestMaximum(likelihood, modes) : undefined;
  const dynamics = best ? owned(dynamicsAt(best.point)) : new Float64Array(2 * shape.length);
  const statuses = shape.map((size, k): Status => {
    if (dynamics[2 * k] === 0) dynamics[2 * k + 1] = 0;
    return size > 1 && best?.state !== 'converged'
      ? 'failed'
      : modeStatus(dynamics[2 * k], dynamics[2 * k + 1]);
  });
  return { dynamics, statuses };
}
