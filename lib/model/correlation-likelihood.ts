// Step 2's objective. `dynamics` is (α_1, β_1, …, α_K, β_K) throughout.
import { transposeMultiply } from '../algebra';
import { native, type TensorSample } from '../native';
import { entryCount, type Shape } from '../series/shape';

export type Likelihood = 'full' | 'composite';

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
  constructor(
    private readonly sample: TensorSample,
    readonly shape: Shape,
    readonly length: number,
    private readonly intercepts: readonly Float64Array[],
    private readonly kind: Likelihood,
  ) {}

  /** `scores` receives each date's derivatives in `dynamics`. */
  evaluate(dynamics: Float64Array, scores: Float64Array | null = null): CorrelationValue {
    const { sample, intercepts, shape } = this;
    if (this.kind === 'composite') {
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
    if (this.kind === 'composite') {
      return Float64Array.from(
        points,
        ({ alpha, beta }) => this.evaluate(Float64Array.of(alpha, beta)).logLikelihood,
      );
    }
    const out = new Float64Array(points.length);
    const rows = Float64Array.from(points.flatMap(({ mode, alpha, beta }) => [mode, alpha, beta]));
    native().correlationScan(this.sample, this.intercepts, dynamics, rows, out);
    return out;
  }
}

let ones = new Float64Array(0);

/** The sum of the dates' scores, and the sum of their outer products. */
export function sumScores(scores: Float64Array, n: number): { total: Float64Array; outer: Float64Array } {
  const length = scores.length / n;
  if (ones.length !== length) ones = new Float64Array(length).fill(1);
  return { total: transposeMultiply(scores, ones, length), outer: transposeMultiply(scores, scores, length) };
}
