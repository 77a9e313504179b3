// min ½ w'Hw − c'w between bounds, with Σw = 1. A primal active-set method that moves many variables onto
// and off their bounds at once. It goes from one face's minimum to a lower one's, so it cannot cycle.
import { combine, dot, indicesWhere, largestMagnitude, sum } from '../linalg/vectors';
import { checkAbort } from '../parallel/job';
import { type Bounds, clamp, project, SUM_TOLERANCE } from './bounds';
import { FaceSolver, type QuadraticForm } from './face-solver';

// A bound is released when its multiplier has the wrong sign by this much, relative to the gradient's terms.
const OPTIMALITY = 2e-11;
// A variable is past its bound only by more than rounding.
const OVERSHOOT = 1e-15;
const SUM_ROUNDING = 1e-13;
const ARC_STEPS = 8;

// A projected descent holds every variable that oversteps its bound, which usually ends lower and soon. A
// monotone one lowers the value at each step, and so always does.
type Descent = 'projected' | 'monotone';

interface Position {
  readonly point: Float64Array;
  /** Hw − c */
  readonly gradient: Float64Array;
  /** The indices of the variables that are not held at a bound. */
  readonly free: Int32Array;
}

/** A minimum over its free variables. The multiplier of the sum is undefined where there are none. */
interface FaceMinimum extends Position {
  readonly multiplier: number | undefined;
}

/** The change in value from one position to another, without the cancellation of two totals. */
function rise(from: Position, to: Position): number {
  return dot(combine(1, to.point, -1, from.point), combine(0.5, from.gradient, 0.5, to.gradient));
}

/** The bounds must be feasible. Each solve starts from the last one's solution. */
export class QuadraticProgram {
  private readonly curvatures: Float64Array;
  private start: Float64Array;
  private c: Float64Array;

  constructor(
    private readonly form: QuadraticForm,
    private readonly bounds: Bounds,
  ) {
    this.curvatures = form.diagonal();
    this.c = new Float64Array(form.size);
    this.start = project(
      this.c,
      this.curvatures,
      bounds,
      indicesWhere(form.size, () => true),
    );
  }

  /** Null if the search does not end, as can happen where H is nearly singular. */
  solve(c: Float64Array): Float64Array | null {
    const { bounds, form } = this;
    const only = [bounds.lower, bounds.upper].find((side) => Math.abs(sum(side) - 1) <= SUM_TOLERANCE);
    if (only) return only.slice();
    this.c = c;
    let rough = true;
    let here = this.descend(this.positionAt(this.start), 'projected', rough);

    for (let round = 0; round < 200 + 20 * form.size; round++) {
      const released = this.violatedMultipliers(here);
      if (released.all.length > 0) {
        const better =
          this.release(here, released.all, 'projected', rough) ??
          this.release(here, released.all, 'monotone', rough) ??
          this.release(here, released.worst, 'monotone', rough);
        if (better) {
          here = better;
          continue;
        }
      }
      // Nothing is left to gain, or nothing that rounding lets us see.
      if (!rough) return (this.start = here.point).slice();
      rough = false;
      here = this.descend(here, 'monotone', rough);
    }
    return null;
  }

  private positionAt(point: Float64Array): Position {
    const { lower, upper } = this.bounds;
    let free = indicesWhere(point.length, (i) => point[i] > lower[i] && point[i] < upper[i]);
    // At a vertex, the variable that takes up the sum misses its bound by the sum's rounding.
    const boundNear = (i: number): number | undefined =>
      [lower[i], upper[i]].find((bound) => Math.abs(point[i] - bound) < SUM_ROUNDING);
    if (free.every((i) => boundNear(i) !== undefined)) {
      for (const i of free) point[i] = boundNear(i) ?? point[i];
      free = new Int32Array(0);
    }
    return { point, gradient: combine(1, this.form.apply(point), -1, this.c), free };
  }

  /** The size of the gradient's terms. */
  private scaleAt({ point, gradient }: Position): number {
    return dot(point, gradient) + dot(point, this.c) + largestMagnitude(this.c);
  }

