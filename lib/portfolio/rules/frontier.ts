// The portfolios w(τ) that minimise ½ risk² − τ (expected return − costs) within the limits. The optimum of every
// rule but risk parity is one of them.
import { zeros } from '../../linalg/allocate';
import { combine, dot, largestMagnitude } from '../../linalg/vectors';
import { DISTANCE, FIRST_SUM, NORM, type Region, TOTAL } from '../../optimize/polytope';
import { linearScale, type Objective, type Optimum } from '../../optimize/program';
import type { NoStep } from '../../optimize/projection';
import { Solver } from '../../optimize/solver';
import type { BindingLimit, Constraint } from '../limits/limit';
import { boundOf, type Problem, regionOf, type Variance, varianceOf } from '../problem';

// A multiplier below this share of the gradient's terms is rounding.
const NEGLIGIBLE = 1e-9;

export interface FrontierPoint extends Optimum {
  readonly tau: number;
}

export class Frontier {
  /** The expected returns less the risk-free rate. */
  readonly excess: Float64Array;
  readonly solver: Solver;
  readonly #region: Region;
  /** Σ · benchmark where the rule weighs risk against the benchmark, and otherwise 0. */
  readonly #pull: Float64Array;

  constructor(private readonly problem: Problem) {
    const { goal, mean, covariance, constraints, benchmark, costs, holdings, start, elastic } = problem;
    const isAnchored =
      costs.ofDistance !== undefined || constraints.some(({ maxDistance }) => maxDistance !== undefined);
    const anchor = (isAnchored ? holdings : null) ?? undefined;
    const penalties = { ...costs, ofDistance: anchor && costs.ofDistance };
    this.#region = { ...regionOf(constraints, covariance.size, anchor), penalties };
    this.solver = new Solver(covariance, this.#region, { start: anchor ?? start ?? undefined, elastic });
    this.excess = goal.riskFree === 0 ? mean : mean.map((own) => own - goal.riskFree);
    this.#pull = benchmark && goal.isRelative ? covariance.apply(benchmark) : zeros(covariance.size);
  }

  at(tau: number): FrontierPoint | NoStep {
    const outcome = this.solver.solve(this.#objectiveAt(tau));
    return outcome.status === 'solved' ? { ...outcome, tau } : outcome.status;
  }

  /** The largest expected return or cost of a unit of weight. */
  get rewardScale(): number {
    return linearScale(this.solver.polytope, { c: this.excess, penaltyWeight: 1 });
  }

  /** The variance that the rule weighs. */
  varianceOf(weights: Float64Array): Variance {
    const { goal, covariance, benchmark } = this.problem;
    return varianceOf(
      covariance,
      benchmark && goal.isRelative ? combine(1, weights, -1, benchmark) : weights,
    );
  }

  /** The expected return after costs, up to a constant. */
  rewardOf(weights: Float64Array): number {
    return dot(this.excess, weights) - this.solver.polytope.penaltyRise(zeros(weights.length), weights);
  }

  /** The limits that bind at the optimum. `worth` is what a fall of 1 in the solver's value does for the rule's aim. */
  bindingAt(optimum: FrontierPoint, worth: number): BindingLimit[] {
    const [{ point, multipliers, tau }, { constraints, covariance }] = [optimum, this.problem];
    const objective = this.#objectiveAt(tau);
    const least = NEGLIGIBLE * (dot(point, covariance.apply(point)) + largestMagnitude(objective.c));
    const { up, down } = this.solver.pressures(objective, optimum, this.#region);
    /** Takes a bound's pressure and clears it, so that a bound which two limits set goes to the first. */
    const take = (pressures: Float64Array, i: number, bound: number | undefined): number => {
      if (point[i] !== bound || !(pressures[i] > least)) return 0;
      const pressure = pressures[i];
      pressures[i] = 0;
      return pressure;
    };
    let nextRow = FIRST_SUM;
    const pressuresOn = ({
      lower,
      upper,
      row,
      scale = 1,
      total,
      maxNorm,
      maxDistance,
    }: Constraint): number[] => {
      if (lower ?? upper)
        return Array.from(point, (_, i) => take(up, i, upper?.[i]) + take(down, i, lower?.[i]));
      const bound = row && boundOf(row);
      if (bound) {
        const [[i], [coefficient]] = [row.entries, row.coefficients ?? [1]];
        return [(take(up, i, bound.max) + take(down, i, bound.min)) / Math.abs(scale * coefficient)];
      }
      const place = row
        ? nextRow++
        : total
          ? TOTAL
          : maxNorm !== undefined
            ? NORM
            : maxDistance !== undefined
              ? DISTANCE
              : null;
      return place !== null && Math.abs(multipliers[place]) > least
        ? [Math.abs(multipliers[place]) / scale]
        : [];
    };
    // No limit is to blame for a weight that cannot move at all.
    const frozen = constraints.filter(({ isFrozen }) => isFrozen);
    frozen.forEach(pressuresOn);
    return constraints.flatMap((constraint) => {
      const pressures = frozen.includes(constraint) ? [] : pressuresOn(constraint).filter(Boolean);
      if (pressures.length === 0) return [];
      const isBound = (constraint.lower ?? constraint.upper) !== undefined;
      const cost = worth * pressures.reduce((total, pressure) => total + pressure);
      return { limit: constraint.name, ...(isBound && { assets: pressures.length }), cost };
    });
  }

  #objectiveAt(tau: number): Objective {
    return { c: combine(tau, this.excess, 1, this.#pull), penaltyWeight: tau };
  }
}
