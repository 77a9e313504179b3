// Step 2: all modes' (α, β) together. Real data has several maxima, so this is a search among local searches.
import { copyOf } from '../../../linalg/allocate';
import { type BoxNewton, NewtonSettings } from '../../../optimize/box-newton';
import { type Objective, quasiNewton } from '../../../optimize/quasi-newton';
import { entryCount } from '../../../series/shape';
import { Persistence } from '../../common/persistence';
import type { Prepared } from '../recursion';
import { ascentsFromZeroAlpha, type ModeProfile, neighbouring, type Peak, profileModes } from './scan';
import type { SearchSpace } from './space';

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

/** From the search's coordinates, for this many modes. */
function dynamicsAt(point: readonly number[], order: number): Float64Array {
  const dynamics = copyOf(point);
  for (let i = 0; i < 2 * order; i += 2) {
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

  constructor(
    private readonly space: SearchSpace,
    start: Float64Array,
  ) {
    const { shape, lower, upper } = space;
    this.settings = new NewtonSettings(
      Float64Array.of(...shape.flatMap(() => [0, 0]), ...lower),
      Float64Array.of(...shape.flatMap((size) => (size > 1 ? persistence.upper : [0, 0])), ...upper),
      MOST_EVALUATIONS,
    );
    this.best = this.searchFrom(start);
  }

  /** Those of the best maximum. */
  get dynamics(): Float64Array {
    return dynamicsAt(this.best.point, this.space.shape.length);
  }

  /** Returns whether it found a better maximum. */
  tryFrom(start: Float64Array): boolean {
    const search = this.searchFrom(start, (running) => this.isRedundant(running));
    if (!(search.value < this.best.value - IMPROVEMENT)) return false;
    this.best = search;
    return true;
  }

  private searchFrom(start: Float64Array, shouldStop?: (search: BoxNewton) => boolean): BoxNewton {
    const point = start.slice();
    this.space.shape.forEach((_, k) =>
      point.set(persistence.coordinatesOf(start[2 * k], start[2 * k + 1]), 2 * k),
    );
    const search = quasiNewton(this.objective, point, this.settings, shouldStop);
    this.finished.push(search);
    return search;
  }

  private readonly objective: Objective = (point, gradient, curvature) => {
    const [n, order] = [point.length, this.space.shape.length];
    const { logLikelihood, misfit, total, outer } = this.space.evaluate(dynamicsAt(point, order));
    this.misfit = misfit ?? 1;
    for (let k = 0; k < 2 * order; k += 2) {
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
      ({ point, value }) =>
        value <= search.value && closeTogether(point, search.point, this.space.shape.length),
    );
  }
}

function closeTogether(a: readonly number[], b: readonly number[], order: number): boolean {
  const bothAtZeroAlpha = (i: number): boolean =>
    i < 2 * order && i % 2 === 1 && a[i - 1] === 0 && b[i - 1] === 0;
  return a.every((x, i) => Math.abs(x - b[i]) < SAME_MAXIMUM || bothAtZeroAlpha(i));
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

/** For each mode in turn: it at `leading`, and the others at `following`. */
function leaderStarts(
  { shape, moved }: SearchSpace,
  held: Float64Array,
  modes: readonly number[],
  [leading, following]: readonly (readonly number[])[],
  share: number | undefined,
): Float64Array[] {
  return modes.map((leader) =>
    shape.reduce((start, _, mode) => {
      const [alpha, beta] = mode === leader ? leading : following;
      return moved(start, { mode, alpha, beta, share });
    }, held),
  );
}

export interface Maximum {
  readonly dynamics: Float64Array;
  readonly converged: boolean;
}

/** A space with a γ needs the dynamics of the `plain` maximum, in its own form. It finds none that is worse. */
export function searchCorrelation(
  space: SearchSpace,
  ownLeading: Prepared['leadingStarts'] = [],
  plain?: Float64Array,
): Maximum {
  const { shape, moved } = space;
  const modes = shape.flatMap((size, k) => (size > 1 ? [k] : []));
  // The plain search has tried the share of 0, so this one looks at the other end.
  const share = plain && 1;
  let profiles = plain ? [] : profileModes(space, space.origin(), modes);
  const searches = new MultiStart(
    space,
    plain ?? profiles.flatMap(({ peaks }) => peaks.slice(0, 1)).reduce(moved, space.origin()),
  );
  if (modes.length > 1 && searches.misfit > MISFIT_FOR_RESTARTS) {
    const pairs = [
      ...(plain ? [] : FOLLOWING_MODES.map((following) => [LEADING_MODE, following])),
      ...ownLeading.map((leading) => [leading, FOLLOWING_MODES[1]]),
    ];
    for (const pair of pairs)
      for (const start of leaderStarts(space, searches.dynamics, modes, pair, share)) searches.tryFrom(start);
  }
  if (entryCount(shape) <= FEW_ENTRIES) {
    for (const mode of modes) {
      for (const [alpha, beta] of CORNERS)
        searches.tryFrom(moved(searches.dynamics, { mode, alpha, beta, share }));
    }
  }
  for (let round = 0; round < MOST_RESCANS; round++) {
    const held = searches.dynamics;
    // A lone mode's profile does not depend on where the search stands, unless ν or γ has moved.
    if (modes.length > 1 || space.lower.length > 0) profiles = profileModes(space, held, modes, share);
    const idle = modes.filter((k) => held[2 * k] === 0);
    const starts = [
      ...competingPeaks(profiles, held, -searches.best.value),
      ...(plain ? [0, 1] : [undefined]).flatMap((own) => ascentsFromZeroAlpha(space, held, idle, own)),
    ];
    if (starts.filter((peak) => searches.tryFrom(moved(held, peak))).length === 0) break;
  }
  return { dynamics: searches.dynamics, converged: searches.best.state === 'converged' };
}
