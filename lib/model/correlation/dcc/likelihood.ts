// Step 2's objective. `dynamics` is (α_1, β_1, …, α_K, β_K) throughout.
import { native } from '../../../linalg/native';
import { entryCount, type Shape } from '../../../series/shape';
import type { CorrelationProblem } from '../recursion';

export interface ScanPoint {
  mode: number;
  alpha: number;
  beta: number;
}

export interface CorrelationValue {
  logLikelihood: number;
  /** Null where there is no Kronecker product. */
  misfit: number | null;
}

export class CorrelationLikelihood {
  readonly shape: Shape;
  /** The number of dates. */
  readonly length: number;

  constructor(private readonly problem: CorrelationProblem) {
    this.shape = problem.shape;
    this.length = problem.length;
  }

  /** `scores` is dates × 2K, and receives each date's derivatives in `dynamics`. */
  evaluate(dynamics: Float64Array, scores: Float64Array | null = null): CorrelationValue {
    const { sample, intercepts, shape, likelihood } = this.problem;
    if (likelihood === 'composite') {
      return {
        logLikelihood: native().compositeLikelihood(sample, intercepts, dynamics, scores),
        misfit: null,
      };
    }
    const { logLikelihood, quadratic } = native().correlationLikelihood(sample, intercepts, dynamics, scores);
    return { logLikelihood, misfit: shape.length > 1 ? quadratic / (this.length * entryCount(shape)) : null };
  }

  /** The log-likelihood with one mode moved to each point, and the others held. */
  scan(dynamics: Float64Array, points: readonly ScanPoint[]): Float64Array {
    const { sample, intercepts, likelihood } = this.problem;
    if (likelihood === 'composite') {
      return Float64Array.from(
        points,
        ({ alpha, beta }) => this.evaluate(Float64Array.of(alpha, beta)).logLikelihood,
      );
    }
    const out = new Float64Array(points.length);
    const rows = Float64Array.from(points.flatMap(({ mode, alpha, beta }) => [mode, alpha, beta]));
    native().correlationScan(sample, intercepts, dynamics, rows, out);
    return out;
  }
}
