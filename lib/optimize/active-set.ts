// A primal active-set method that moves many variables onto and off their corners at once. Every point is feasible,
// and each round ends lower than it began, so it cannot cycle.
import { zeros } from '../linalg/allocate';
import { combine, dot, indicesWhere, largestMagnitude, over, scaled, times } from '../linalg/vectors';
import { pickColumns, spreadColumns } from '../series/shape';
import { FaceSolver } from './face-solver';
import { type Bounds, clamp, type Polytope, ROW_TOLERANCE } from './polytope';
import {
  leastScale,
  linearScale,
  meetsLimits,
  type Objective,
  type Optimum,
  quadraticAt,
  type QuadraticForm,
} from './program';
import { project } from './projection';
import { Segments } from './segments';

// These three tolerances are relative to the gradient's terms: the slope that counts as none at the end, the slope that
// counts as none within a face, and the change in value that rounding hides.
const OPTIMALITY = 2e-11;
const FACE_OPTIMALITY = 5e-13;
const HIDDEN_CHANGE = 1e-14;
const MOST_HIDDEN_ROUNDS = 6;
const AT_LIMIT = 10 * ROW_TOLERANCE;
// A step that must be cut is halved this many times. Among thousands of tiny weights that may not be enough, and
// stopping at the first corner would hold only one of them, so it then shrinks faster.
const HALVINGS = 8;
const FASTER = 8;

// A projected descent holds every variable that oversteps its segment, which usually ends lower and soon. A
// monotone one lowers the value at each step, and so always does.
type Descent = 'projected' | 'monotone';

interface Position {
  readonly point: Float64Array;
  /** The gradient, Hw − c. */
  readonly gradient: Float64Array;
  readonly rows: Float64Array;
}

/** A segment for each free variable, and the rows' limits. A row that is held has both at one value. */
interface Face {
  readonly segments: Segments;
  readonly limits: Bounds;
}

interface Release extends Face {
  /** The steepest feasible direction, with a number for each segment. */
  readonly direction: Float64Array;
  /** Whether any variable leaves a corner. */
  readonly frees: boolean;
  readonly multipliers: Float64Array;
}

/** The limits, with each row that has a side (1 for upper, −1 for lower) held at that one. */
function holding({ lower, upper }: Bounds, sides: Float64Array): Bounds {
  return {
    lower: lower.map((least, row) => (sides[row] > 0 ? upper[row] : least)),
    upper: upper.map((most, row) => (sides[row] < 0 ? lower[row] : most)),
  };
}

/** How far each row may change. A row that is held may not change, and a change of zero is always allowed. */
function slackOf({ lower, upper }: Bounds, rows: Float64Array): Bounds {
  return {
    lower: rows.map((value, row) => (lower[row] === upper[row] ? 0 : Math.min(0, lower[row] - value))),
    upper: rows.map((value, row) => (lower[row] === upper[row] ? 0 : Math.max(0, upper[row] - value))),
  };
}

/** The share of `step` that keeps its j-th number within `room`. */
function reachOf(step: Float64Array, room: Bounds, j: number): number {
  return step[j] > 0 ? room.upper[j] / step[j] : step[j] < 0 ? room.lower[j] / step[j] : Infinity;
}

/** The active-set solver. Each solve starts from the last solution, and the first `start` must be feasible. */
export class ActiveSet {
  private objective: Objective = { c: zeros(0), penaltyWeight: 0 };
  private linearScale = 0;
  /** The rows' multipliers in the last round. */
  private multipliers: Float64Array | undefined;

  constructor(
    private readonly form: QuadraticForm,
    private readonly polytope: Polytope,
    private readonly curvatures: Float64Array,
    private start: Float64Array,
    private readonly mostRows: number,
  ) {}

