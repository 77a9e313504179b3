// Solves quadratic programmes over one region. The active-set method goes first, and the interior-point method takes
// over where many rows bind or rounding stalls it.
import { codeOf } from '../base/errors';
import { zeros } from '../linalg/allocate';
import { combine, median } from '../linalg/vectors';
import { ActiveSet } from './active-set';
import { feasiblePoint } from './feasible-point';
import { interiorPoint } from './interior-point';
import { canShift } from './newton-system';
import { DISTANCE, Polytope, type Region } from './polytope';
import type { Objective, Optimum, QuadraticForm } from './program';
import type { NoStep } from './projection';
import { Segments } from './segments';

// With more rows than this in play, the interior-point method is the quicker.
const MOST_ROWS = 48;
// Projections are only guides, and a wider spread of curvatures than this would cost them their precision.
const CURVATURE_SPREAD = 1e3;

/** An optimum, or why there is none: the limits conflict, or else neither method converged. */
type Outcome = (Optimum & { readonly status: 'solved' }) | { readonly status: NoStep };

export class Solver {
  readonly polytope: Polytope;
  readonly #curvatures: Float64Array;
  #activeSet: ActiveSet | NoStep | undefined;
  #usesInterior = false;

  /** With `elastic`, the region's `maxDistance` rises by the least amount that leaves a feasible point. */
  constructor(
    private readonly form: QuadraticForm,
    region: Region,
    private readonly options: { start?: Float64Array; elastic?: boolean } = {},
  ) {
    const diagonal = form.diagonal();
    const usual = median(diagonal);
    this.#curvatures = diagonal.map((own) =>
      Math.min(usual * CURVATURE_SPREAD, Math.max(usual / CURVATURE_SPREAD, own)),
    );
    this.polytope = new Polytope(region);
  }

  /** How closely a search over several objectives can expect its solutions to agree. */
  get precision(): number {
    return this.#usesInterior ? 1e-10 : 1e-12;
  }

  solve(objective: Objective): Outcome {
    const { form, polytope } = this;
    const byInterior = (): Optimum | null =>
      canShift(form) ? interiorPoint(form, polytope, objective) : null;
    let optimum: Optimum | null = null;
    if (!this.#usesInterior) {
      this.#activeSet ??= this.#begin(canShift(form) ? MOST_ROWS : Infinity);
      if (this.#activeSet === 'conflict') return { status: 'conflict' };
      optimum = this.#byActiveSet(objective);
    }
    if (optimum === null && canShift(form)) {
      this.#usesInterior = true;
      optimum = byInterior();
      if (optimum === null) {
        // Only a projection can prove a conflict, or find how far the distance must stretch.
        const before = polytope.limits.upper[DISTANCE];
        this.#activeSet = this.#begin(Infinity);
        if (this.#activeSet === 'conflict') return { status: 'conflict' };
        optimum =
          (polytope.limits.upper[DISTANCE] > before ? byInterior() : null) ?? this.#byActiveSet(objective);
      }
    }
    return optimum ? { status: 'solved', ...optimum } : { status: 'stalled' };
  }

  /** How fast the value would fall as each variable moved up, and down, if its bounds let it. */
  pressures(
    { c, penaltyWeight }: Objective,
    { point, multipliers }: Optimum,
    region: Region,
  ): { up: Float64Array; down: Float64Array } {
    const { size } = this.polytope;
    const unbounded = new Polytope({
      ...region,
      lower: zeros(size).fill(-Infinity),
      upper: zeros(size).fill(Infinity),
    });
    const segments = Segments.of(unbounded, point);
    const gradient = combine(1, this.form.apply(point), -1, c);
    const slopes = combine(1, segments.slopesOf(gradient, penaltyWeight), 1, segments.slopes(multipliers));
    const [up, down] = [zeros(size), zeros(size)];
    segments.entries.forEach((i, j) => {
      if (segments.ceilings[j] > point[i]) up[i] = Math.max(0, -slopes[j]);
      if (segments.floors[j] < point[i]) down[i] = Math.max(0, slopes[j]);
    });
    return { up, down };
  }

  #begin(mostRows: number): ActiveSet | NoStep {
    const [{ form, polytope, options }, curvatures] = [this, this.#curvatures];
    const elasticRows = options.elastic ? [DISTANCE] : [];
    const found = feasiblePoint(polytope, options.start ?? zeros(form.size), {
      curvatures,
      elasticRows,
      mostRows,
    });
    if (typeof found === 'string') return found;
    polytope.limits.upper[DISTANCE] += found.stretch;
    return new ActiveSet(form, polytope, curvatures, found.point, mostRows);
  }

  #byActiveSet(objective: Objective): Optimum | null {
    try {
      return typeof this.#activeSet === 'object' ? this.#activeSet.solve(objective) : null;
    } catch (error) {
      // Rows that nearly repeat one another can make a face's system singular, though the covariance is sound.
      if (codeOf(error) === 'SINGULAR_MATRIX' && canShift(this.form) && !this.#usesInterior) return null;
      throw error;
    }
  }
}
