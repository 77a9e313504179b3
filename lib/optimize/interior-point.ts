// Mehrotra's predictor-corrector method. It needs a few dozen factorisations whatever the limits are, so it is slower
// than the active-set method where few rows bind, and far quicker and surer where many do. Its unknowns are a step
// along each segment, and then the value of each row.
import { zeros } from '../linalg/allocate';
import { combine, dot, filled, largestMagnitude, median } from '../linalg/vectors';
import { checkAbort } from '../parallel/job';
import { NewtonSystem } from './newton-system';
import { type Bounds, clamp, type Polytope } from './polytope';
import {
  leastScale,
  linearScale,
  meetsLimits,
  type Objective,
  type Optimum,
  type QuadraticForm,
} from './program';
import { Segments } from './segments';

const MOST_ITERATIONS = 80;
// Each row widens by this, so that limits which only just leave a point have an inside.
const MARGIN = 5e-11;
// The search stops at the first error, and accepts up to the second if rounding stops it sooner. Both are relative.
const TOLERANCE = 1e-13;
const ACCEPTED = 1e-9;
const PATIENCE = 4;
// A step goes at most this share of the way to the nearest bound.
const LONGEST_STEP = 0.995;
// A variable this near a corner is put on it. The second distance serves where the first would break a limit.
const DUSTS = [2e-10, 1e-12];
// The least curvature, as a share of a usual variance. With less, a variable with no bound and hardly any variance
// would swamp the rows' system.
const LEAST_CURVATURE = 1e-5;

/** The finite bounds. Each has an unknown, a side (1 for lower, −1 for upper), its distance and its multiplier. */
interface Barrier {
  readonly unknowns: Int32Array;
  readonly sides: Float64Array;
  slacks: Float64Array;
  duals: Float64Array;
}

interface Step extends Pick<Barrier, 'slacks' | 'duals'> {
  readonly values: Float64Array;
  readonly multipliers: Float64Array;
}

function longestShare(values: Float64Array, step: Float64Array): number {
  let share = Infinity;
  for (let b = 0; b < values.length; b++) if (step[b] < 0) share = Math.min(share, -values[b] / step[b]);
  return share;
}

class InteriorPoint {
  readonly #segments: Segments;
  readonly #base: Float64Array;
  readonly #room: Bounds;
  readonly #barrier: Barrier;
  readonly #usualVariance: number;
  #values: Float64Array;
  #multipliers: Float64Array;

