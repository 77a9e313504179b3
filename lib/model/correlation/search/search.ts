// Step 2: all modes' (α, β) together. Real data has several maxima, so this is a search among local searches.
import { type BoxNewton, NewtonSettings } from '../../../optimize/box-newton';
import { quasiNewton } from '../../../optimize/quasi-newton';
import { entryCount } from '../../../series/shape';
import type { Prepared } from '../recursion';
import { SearchObjective } from './objective';
import { ascentsFromZeroAlpha, type ModeProfile, neighbouring, type Peak, profileModes } from './scan';
import type { SearchSpace } from './space';

// Where the model misfits, the maxima differ by which mode carries the dynamics, which no one-mode scan can cross.
// Starts, as (α, β): for that mode, and two choices for the others.
const LEADING_MODE = [0.06, 0.8];
const FOLLOWING_MODES = [
  [0.001, 0.5],
  [0.003, 0.996],
];

// With few assets the likelihood is flat, and its maxima can lie off the scan's grid or move two modes at once.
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

/** Local searches, and the best maximum that they have found. */
class MultiStart {
  best: BoxNewton;
  readonly objective: SearchObjective;
  private readonly finished: BoxNewton[] = [];
  private readonly settings: NewtonSettings;

  constructor(
    private readonly space: SearchSpace,
    start: Float64Array,
  ) {
    this.objective = new SearchObjective(space);
    this.settings = new NewtonSettings(this.objective.lower, this.objective.upper, MOST_EVALUATIONS);
    this.best = this.searchFrom(start);
  }

  /** The dynamics of the best maximum. */
  get dynamics(): Float64Array {
    return this.objective.dynamicsAt(this.best.point);
  }

  /** Searches from one more start, and returns whether it found a better maximum. */
  tryFrom(start: Float64Array): boolean {
    const search = this.searchFrom(start, (running) => this.isRedundant(running));
    if (!(search.value < this.best.value - IMPROVEMENT)) return false;
    this.best = search;
    return true;
  }

  private searchFrom(start: Float64Array, shouldStop?: (search: BoxNewton) => boolean): BoxNewton {
    const { objective, settings } = this;
    const search = quasiNewton(objective.exact, objective.pointOf(start), settings, {
      shouldStop,
      approximation: objective,
    });
    this.finished.push(search);
    return search;
  }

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

/** A start for each mode in turn, with that mode at `leading` and the others at `following`. */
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

/**
 * Finds the best maximum. A space with a γ needs the `plain` maximum's dynamics in its own form, and finds none worse.
 */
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
  if (modes.length > 1 && searches.objective.isMisfit) {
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