  /** Finds the optimum. Returns null if the search does not end, or if more than `mostRows` rows are in play. */
  solve(objective: Objective): Optimum | null {
    [this.objective, this.multipliers] = [objective, undefined];
    this.linearScale = linearScale(this.polytope, objective) + leastScale(this.polytope, this.curvatures);
    let here = this.positionAt(this.start);
    for (let round = 0, hidden = 0; round < 200 + 20 * this.form.size; round++) {
      const release = this.release(here);
      if (release === null) return null;
      const slopes = times(release.direction, release.segments.gather(this.curvatures));
      const scale = this.scaleAt(here);
      if (largestMagnitude(slopes) <= OPTIMALITY * scale || hidden === MOST_HIDDEN_ROUNDS) {
        if (!meetsLimits(this.polytope, here.rows)) return null;
        this.start = here.point;
        return { point: here.point.slice(), multipliers: release.multipliers, iterations: round };
      }

      const rough = release.frees && hidden === 0;
      let next = this.descend(here, release, 'projected', rough);
      if (this.rise(here, next) > -HIDDEN_CHANGE * scale) {
        const { segments, direction } = release;
        const spread = spreadColumns(direction, segments.entries, this.form.size);
        const best = dot(direction, slopes) / quadraticAt(this.form, spread);
        next = this.descend(...this.advance(here, release, scaled(direction, best)), 'monotone', rough);
        if (this.rise(here, next) > -HIDDEN_CHANGE * scale) hidden++;
      }
      here = next;
    }
    return null;
  }

  private positionAt(point: Float64Array): Position {
    return {
      point,
      gradient: combine(1, this.form.apply(point), -1, this.objective.c),
      rows: this.polytope.rowsAt(point),
    };
  }

  /** The size of the gradient's terms. */
  private scaleAt({ point, gradient }: Position): number {
    return dot(point, gradient) + dot(point, this.objective.c) + this.linearScale;
  }

  private slopesAlong(segments: Segments, { gradient }: Position): Float64Array {
    return segments.slopesOf(gradient, this.objective.penaltyWeight);
  }

  /** The change in value from one position to another, without the cancellation of two totals. */
  private rise(from: Position, to: Position): number {
    const smooth = dot(combine(1, to.point, -1, from.point), combine(0.5, from.gradient, 0.5, to.gradient));
    return smooth + this.objective.penaltyWeight * this.polytope.penaltyRise(from.point, to.point);
  }

  /** The face that the steepest feasible direction leads into. It needs no multipliers, which may not be unique. */
  private release(here: Position): Release | null {
    const { limits } = this.polytope;
    const segments = Segments.of(this.polytope, here.point);
    const curvatures = segments.gather(this.curvatures);
    const [room, slack] = [segments.roomFrom(here.point), slackOf(limits, here.rows)];
    const cone = ({ lower, upper }: Bounds, least: number): Bounds => {
      for (let j = 0; j < lower.length; j++) {
        lower[j] = lower[j] < -least ? -Infinity : 0;
        upper[j] = upper[j] > least ? Infinity : 0;
      }
      return { lower, upper };
    };
    const found = project({
      segments,
      wanted: over(scaled(this.slopesAlong(segments, here), -1), curvatures),
      curvatures,
      room: cone(room, 0),
      limits: cone(slack, AT_LIMIT),
      guess: this.multipliers,
      mostRows: this.mostRows,
      tolerance: (HIDDEN_CHANGE * this.scaleAt(here)) / largestMagnitude(this.curvatures),
    });
    if (typeof found === 'string') return null;
    this.multipliers = found.multipliers;
    const isInside = (j: number): boolean => room.lower[j] < 0 && room.upper[j] > 0;
    // Rounding may send a variable both ways from a corner.
    const { entries } = segments;
    const leaves = (j: number): boolean =>
      found.step[j] !== 0 && !(j > 0 && entries[j - 1] === entries[j] && found.step[j - 1] !== 0);
    const moving = indicesWhere(segments.count, (j) => leaves(j) || isInside(j));
    return {
      segments: segments.only(moving),
      limits: holding(limits, found.multipliers),
      direction: pickColumns(found.step, moving, segments.count),
      multipliers: found.multipliers,
      frees: !moving.every(isInside),
    };
  }

