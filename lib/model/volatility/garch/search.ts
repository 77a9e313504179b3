// Step 1: every entry's GARCH(1,1) by Newton's method from several starts, all in step with one another.
// The search is on x / s, so ω here is in units of s².
import { type GarchSample, native } from '../../../linalg/native';
import { BoxNewton, NewtonSettings } from '../../../optimize/box-newton';
import type { Status } from '../../common/parameters';
import { onBoundary, Persistence } from '../../common/persistence';
import { GARCH_OUTPUTS } from './sample';

const LEAST_OMEGA = 1e-8;

// The search is on log(1 + x / OFFSET), which is nearly linear below this and so can reach a bound at 0.
const OFFSET = 0.01;
const MOST_OMEGA = 100;
const MOST_EVALUATIONS = 150;

type Start = readonly [a: number, b: number];

// One for each usual kind of maximum: long memory, short, none, and a slow drift.
const STARTS: readonly Start[] = [
  [0.05, 0.92],
  [0.1, 0.6],
  [0.2, 0],
  [0.003, 0.995],
];
// A bound, a large a or a small b is the mark of a flat likelihood or of outliers, and so of more maxima.
const FURTHER_STARTS: readonly Start[] = [
  [0.68, 0.3],
  [0.02, 0.3],
  [0.02, 0.85],
  [0.01, 0.98],
  [0, 0.999],
];
const LARGE_SHOCK = 0.2;
const SHORT_MEMORY = 0.6;
// Few enough that their searches and their data stay in the cache.
const ENTRIES_AT_ONCE = 512;

const persistence = new Persistence(OFFSET, OFFSET);

const SETTINGS = new NewtonSettings(
  new Float64Array(3),
  Float64Array.of(Math.log1p(MOST_OMEGA / OFFSET), ...persistence.upper),
  MOST_EVALUATIONS,
);

function omegaAt(coordinate: number): number {
  return LEAST_OMEGA + OFFSET * (Math.exp(coordinate) - 1);
}

const gradient = new Float64Array(3);
const hessian = new Float64Array(9);

/** Passes the kernel's value and derivatives in (ω, a, b), which start at `out[at]`, to the search, in its own coordinates. */
function passDerivatives(search: BoxNewton, omega: number, out: Float64Array, at: number): void {
  const { shockByFirst, memoryByFirst, memoryBySecond, memoryByBoth } = persistence.moveTo(
    search.trial[1],
    search.trial[2],
  );
  const omegaSlope = omega - LEAST_OMEGA + OFFSET;
  const byB = out[at + 3];
  const byBB = out[at + 9];
  const byBFirst = shockByFirst * out[at + 8] + memoryByFirst * byBB;
  const byAFirst = shockByFirst * out[at + 6] + memoryByFirst * out[at + 8];
  gradient[0] = omegaSlope * out[at + 1];
  gradient[1] = shockByFirst * out[at + 2] + memoryByFirst * byB;
  gradient[2] = memoryBySecond * byB;
  hessian[0] = omegaSlope * omegaSlope * out[at + 4] + gradient[0];
  hessian[4] = shockByFirst * byAFirst + memoryByFirst * byBFirst + gradient[1];
  hessian[8] = memoryBySecond * memoryBySecond * byBB + gradient[2];
  hessian[1] = hessian[3] = omegaSlope * (shockByFirst * out[at + 5] + memoryByFirst * out[at + 7]);
  hessian[2] = hessian[6] = omegaSlope * memoryBySecond * out[at + 7];
  hessian[5] = hessian[7] = memoryBySecond * byBFirst + memoryByBoth * byB;
  search.observe(out[at], gradient, hessian);
}

// Searches this close are bound for one maximum.
const SAME_MAXIMUM = 0.25;

