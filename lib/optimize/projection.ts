// The step nearest to a wanted one that keeps within its room and the rows' limits. Given a multiplier for each row,
// each segment's step is a clamp, so the search is Newton's method on those few multipliers: an ascent of the dual.
import { copyOf, zeros } from '../linalg/allocate';
import { choleskySolve, notPositiveDefinite, semidefiniteRoot } from '../linalg/factors';
import { combine, dot, indicesWhere, largestMagnitude, over, sum, sumOfMagnitudes } from '../linalg/vectors';
import { checkAbort } from '../parallel/job';
import { type Bounds, clamp } from './polytope';
import { rowBasis } from './row-basis';
import type { Segments } from './segments';

export interface Projection {
  readonly segments: Segments;
  /** The wanted step along each segment. To miss it by d costs curvature · d². */
  readonly wanted: Float64Array;
  readonly curvatures: Float64Array;
  readonly room: Bounds;
  /** The limits on the change in each row. */
  readonly limits: Bounds;
  /** By how much a row may miss its limit, besides rounding. */
  readonly tolerance: number;
  /** Rows whose limits all widen, by the least amount, if no step can meet them. */
  readonly elasticRows?: readonly number[];
  /** The multipliers of a similar problem, to start from. */
  readonly guess?: Float64Array;
  /** The most rows that may hold the step back before the search gives up, since each round costs their cube. */
  readonly mostRows?: number;
}

interface Projected {
  readonly step: Float64Array;
  /**
   * Each row's multiplier: above 0 where its upper limit holds the step back, and below 0 where its lower limit does.
   */
  readonly multipliers: Float64Array;
  /** How far the elastic rows' limits widened. */
  readonly stretch: number;
}

/** Why there is no step: the limits conflict, or else rounding or too many rows kept the search from ending. */
export type NoStep = 'conflict' | 'stalled';

// This is the rounding error of a sum, relative to the size of its terms.
const ROUNDING = 1e-14;
// A relation between rows has simple fractions for coefficients, so less than this is a rounded zero.
const NEGLIGIBLE = 1e-9;

// At first a row joins as soon as it is past its limit, which is quicker. But two sets of rows can then take turns for
// ever, so later it waits until the dual is at its maximum for the rows that are held.
const EAGER_ROUNDS = 30;

interface Direction {
  /** The change in each row's multiplier. */
  readonly change: Float64Array;
  /**
   * Whether the direction is a relation between rows, along which the dual is linear until another segment comes free.
   */
  readonly linear: boolean;
}

class DualAscent {
  readonly #multipliers: Float64Array;
  readonly #limits: Bounds;
  /** The step before it is clamped, and after. */
  readonly #unclamped: Float64Array;
  readonly #step: Float64Array;
  /** Each segment's flag of 1 and the inverse of its curvature, if its step is not clamped. Otherwise both are 0. */
  readonly #free: Float64Array;
  readonly #give: Float64Array;
  readonly #slopes: Float64Array;
  #tolerance = 0;

