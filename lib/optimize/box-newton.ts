// Newton's method for a few variables between bounds. The caller evaluates `trial` and calls `tell`, so that
// thousands of searches can share one pass over the data. Nothing is allocated in a step.
import { type StepLimits, StepSolver } from './newton-step';

/** A class, since V8 would discard its compiled searches on meeting a second object literal of this form. */
export class NewtonSettings implements StepLimits {
  readonly largestStep: number = 1;
  /** Stop when a step promises less than this fall in value. */
  readonly tolerance: number = 1e-8;
  /** The searches share its scratch space. */
  readonly solver: StepSolver;

  constructor(
    readonly lower: Float64Array,
    readonly upper: Float64Array,
    readonly mostEvaluations: number,
  ) {
    this.solver = new StepSolver(lower.length);
  }
}

// Armijo's rule: accept a step that gives this share of the fall that its slope promised.
const SUFFICIENT_DECREASE = 1e-4;
// Relative rounding error of a long sum. Falls below it cannot be seen.
const ROUNDING = 1e-13;

/**
 * V8 stores whole numbers apart from fractions, and recompiles whatever has met the one when it meets the other.
 * So this array, and the fields below, start with a value that is no whole number. A typed array is slow to make.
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
  readonly trial: number[];
  value = Infinity;
  /** The fall in value that the quadratic model promises for the step to `trial`. */
  promised = Infinity;
  /** Whether that model has a minimum, and the step goes all the way to it. */
  confident = false;
  evaluations = 0;
  /** The caller's number for what is searched. */
  subject = 0;

  private readonly size: number;
  private readonly step: number[];
  private slope = NaN;
  private fraction = NaN;
  private damping = NaN;

  constructor(private readonly settings: NewtonSettings) {
    this.size = settings.lower.length;
    this.point = doubles(this.size);
    this.trial = this.point.slice();
    this.step = this.point.slice();
  }

  /** Begins a search, and forgets any earlier one. */
  startAt(start: Float64Array, subject = 0): this {
    const { lower, upper } = this.settings;
    for (let i = 0; i < this.size; i++)
      this.trial[i] = this.point[i] = Math.min(upper[i], Math.max(lower[i], start[i]));
    this.subject = subject;
    this.state = 'running';
    this.value = this.promised = Infinity;
    this.confident = false;
    this.evaluations = 0;
    this.slope = this.fraction = this.damping = NaN;
    return this;
  }

  /** Whether `tell` would move to the trial point, given its value. */
  accepts(value: number): boolean {
    if (!Number.isFinite(value)) return false;
    if (this.value === Infinity) return true;
    return (
      value <= this.value + SUFFICIENT_DECREASE * this.fraction * this.slope + ROUNDING * Math.abs(value)
    );
  }

  /** The Hessian is full and row-major. */
  tell(value: number, gradient: Float64Array, hessian: Float64Array): void {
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
      // Compared as moves, so that a step to a bound lands on it exactly.
      if (move <= lower[i] - this.point[i]) this.trial[i] = lower[i];
      else if (move >= upper[i] - this.point[i]) this.trial[i] = upper[i];
      else this.trial[i] = this.point[i] + move;
    }
  }

  private propose(gradient: Float64Array, hessian: Float64Array): void {
    const { solver } = this.settings;
    this.confident = solver.solve(this.settings, this.point, gradient, hessian, this.step, this.damping);
    this.damping = solver.damping;
    this.slope = 0;
    for (let i = 0; i < this.size; i++) this.slope += gradient[i] * this.step[i];
    this.promised = -this.slope / 2;
    if (!Number.isFinite(this.promised)) {
      this.state = 'failed';
      return;
    }
    this.placeTrial(1);
    if (this.promised >= this.settings.tolerance) return;
    if (this.confident) this.moveToTrial();
    this.state = 'converged';
  }

  private backtrack(value: number): void {
    this.confident = false;
    const fall = -this.slope * this.fraction;
    if (this.value === Infinity) {
      this.state = 'failed';
    } else if (fall < this.settings.tolerance) {
      this.state = 'converged';
    } else {
      // The minimum of the parabola through both values and the slope, kept away from the ends.
      const parabola = fall / (2 * (value - this.value + fall));
      this.placeTrial(this.fraction * (parabola > 0.1 ? Math.min(parabola, 0.5) : 0.1));
    }
  }
}
