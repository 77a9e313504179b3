// Newton's method for a few variables between bounds. The caller evaluates `trial` and calls `observe`, so that
// thousands of searches can share one pass over the data. Nothing is allocated in a step.
import { type StepLimits, StepSolver } from './newton-step';

/** The settings that many searches share. `lower` and `upper` have a bound for each variable. */
export class NewtonSettings implements StepLimits {
  readonly largestStep: number = 1;
  /** A search stops when a step is predicted to lower the value by less than this. */
  readonly tolerance: number = 1e-8;
  /** The step solver, whose scratch space the searches share. */
  readonly solver: StepSolver;

  constructor(
    readonly lower: Float64Array,
    readonly upper: Float64Array,
    readonly mostEvaluations: number,
  ) {
    this.solver = new StepSolver(lower.length);
  }
}

// Armijo's rule: accept a step that gives this share of the decrease that its slope predicts.
const SUFFICIENT_DECREASE = 1e-4;
// This is the relative rounding error of a long sum. A smaller decrease cannot be seen.
const ROUNDING = 1e-13;

/**
 * A plain array, since thousands of small typed ones are slow to make. It starts with NaN, as the fields below do,
 * so that V8 stores doubles from the first and need not recompile the search on meeting a fraction.
 */
function doubles(count: number): number[] {
  const values = [NaN];
  while (values.length < count) values.push(NaN);
  return values;
}

export class BoxNewton {
  state: 'running' | 'converged' | 'failed' = 'running';
  /** The best point so far. Once converged, it includes a last small step that was not evaluated. */
  readonly point: number[];
  /** The point to evaluate next. */
  readonly trial: number[];
  value = Infinity;
  /** The decrease in value that the quadratic model predicts for the step to `trial`. */
  predictedDecrease = Infinity;
  /** Whether the quadratic model has a minimum, and the step goes all the way to it. */
  isFullStep = false;
  evaluations = 0;

  private readonly size: number;
  private readonly step: number[];
  /** The derivative along `step`, at `point`. */
  private slope = NaN;
  /** The share of `step` that leads to `trial`. */
  private fraction = NaN;
  private damping = NaN;

  /** `problem` is the caller's index of what this search belongs to. */
  constructor(
    private readonly settings: NewtonSettings,
    start: Float64Array,
    readonly problem = 0,
  ) {
    const { lower, upper } = settings;
    this.size = lower.length;
    this.point = doubles(this.size);
    for (let i = 0; i < this.size; i++) this.point[i] = Math.min(upper[i], Math.max(lower[i], start[i]));
    this.trial = this.point.slice();
    this.step = this.point.slice();
  }

  /** About how much lower the value should be at `trial`. */
  get expectedDecrease(): number {
    return this.value === Infinity ? Infinity : this.fraction * this.predictedDecrease;
  }

  /** Whether `observe` would move to the trial point, given its value. */
  accepts(value: number): boolean {
    if (!Number.isFinite(value)) return false;
    if (this.value === Infinity) return true;
    return (
      value <= this.value + SUFFICIENT_DECREASE * this.fraction * this.slope + ROUNDING * Math.abs(value)
    );
  }

  /** Takes the objective's value and derivatives at `trial`. The Hessian is n × n. */
  observe(value: number, gradient: Float64Array, hessian: Float64Array): void {
    if (this.accepts(value)) {
      this.value = value;
      this.moveToTrial();
      this.propose(gradient, hessian);
    } else {
      this.backtrack(value);
    }
    if (++this.evaluations >= this.settings.mostEvaluations && this.state === 'running')
      this.state = 'failed';
  }

  private moveToTrial(): void {
    for (let i = 0; i < this.size; i++) this.point[i] = this.trial[i];
  }

  private placeTrial(fraction: number): void {
    const { lower, upper } = this.settings;
    this.fraction = fraction;
    for (let i = 0; i < this.size; i++) {
      const move = fraction * this.step[i];
      // Moves are compared, and not points, so that a step to a bound lands on it exactly.
      if (move <= lower[i] - this.point[i]) this.trial[i] = lower[i];
      else if (move >= upper[i] - this.point[i]) this.trial[i] = upper[i];
      else this.trial[i] = this.point[i] + move;
    }
  }

  private propose(gradient: Float64Array, hessian: Float64Array): void {
    const { solver } = this.settings;
    this.isFullStep = solver.solve(this.settings, this.point, gradient, hessian, this.step, this.damping);
    this.damping = solver.damping;
    this.slope = 0;
    for (let i = 0; i < this.size; i++) this.slope += gradient[i] * this.step[i];
    this.predictedDecrease = -this.slope / 2;
    if (!Number.isFinite(this.predictedDecrease)) {
      this.state = 'failed';
      return;
    }
    this.placeTrial(1);
    if (this.predictedDecrease >= this.settings.tolerance) return;
    if (this.isFullStep) this.moveToTrial();
    this.state = 'converged';
  }

  private backtrack(value: number): void {
    this.isFullStep = false;
    const decrease = -this.slope * this.fraction;
    if (this.value === Infinity) {
      this.state = 'failed';
    } else if (decrease < this.settings.tolerance) {
      this.state = 'converged';
    } else {
      // The minimum of the parabola through both values and the slope, kept away from the ends.
      const parabola = decrease / (2 * (value - this.value + decrease));
      this.placeTrial(this.fraction * (parabola > 0.1 ? Math.min(parabola, 0.5) : 0.1));
    }
  }
}
