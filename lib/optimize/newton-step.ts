export interface StepLimits {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** The most that one step may move a variable. */
  readonly largestStep: number;
}

const FIRST_DAMPING = 1e-4;
// Each step starts from the last one's damping over this. Without that, a search crawls along a flat valley.
const EASING = 4;
const LEAST_DAMPING = 1e-10;
// This curvature lets a variable that has no effect on the value stay where it is.
const TINY_CURVATURE = 1e-12;

function extraCurvature(own: number, damping: number): number {
  return damping * Math.abs(own) + (1 + damping) * TINY_CURVATURE;
}

/** Minimises a quadratic model within the bounds, damping a Hessian that is not positive definite. */
export class StepSolver {
  /** What the last step added to the Hessian's diagonal, as a share of it. */
  damping = NaN;
  /** The indices of the variables that are not held at a bound. */
  private readonly free: Int32Array;
  private readonly factor: Float64Array;
  private readonly direction: Float64Array;

  constructor(private readonly size: number) {
    this.free = new Int32Array(size);
    this.factor = new Float64Array(size * size);
    this.direction = new Float64Array(size);
  }

  /** Fills in `step`. Returns whether it is the undamped model's, and not cut short by `largestStep`. */
  solve(
    settings: StepLimits,
    point: number[],
    gradient: Float64Array,
    hessian: Float64Array,
    step: number[],
    lastDamping: number,
  ): boolean {
    const { lower, upper, largestStep } = settings;
    const { free, direction } = this;
    let count = 0;
    for (let i = 0; i < this.size; i++) {
      step[i] = 0;
      const held = (point[i] <= lower[i] && gradient[i] >= 0) || (point[i] >= upper[i] && gradient[i] <= 0);
      if (!held) free[count++] = i;
    }

    const firstDamping = lastDamping > 0 ? Math.max(LEAST_DAMPING, lastDamping / EASING) : FIRST_DAMPING;
    let damping = 0;
    let whole = true;
    // Walk to the model's minimum. A variable that meets its limit stays there, and the others go on.
    while (count > 0) {
      while (!this.factorize(hessian, damping, count)) {
        damping = damping === 0 ? firstDamping : 4 * damping;
        if (damping === Infinity) {
          step.fill(NaN);
          return false;
        }
      }
      this.findDirection(gradient, hessian, damping, step, count);
      let reach = 1;
      let blocked = -1;
      let stop = 0;
      for (let a = 0; a < count; a++) {
        const i = free[a];
        const limit =
          direction[a] < 0
            ? Math.max(lower[i] - point[i], -largestStep)
            : Math.min(upper[i] - point[i], largestStep);
        const share = Math.abs((limit - step[i]) / direction[a]);
        if (share < reach) {
          reach = share;
          blocked = a;
          stop = limit;
        }
      }
      for (let a = 0; a < count; a++) step[free[a]] += reach * direction[a];
      if (blocked < 0) break;
      step[free[blocked]] = stop;
      if (Math.abs(stop) === largestStep) whole = false;
      free[blocked] = free[--count];
    }
    this.damping = damping;
    return whole && damping === 0;
  }

  /**
   * Factorises the free variables' Hessian as L D L'. The factor's diagonal holds 1 / D, and its upper triangle L D.
   */
  private factorize(hessian: Float64Array, damping: number, count: number): boolean {
    const { size, free, factor } = this;
    for (let a = 0; a < count; a++) {
      const row = free[a] * size;
      let pivot = hessian[row + free[a]];
      pivot += extraCurvature(pivot, damping);
      for (let b = 0; b < a; b++) {
        let rest = hessian[row + free[b]];
        for (let c = 0; c < b; c++) rest -= factor[c * size + a] * factor[b * size + c];
        const multiplier = rest * factor[b * size + b];
        factor[b * size + a] = rest;
        factor[a * size + b] = multiplier;
        pivot -= rest * multiplier;
      }
      if (!(pivot > 0)) return false;
      factor[a * size + a] = 1 / pivot;
    }
    return true;
  }

  /** Finds the direction from `step` to the model's minimum over the free variables. */
  private findDirection(
    gradient: Float64Array,
    hessian: Float64Array,
    damping: number,
    step: number[],
    count: number,
  ): void {
    const { size, free, factor, direction } = this;
    for (let a = 0; a < count; a++) {
      const i = free[a];
      let rest = -gradient[i] - extraCurvature(hessian[i * size + i], damping) * step[i];
      for (let j = 0; j < size; j++) rest -= hessian[i * size + j] * step[j];
      for (let b = 0; b < a; b++) rest -= factor[a * size + b] * direction[b];
      direction[a] = rest;
    }
    for (let a = count - 1; a >= 0; a--) {
      let rest = direction[a] * factor[a * size + a];
      for (let b = a + 1; b < count; b++) rest -= factor[b * size + a] * direction[b];
      direction[a] = rest;
    }
  }
}