  constructor(private readonly problem: Projection) {
    const { segments, wanted, curvatures, limits, guess } = problem;
    const { count } = segments;
    this.#multipliers =
      guess?.map((own, row) => (Number.isFinite((own > 0 ? limits.upper : limits.lower)[row]) ? own : 0)) ??
      zeros(limits.upper.length);
    this.#limits = { lower: copyOf(limits.lower), upper: copyOf(limits.upper) };
    this.#unclamped = guess
      ? combine(1, wanted, -1, over(segments.slopes(this.#multipliers), curvatures))
      : copyOf(wanted);
    [this.#step, this.#free, this.#give, this.#slopes] = [count, count, count, count].map(zeros);
  }

  run(): Projected | NoStep {
    const { elasticRows = [], mostRows = Infinity } = this.problem;
    const multipliers = this.#multipliers;
    let stretch = 0;
    for (let round = 0; round < 500 + 50 * multipliers.length; round++) {
      checkAbort();
      const excesses = this.#excesses();
      const isInPlay = (row: number): boolean =>
        multipliers[row] !== 0 || Math.abs(excesses[row]) > this.#tolerance;
      if (excesses.length > mostRows && indicesWhere(excesses.length, isInPlay).length > mostRows) break;
      const direction =
        largestMagnitude(excesses) > this.#tolerance ? this.#direction(excesses, round < EAGER_ROUNDS) : null;
      if (direction === null) return { step: this.#step, multipliers, stretch };
      const unmet = this.#ascend(direction, dot(direction.change, excesses));
      if (unmet === 0) continue;
      // The dual rises for ever, which proves that the rows in this direction conflict by that much.
      const widening = unmet / sum(elasticRows.map((row) => Math.abs(direction.change[row])));
      if (widening === Infinity) return 'conflict';
      stretch += widening;
      for (const row of elasticRows) {
        this.#limits.lower[row] -= widening;
        this.#limits.upper[row] += widening;
      }
    }
    return 'stalled';
  }

  /** The dual's gradient: how far each row is past the limit that it should meet, or else past either. */
  #excesses(): Float64Array {
    const { segments, curvatures, room, tolerance } = this.problem;
    const [unclamped, step, free, give] = [this.#unclamped, this.#step, this.#free, this.#give];
    for (let j = 0; j < step.length; j++) {
      step[j] = clamp(unclamped[j], room, j);
      free[j] = step[j] === unclamped[j] ? 1 : 0;
      give[j] = free[j] / curvatures[j];
    }
    this.#tolerance = tolerance + ROUNDING * sumOfMagnitudes(step);
    const excesses = segments.rowChanges(step);
    this.#multipliers.forEach((multiplier, row) => {
      const [change, least, most] = [excesses[row], this.#limits.lower[row], this.#limits.upper[row]];
      excesses[row] -=
        multiplier > 0 ? most : multiplier < 0 ? least : Math.min(most, Math.max(least, change));
    });
    return excesses;
  }

  #isEquation(row: number): boolean {
    return this.#limits.lower[row] === this.#limits.upper[row];
  }

  /**
   * The direction of ascent, or null at the maximum. A row with no multiplier joins only if it would get one of the
   * right sign.
   */
  #direction(excesses: Float64Array, eager: boolean): Direction | null {
    const all = [...excesses.keys()];
    const isHeld = (row: number): boolean => this.#multipliers[row] !== 0 || this.#isEquation(row);
    const held = all.filter(isHeld);
    const forHeld =
      !eager &&
      held.some((row) => Math.abs(excesses[row]) > this.#tolerance) &&
      this.#directionFor(held, excesses);
    if (forHeld) return forHeld;
    let joining = all.filter((row) => !isHeld(row) && Math.abs(excesses[row]) > this.#tolerance);
    for (;;) {
      const direction = this.#directionFor([...held, ...joining], excesses);
      const rightly = joining.filter((row) => !direction || direction.change[row] * excesses[row] >= 0);
      if (rightly.length === joining.length) return direction;
      joining = rightly;
    }
  }

  #directionFor(rows: readonly number[], excesses: Float64Array): Direction | null {
    const { segments } = this.problem;
    const { independent, relations } = rowBasis(segments.gram(rows, this.#free), rows.length);
    const change = zeros(excesses.length);
    const ofRows = Float64Array.from(rows, (row) => excesses[row]);
    const broken = relations.filter(
      (one) => Math.abs(dot(one, ofRows)) > this.#tolerance * sumOfMagnitudes(one),
    );
    if (broken.length > 0) {
      broken
        .reduce((total, one) => combine(1, total, Math.sign(dot(one, ofRows)), one), zeros(rows.length))
        .forEach((value, place) => (change[rows[place]] = Math.abs(value) < NEGLIGIBLE ? 0 : value));
      return { change, linear: true };
    }
    const basis = independent.map((place) => rows[place]);
    const gradient = Float64Array.from(basis, (row) => excesses[row]);
    if (largestMagnitude(gradient) <= this.#tolerance) return null;
    const factor = semidefiniteRoot(segments.gram(basis, this.#give));
    if (factor === null) throw notPositiveDefinite();
    choleskySolve(factor, gradient).forEach((value, place) => (change[basis[place]] = value));
    return { change, linear: false };
  }

  /** Goes to the dual's maximum along the direction. Gives 0, or the slope that it keeps for ever if it has none. */
  #ascend({ change, linear }: Direction, firstSlope: number): number {
    const { segments, curvatures, room } = this.problem;
    const [multipliers, unclamped] = [this.#multipliers, this.#unclamped];
    const slopes = segments.slopes(change, this.#slopes);
    for (let j = 0; linear && j < slopes.length; j++) if (Math.abs(slopes[j]) < NEGLIGIBLE) slopes[j] = 0;
    // A multiplier may fall to zero, and no further.
    const reaches = multipliers.map((multiplier, row) =>
      multiplier * change[row] < 0 && !this.#isEquation(row) ? -multiplier / change[row] : Infinity,
    );
    const longest = reaches.reduce((least, reach) => Math.min(least, reach), linear ? Infinity : 1);
    const flat = linear ? this.#tolerance * sumOfMagnitudes(change) : 0;
    const { length, unmet } = this.#search(firstSlope, longest, flat);
    if (unmet > 0) return unmet;
    for (let j = 0; j < slopes.length; j++) {
      const move = (length * slopes[j]) / curvatures[j];
      const end = clamp((unclamped[j] -= move), room, j);
      // A segment that stops at its very end must count as free, or the next direction takes it back.
      if (Math.abs(end - unclamped[j]) < ROUNDING * Math.abs(move)) unclamped[j] = end;
    }
    reaches.forEach(
      (reach, row) => (multipliers[row] = reach <= length ? 0 : multipliers[row] + length * change[row]),
    );
    return 0;
  }

  /**
   * Searches along the direction. The dual's slope falls in straight pieces, which end where a segment comes free or is
   * clamped.
   */
  #search(firstSlope: number, longest: number, flat: number): { length: number; unmet: number } {
    const { room, curvatures } = this.problem;
    const [unclamped, slopes] = [this.#unclamped, this.#slopes];
    // Segments that are free all the way make the slope fall at a steady rate. The others are free for a while.
    let steady = 0;
    const [starts, ends, rates]: number[][] = [[], [], []];
    for (let j = 0; j < slopes.length; j++) {
      if (slopes[j] === 0) continue;
      const speed = slopes[j] / curvatures[j];
      const toUpper = (unclamped[j] - room.upper[j]) / speed;
      const toLower = (unclamped[j] - room.lower[j]) / speed;
      const start = Math.max(0, Math.min(toUpper, toLower));
      const end = Math.min(longest, Math.max(toUpper, toLower));
      if (start === 0 && end === longest) {
        steady += slopes[j] * speed;
      } else if (start < end) {
        starts.push(start);
        ends.push(end);
        rates.push(slopes[j] * speed);
      }
    }
    const slopeAt = (length: number): number => {
      let fall = steady * length;
      for (let k = 0; k < rates.length; k++)
        if (length > starts[k]) fall += rates[k] * (Math.min(length, ends[k]) - starts[k]);
      return firstSlope - fall;
    };

    // Halves the corners at a middling one, as a quickselect does, until none is left inside the bracket.
    let [from, fromSlope, to] = [0, firstSlope, longest];
    const inside = (corner: number): boolean => corner > from && corner < to;
    for (
      let corners = starts.concat(ends).filter(inside);
      corners.length > 0;
      corners = corners.filter(inside)
    ) {
      const middle = corners[corners.length >> 1];
      const slope = slopeAt(middle);
      if (slope > flat) [from, fromSlope] = [middle, slope];
      else to = middle;
    }
    const rate = rates.reduce(
      (total, own, k) => (starts[k] <= from && ends[k] >= to ? total + own : total),
      steady,
    );
    const length = Math.min(to, rate > 0 ? from + fromSlope / rate : Infinity);
    return { length, unmet: length === Infinity ? fromSlope : 0 };
  }
}

export function project(problem: Projection): Projected | NoStep {
  return new DualAscent(problem).run();
}