  constructor(
    private readonly form: QuadraticForm,
    private readonly polytope: Polytope,
    private readonly objective: Objective,
  ) {
    const { size, bounds, limits } = polytope;
    const segments = (this.#segments = Segments.of(polytope));
    this.#base = zeros(size).map((_, i) => clamp(0, bounds, i));
    const [room, rows] = [segments.roomFrom(this.#base), polytope.rowsAt(this.#base)];
    const sideOf = (side: keyof Bounds, margin: number): Float64Array =>
      Float64Array.from([...room[side], ...limits[side].map((limit, row) => limit - rows[row] + margin)]);
    const { lower, upper } = (this.#room = {
      lower: sideOf('lower', -MARGIN),
      upper: sideOf('upper', MARGIN),
    });
    this.#values = lower.map((least, k) => {
      const inset = Math.min(k < segments.count ? 1 / size : 0.1, (upper[k] - least) / 2);
      return Math.max(least + inset, Math.min(upper[k] - inset, 0));
    });
    const finite = [...lower.keys()].flatMap((k) => [
      ...(lower[k] > -Infinity ? [{ k, side: 1, slack: this.#values[k] - lower[k] }] : []),
      ...(upper[k] < Infinity ? [{ k, side: -1, slack: upper[k] - this.#values[k] }] : []),
    ]);
    this.#usualVariance = median(form.diagonal());
    const slope = this.#usualVariance + linearScale(polytope, objective);
    this.#barrier = {
      unknowns: Int32Array.from(finite, ({ k }) => k),
      sides: Float64Array.from(finite, ({ side }) => side),
      slacks: Float64Array.from(finite, ({ slack }) => slack),
      duals: Float64Array.from(finite, ({ slack }) => slope / Math.max(1, slack * size)),
    };
    this.#multipliers = zeros(rows.length);
  }

  run(): Optimum | null {
    const [{ form, polytope, objective }, segments, barrier] = [this, this.#segments, this.#barrier];
    if (segments.count === 0) return null;
    const system = new NewtonSystem(form, polytope, segments);
    const ofLinear = linearScale(polytope, objective) + leastScale(polytope, form.diagonal());
    let [best, leastError]: [Optimum | null, number] = [null, ACCEPTED];
    for (let iterations = 0; iterations < MOST_ITERATIONS; iterations++) {
      checkAbort();
      const steps = this.#values.subarray(0, segments.count);
      const point = this.#base.slice();
      steps.forEach((step, j) => (point[segments.entries[j]] += step));
      const product = form.apply(point);
      // What pulls each unknown, apart from its bounds, and what each row lacks of its unknown.
      const pulls = zeros(this.#values.length);
      const slopes = segments.slopesOf(combine(1, product, -1, objective.c), objective.penaltyWeight);
      pulls.set(combine(-1, slopes, -1, segments.slopes(this.#multipliers)));
      pulls.set(this.#multipliers, segments.count);
      const shortfalls = combine(1, this.#values.subarray(segments.count), -1, segments.rowChanges(steps));
      shortfalls.forEach((_, row) => this.#isFree(segments.count + row) && (shortfalls[row] = 0));

      const unbalanced = pulls.slice();
      barrier.unknowns.forEach((k, b) => (unbalanced[k] += barrier.sides[b] * barrier.duals[b]));
      const gap = dot(barrier.slacks, barrier.duals);
      const scale = dot(point, product) + ofLinear;
      const error = Math.max(gap / scale, largestMagnitude(unbalanced) / scale, largestMagnitude(shortfalls));
      if (Number.isNaN(error)) break;
      if (error < leastError) {
        const settled = DUSTS.map((dust) => this.#settled(dust)).find((own) =>
          meetsLimits(polytope, polytope.rowsAt(own)),
        );
        if (settled)
          [best, leastError] = [{ point: settled, multipliers: this.#multipliers, iterations }, error];
      }
      if (leastError < TOLERANCE || iterations > (best?.iterations ?? Infinity) + PATIENCE) break;

      const gives = this.#gives();
      if (!system.factorize(gives)) break;
      const toward = (products: Float64Array): Step => this.#step(system, gives, pulls, shortfalls, products);
      const plain = toward(zeros(barrier.slacks.length));
      const share = this.#shareOf(plain, 1);
      const left = dot(
        combine(1, barrier.slacks, share, plain.slacks),
        combine(1, barrier.duals, share, plain.duals),
      );
      const target = ((left / gap) ** 3 * gap) / barrier.slacks.length;
      this.#take(toward(plain.slacks.map((change, b) => target - share * change * plain.duals[b])));
    }
    return best;
  }

  #isFree(k: number): boolean {
    return this.#room.lower[k] === -Infinity && this.#room.upper[k] === Infinity;
  }

  #gives(): Float64Array {
    const { unknowns, slacks, duals } = this.#barrier;
    const curvatures = filled(this.#values.length, LEAST_CURVATURE * this.#usualVariance).fill(
      0,
      this.#segments.count,
    );
    unknowns.forEach((k, b) => (curvatures[k] += duals[b] / slacks[b]));
    return curvatures.map((curvature) => 1 / curvature);
  }

  /** Newton's step toward the point at which each slack times its dual is one of `products`. */
  #step(
    system: NewtonSystem,
    gives: Float64Array,
    pulls: Float64Array,
    shortfalls: Float64Array,
    products: Float64Array,
  ): Step {
    const [{ unknowns, sides, slacks, duals }, { count }] = [this.#barrier, this.#segments];
    const forces = pulls.slice();
    unknowns.forEach((k, b) => (forces[k] += (sides[b] * products[b]) / slacks[b]));
    const moveOf = (k: number, force: number): number => (this.#isFree(k) ? 0 : gives[k] * force);
    const { step, multipliers } = system.solve(
      forces.subarray(0, count),
      shortfalls.map((shortfall, row) => shortfall + moveOf(count + row, forces[count + row])),
    );
    const values = forces.map((force, k) =>
      k < count ? step[k] : moveOf(k, force + multipliers[k - count]),
    );
    const changes = sides.map((side, b) => side * values[unknowns[b]]);
    return {
      values,
      multipliers,
      slacks: changes,
      duals: duals.map((dual, b) => (products[b] - dual * changes[b]) / slacks[b] - dual),
    };
  }

  #shareOf(step: Step, ofRoom: number): number {
    const { slacks, duals } = this.#barrier;
    return Math.min(1, ofRoom * longestShare(slacks, step.slacks), ofRoom * longestShare(duals, step.duals));
  }

  #take(step: Step): void {
    const [share, barrier] = [this.#shareOf(step, LONGEST_STEP), this.#barrier];
    this.#values = combine(1, this.#values, share, step.values);
    this.#multipliers = combine(1, this.#multipliers, share, step.multipliers);
    barrier.slacks = combine(1, barrier.slacks, share, step.slacks);
    barrier.duals = combine(1, barrier.duals, share, step.duals);
  }

  /** The point, with each variable that is all but on a corner put there. */
  #settled(dust: number): Float64Array {
    const { polytope } = this;
    const point = this.#segments.moved(this.#base, this.#values);
    return point.map((value, i) => {
      const corner = [polytope.above(i, value), polytope.below(i, value)].find(
        (one) => Math.abs(one - value) < dust,
      );
      return corner ?? value;
    });
  }
}

/** Solves by the interior-point method. Returns null if it does not converge, as where the polytope is empty. */
export function interiorPoint(form: QuadraticForm, polytope: Polytope, objective: Objective): Optimum | null {
  return new InteriorPoint(form, polytope, objective).run();
}