  /** Minimises over the face, and holds the variables and rows that meet a limit, until none does. */
  private descend(from: Position, first: Face, descent: Descent, rough: boolean): Position {
    let [here, face] = [from, first];
    while (face.segments.count > 0) {
      const { segments, limits } = face;
      const held = [...here.rows.keys()].filter((row) => limits.lower[row] === limits.upper[row]);
      const solver = new FaceSolver(this.form, segments, held, here.rows.length);
      const [slopes, shortfalls] = [
        this.slopesAlong(segments, here),
        combine(1, limits.upper, -1, here.rows),
      ];
      const tolerance = FACE_OPTIMALITY * this.scaleAt(here);
      let step = solver.minimize(slopes, shortfalls, tolerance, true);
      // Only the last face is worth solving in full.
      if (!rough && !solver.isExact && this.obstacle(here, face, step).reach === 1)
        step = solver.minimize(slopes, shortfalls, tolerance, false);
      [here, face] = this.follow(here, face, step, descent);
      const { lower, upper } = face.limits;
      if (
        face.segments.count === segments.count &&
        lower.filter((least, row) => least === upper[row]).length === held.length
      )
        break;
    }
    return here;
  }

  /** Takes the whole step if it is feasible, and otherwise goes to a point where more is held. */
  private follow(here: Position, face: Face, step: Float64Array, descent: Descent): [Position, Face] {
    const { segments, limits } = face;
    const { reach } = this.obstacle(here, face, step);
    const problem = {
      segments,
      curvatures: segments.gather(this.curvatures),
      room: segments.roomFrom(here.point),
      limits: slackOf(limits, here.rows),
      tolerance: ROW_TOLERANCE / 100,
      mostRows: this.mostRows,
    };
    for (
      let count = 0, share = 1;
      share > Math.max(reach, Number.EPSILON);
      share /= ++count < HALVINGS ? 2 : FASTER
    ) {
      const found = project({ ...problem, wanted: scaled(step, share) });
      if (typeof found === 'string') break;
      const trial = this.arrive(here, face, found.step, found.multipliers);
      if (descent === 'projected' || this.rise(here, trial[0]) < 0) return trial;
    }
    return this.advance(here, face, step);
  }

  /** The share of the step, up to 1, at which it meets a limit. If the limit is a row's, `sides` says which. */
  private obstacle(
    here: Position,
    { segments, limits }: Face,
    step: Float64Array,
  ): { reach: number; sides: Float64Array } {
    const [room, slack] = [segments.roomFrom(here.point), slackOf(limits, here.rows)];
    const changes = segments.rowChanges(step);
    let longest = 1;
    for (let j = 0; j < step.length; j++) longest = Math.min(longest, reachOf(step, room, j));
    // A row at its limit that the step only grazes, by rounding, must not stop it.
    const rowReaches = changes.map((change, row) =>
      limits.lower[row] === limits.upper[row] ||
      Math.abs(longest * change - clamp(longest * change, slack, row)) < ROW_TOLERANCE
        ? Infinity
        : reachOf(changes, slack, row),
    );
    const reach = rowReaches.reduce((least, own) => Math.min(least, own), longest);
    return { reach, sides: changes.map((change, row) => (rowReaches[row] === reach ? change : 0)) };
  }

  /** Moves along the step as far as is feasible. */
  private advance(here: Position, face: Face, step: Float64Array): [Position, Face] {
    const { reach, sides } = this.obstacle(here, face, step);
    return this.arrive(here, face, scaled(step, reach), sides);
  }

  private arrive(
    here: Position,
    { segments, limits }: Face,
    step: Float64Array,
    sides: Float64Array,
  ): [Position, Face] {
    const point = segments.moved(here.point, step);
    const { entries, floors, ceilings } = segments;
    const inside = indicesWhere(
      step.length,
      (j) => point[entries[j]] > floors[j] && point[entries[j]] < ceilings[j],
    );
    return [this.positionAt(point), { segments: segments.only(inside), limits: holding(limits, sides) }];
  }
}