/** Whether the search is joining the best one, or settling on a maximum well below it. */
function isRedundant(search: BoxNewton, best: BoxNewton): boolean {
  let distance = 0;
  for (let i = 0; i < 3; i++) distance = Math.max(distance, Math.abs(search.trial[i] - best.trial[i]));
  if (distance < SAME_MAXIMUM && best.isFullStep) return true;
  return search.isFullStep && search.value - 3 * search.predictedDecrease - 1 > best.value;
}

/** For each entry in turn, a search from each of the starts. */
function searchesFrom(starts: readonly Start[], entries: Int32Array): BoxNewton[] {
  const points = starts.map(([a, b]) =>
    Float64Array.of(Math.log1p((1 - a - b) / OFFSET), ...persistence.coordinatesOf(a, b)),
  );
  const searches: BoxNewton[] = [];
  for (const entry of entries)
    for (const point of points) searches.push(new BoxNewton(SETTINGS, point, entry));
  return searches;
}

/** Runs the searches to their ends, with one pass over the data for a step of all, and keeps each entry's best one in `best`. */
function runTogether(sample: GarchSample, searches: BoxNewton[], best: BoxNewton[]): void {
  const indices = new Int32Array(searches.length);
  const parameters = new Float64Array(3 * searches.length);
  const out = new Float64Array(GARCH_OUTPUTS * searches.length);

  for (let running = searches; running.length > 0;) {
    const count = running.length;
    for (let i = 0; i < count; i++) {
      const { problem: entry, trial } = running[i];
      persistence.moveTo(trial[1], trial[2]);
      indices[i] = entry;
      parameters[3 * i] = omegaAt(trial[0]);
      parameters[3 * i + 1] = persistence.shock;
      parameters[3 * i + 2] = persistence.memory;
    }
    native().garchLikelihood(
      sample,
      indices.subarray(0, count),
      parameters.subarray(0, 3 * count),
      out.subarray(0, GARCH_OUTPUTS * count),
    );
    for (let i = 0; i < count; i++) {
      const search = running[i];
      passDerivatives(search, parameters[3 * i], out, GARCH_OUTPUTS * i);
      if (search.value < best[search.problem].value) best[search.problem] = search;
    }
    running = running.filter((search) => {
      const leader = best[search.problem];
      return search.state === 'running' && (search === leader || !isRedundant(search, leader));
    });
  }
}

export interface GarchEstimate {
  omega: number;
  a: number;
  b: number;
  status: Status;
}

export function omegaOnBoundary(omega: number): boolean {
  return omega <= LEAST_OMEGA * (1 + 1e-9);
}

export function garchStatus(omega: number, a: number, b: number): Status {
  return omegaOnBoundary(omega) || onBoundary(a, b) ? 'boundary' : 'converged';
}

function estimateOf({ point, state }: BoxNewton): GarchEstimate {
  const omega = omegaAt(point[0]);
  const { shock: a, memory: b } = persistence.moveTo(point[1], point[2]);
  return { omega, a, b, status: state === 'converged' ? garchStatus(omega, a, b) : 'failed' };
}

export function searchGarch(sample: GarchSample, entryCount: number): GarchEstimate[] {
  const best: BoxNewton[] = [];
  const estimates: GarchEstimate[] = [];
  while (best.length < entryCount) {
    const count = Math.min(ENTRIES_AT_ONCE, entryCount - best.length);
    const entries = Int32Array.from({ length: count }, (_, i) => best.length + i);
    const searches = searchesFrom(STARTS, entries);
    for (let i = 0; i < count; i++) best.push(searches[i * STARTS.length]);
    runTogether(sample, searches, best);
    const doubtful = entries.filter((entry) => {
      const { a, b, status } = estimateOf(best[entry]);
      return status !== 'converged' || a > LARGE_SHOCK || b < SHORT_MEMORY;
    });
    runTogether(sample, searchesFrom(FURTHER_STARTS, doubtful), best);
    for (let i = 0; i < count; i++) estimates.push(estimateOf(best[entries[i]]));
  }
  return estimates;
}
