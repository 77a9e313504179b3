// Step 1: every asset's variance by Newton's method from several starts, all in step with one another.
import { type GarchSample, native } from '../../../linalg/native';
import { BoxNewton } from '../../../optimize/box-newton';
import { onBoundary } from '../../common/persistence';
import { garchOutputs } from './sample';
import { GarchSpace, omegaOnBoundary, type Start } from './space';

export interface GarchPlan {
  readonly space: GarchSpace;
  readonly starts: readonly Start[];
  /** The further starts for the assets whose best maximum is doubtful. */
  readonly furtherStarts: readonly Start[];
}

export const GARCH_PLAN: GarchPlan = {
  space: new GarchSpace(),
  // There is a start for each usual kind of maximum: long memory, short, none, and a slow drift.
  starts: [
    [0.05, 0.92],
    [0.1, 0.6],
    [0.2, 0],
    [0.003, 0.995],
  ],
  furtherStarts: [
    [0.68, 0.3],
    [0.02, 0.3],
    [0.02, 0.85],
    [0.01, 0.98],
    [0, 0.999],
  ],
};

// A bound, a large a or a small b is the mark of a flat likelihood or of outliers, and so of more maxima.
const LARGE_SHOCK = 0.2;
const SHORT_MEMORY = 0.6;
// A batch has so few assets that their searches and their data stay in the cache.
const ENTRIES_AT_ONCE = 512;
// Searches this close are bound for one maximum.
const SAME_MAXIMUM = 0.25;

/** Whether the search is joining the best one, or settling on a maximum well below it. */
function isRedundant(search: BoxNewton, best: BoxNewton): boolean {
  let distance = 0;
  for (let i = 0; i < search.trial.length; i++)
    distance = Math.max(distance, Math.abs(search.trial[i] - best.trial[i]));
  if (distance < SAME_MAXIMUM && best.isFullStep) return true;
  return search.isFullStep && search.value - 3 * search.predictedDecrease - 1 > best.value;
}

/** Runs the searches to their ends, with one pass over the data for a step of all, and keeps each asset's best one in `best`. */
function runTogether(sample: GarchSample, space: GarchSpace, searches: BoxNewton[], best: BoxNewton[]): void {
  const [{ size }, outputs] = [space, garchOutputs(space.size)];
  const indices = new Int32Array(searches.length);
  const parameters = new Float64Array(size * searches.length);
  const out = new Float64Array(outputs * searches.length);
  for (let running = searches; running.length > 0;) {
    const count = running.length;
    for (let i = 0; i < count; i++) {
      indices[i] = running[i].problem;
      space.place(running[i].trial, parameters, size * i);
    }
    native().garchLikelihood(
      sample,
      indices.subarray(0, count),
      parameters.subarray(0, size * count),
      out.subarray(0, outputs * count),
    );
    for (let i = 0; i < count; i++) {
      const search = running[i];
      space.observe(search, parameters, size * i, out, outputs * i);
      if (search.value < best[search.problem].value) best[search.problem] = search;
    }
    running = running.filter((search) => {
      const leader = best[search.problem];
      return search.state === 'running' && (search === leader || !isRedundant(search, leader));
    });
  }
}

/** Each asset's best search. `ownStart` gives an asset a first point of its own, which its result is no worse than. */
export function searchGarch(
  sample: GarchSample,
  entryCount: number,
  { space, starts, furtherStarts }: GarchPlan,
  ownStart?: (entry: number) => Float64Array,
): BoxNewton[] {
  const [points, furtherPoints] = [starts, furtherStarts].map((some) =>
    some.map((start) => space.pointOf(start)),
  );
  const best: BoxNewton[] = [];
  const parameters = new Float64Array(space.size);
  while (best.length < entryCount) {
    const [first, end] = [best.length, Math.min(entryCount, best.length + ENTRIES_AT_ONCE)];
    const [searches, further]: BoxNewton[][] = [[], []];
    for (let entry = first; entry < end; entry++) {
      const at = searches.length;
      if (ownStart) searches.push(new BoxNewton(space.settings, ownStart(entry), entry));
      for (const point of points) searches.push(new BoxNewton(space.settings, point, entry));
      best.push(searches[at]);
    }
    runTogether(sample, space, searches, best);
    for (let entry = first; entry < end; entry++) {
      space.place(best[entry].point, parameters, 0);
      const [omega, shock, memory] = parameters;
      const isInside =
        best[entry].state === 'converged' && !omegaOnBoundary(omega) && !onBoundary(shock, memory);
      if (isInside && shock <= LARGE_SHOCK && memory >= SHORT_MEMORY) continue;
      for (const point of furtherPoints) further.push(new BoxNewton(space.settings, point, entry));
    }
    runTogether(sample, space, further, best);
  }
  return best;
}