  /** The minimum reached after freeing `released`, if it is lower. */
  private release(
    from: FaceMinimum,
    released: readonly number[],
    descent: Descent,
    rough: boolean,
  ): FaceMinimum | undefined {
    const reached = this.descend(
      { ...from, free: Int32Array.from([...from.free, ...released]).sort() },
      descent,
      rough,
    );
    // Taking the level out of the gradients removes the effect of rounding in the sum.
    const level = from.multiplier ?? reached.multiplier ?? 0;
    return rise(from, reached) - level * sum(combine(1, reached.point, -1, from.point)) < 0
      ? reached
      : undefined;
  }

  /** Minimises over the free variables, and holds those that meet a bound, until none does. */
  private descend(from: Position, descent: Descent, rough: boolean): FaceMinimum {
    for (let here = from; ;) {
      checkAbort();
      if (here.free.length === 0) return { ...here, multiplier: undefined };
      const face = new FaceSolver(this.form, here.free);
      const next = this.moveToward(
        here,
        face.minimize(here.point, here.gradient, this.scaleAt(here), rough),
        descent,
      );
      if (next.free.length === here.free.length)
        return { ...next, multiplier: face.multiplier(next.gradient) };
      here = next;
    }
  }

  /** To `target` if it is feasible. Otherwise to a point where more variables are held. */
  private moveToward(here: Position, target: Float64Array, descent: Descent): Position {
    const { bounds } = this;
    const { point, free } = here;
    const reachOf = (i: number): number => {
      const stop = clamp(target[i], bounds, i);
      return Math.abs(stop - target[i]) > OVERSHOOT ? (stop - point[i]) / (target[i] - point[i]) : Infinity;
    };
    const reach = free.reduce((least, i) => Math.min(least, reachOf(i)), Infinity);
    const settle = (next: Float64Array): Position => {
      for (const i of free) next[i] = clamp(next[i], bounds, i);
      return this.positionAt(next);
    };
    if (reach === Infinity) return settle(target);
    if (descent === 'projected') return settle(project(target, this.curvatures, bounds, free));
    if (reach === 0) return { ...here, free: free.filter((i) => reachOf(i) > 0) };

    const along = (share: number): Float64Array => combine(1, point, share, combine(1, target, -1, point));
    for (let step = 0, share = 1; step < ARC_STEPS && share > reach; step++, share /= 2) {
      const trial = settle(project(along(share), this.curvatures, bounds, free));
      if (rise(here, trial) < 0) return trial;
    }
    const blocked = along(reach);
    for (const i of free) if (reachOf(i) === reach) blocked[i] = clamp(target[i], bounds, i);
    return settle(blocked);
  }

  /** Variables at a bound that would gain by leaving it, and the fewest of them that are sure to. */
  private violatedMultipliers(here: FaceMinimum): { all: number[]; worst: number[] } {
    const { point, gradient, multiplier } = here;
    const { lower, upper } = this.bounds;
    const rising = indicesWhere(point.length, (i) => point[i] === lower[i] && lower[i] < upper[i]);
    const falling = indicesWhere(point.length, (i) => point[i] === upper[i] && lower[i] < upper[i]);
    const leastSlope = rising.reduce((least, i) => Math.min(least, gradient[i]), Infinity);
    const greatestSlope = falling.reduce((most, i) => Math.max(most, gradient[i]), -Infinity);
    // At a vertex any level between the two would do, so the middle shows whether there is one.
    const level = multiplier ?? (leastSlope + greatestSlope) / 2;
    const tolerance = OPTIMALITY * this.scaleAt(here);
    const up = Array.from(rising).filter((i) => gradient[i] < level - tolerance);
    const down = Array.from(falling).filter((i) => gradient[i] > level + tolerance);
    const worst = [
      up.find((i) => gradient[i] === leastSlope),
      down.find((i) => gradient[i] === greatestSlope),
    ].filter((i) => i !== undefined);
    return { all: [...up, ...down], worst: multiplier === undefined ? worst : worst.slice(0, 1) };
  }
}
