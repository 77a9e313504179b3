// Step 2's objective, from the addon. Its `parameters` are each mode's weights in turn, and then any ν.
import { type KernelVariant, native } from '../../../linalg/native';
import { entryCount, type Shape } from '../../../series/shape';
import { pathFor } from '../../common/tensor-sample';
import type { CorrelationProblem } from '../recursion';
import { studentConstant } from '../student/student';

export interface CorrelationValue {
  /** The log-likelihood, which is not finite if some Q is singular. */
  logLikelihood: number;
  /** The misfit, or null where there is no Kronecker product. */
  misfit: number | null;
}

/** One mode's weights: α, β and any γ. */
export interface ModePoint {
  mode: number;
  weights: readonly number[];
}

export class CorrelationLikelihood {
  readonly shape: Shape;
  /** The number of periods. */
  readonly length: number;
  /** The number of each mode's weights, and of all parameters. */
  readonly weightCount: number;
  readonly size: number;

  constructor(
    protected readonly problem: CorrelationProblem,
    readonly variant: KernelVariant,
  ) {
    this.shape = problem.shape;
    this.length = problem.length;
    this.weightCount = variant.negativeMeans ? 3 : 2;
    this.size = this.weightCount * this.shape.length + (variant.student ? 1 : 0);
  }

  /**
   * Whether single precision may be used. Searches over γ or ν end in corners, where rounding can send them to a lower
   * maximum.
   */
  get hasRoughPass(): boolean {
    const { problem, variant, shape } = this;
    return (
      variant.recursion === 'dcc' &&
      !variant.student &&
      problem.likelihood === 'full' &&
      pathFor(shape) === 'lanes'
    );
  }

  /**
   * Evaluates the likelihood. `scores` (periods × `size`) receives each period's derivatives. A `rough` pass is in
   * single precision.
   */
  evaluate(parameters: Float64Array, scores: Float64Array | null = null, rough = false): CorrelationValue {
    const { problem, variant, size } = this;
    const { searched, intercepts, shape, likelihood } = problem;
    if (likelihood === 'composite')
      return {
        logLikelihood: native().compositeLikelihood(searched.sample, intercepts, parameters, scores, variant),
        misfit: null,
      };
    const { logLikelihood, quadratic } = native().correlationLikelihood(
      searched.sample,
      intercepts,
      parameters,
      scores,
      { ...variant, rough },
    );
    const constant = this.constantAt(parameters);
    if (scores && constant)
      for (let at = size - 1; at < scores.length; at += size) scores[at] += constant.slope;
    return {
      logLikelihood: logLikelihood + this.length * (constant?.value ?? 0),
      misfit: shape.length > 1 ? quadratic / (this.length * entryCount(shape)) : null,
    };
  }

  /** The log-likelihood with one mode moved to each point, and the others held. For cdcc it is only a guide. */
  scan(parameters: Float64Array, points: readonly ModePoint[]): Float64Array {
    const { problem, variant } = this;
    if (problem.likelihood === 'composite' || variant.recursion === 'deco') {
      return Float64Array.from(points, ({ mode, weights }) => {
        const moved = parameters.slice();
        moved.set(weights, mode * this.weightCount);
        return this.evaluate(moved).logLikelihood;
      });
    }
    if (variant.recursion === 'cdcc') {
      // The cdcc likelihood has nearly the shape of DCC's, whose scan takes a tenth of the time.
      const plain = new CorrelationLikelihood(problem, { ...variant, recursion: 'dcc' });
      const offset = this.evaluate(parameters).logLikelihood - plain.evaluate(parameters).logLikelihood;
      return plain.scan(parameters, points).map((value) => value + offset);
    }
    const out = new Float64Array(points.length);
    const rows = Float64Array.from(points.flatMap(({ mode, weights }) => [mode, ...weights]));
    native().correlationScan(problem.searched.sample, problem.intercepts, parameters, rows, out, variant);
    const constant = this.length * (this.constantAt(parameters)?.value ?? 0);
    return out.map((value) => value + constant);
  }

  private constantAt(parameters: Float64Array): { value: number; slope: number } | null {
    return this.variant.student ? studentConstant(parameters[this.size - 1], entryCount(this.shape)) : null;
  }
}
