// The full likelihood of DCC on a large vector, by blocks of periods (native/kernels/vector_blocks.h). Its values are
// exact. Its scores are differences, since an exact one in β would cost N³ for each period again.
import { type KernelVariant, native } from '../../../linalg/native';
import { dot, sum } from '../../../linalg/vectors';
import { rowOf } from '../../../series/shape';
import { logDensityOf } from '../../../statistics/distributions';
import type { CorrelationProblem } from '../recursion';
import { studentScore } from '../student/student';
import { CorrelationLikelihood, type CorrelationValue, type ModePoint } from './likelihood';

// These steps are far below the precision of any estimate, and far above the rounding of one period's term.
const ALPHA_STEP = 2e-9;
const BETA_STEP = 1e-8;

// Up to this many assets the search keeps the lanes, whose gradients are exact.
const LARGEST_UNBLOCKED = 200;

export class BlockLikelihood extends CorrelationLikelihood {
  /** Whether the likelihood by blocks is the quicker for this problem. */
  static suits({ shape, likelihood }: CorrelationProblem, { recursion }: KernelVariant): boolean {
    return shape.length === 1 && shape[0] > LARGEST_UNBLOCKED && likelihood === 'full' && recursion === 'dcc';
  }

  override evaluate(parameters: Float64Array, scores: Float64Array | null = null): CorrelationValue {
    const [alpha, beta] = parameters;
    const nu = this.nuIn(parameters);
    const [terms, ofAlpha] = this.termsAt(beta, scores ? [alpha, alpha + ALPHA_STEP] : [alpha]);
    const values = this.densities(terms, nu);
    if (scores) {
      const moved = [
        { values: this.densities(ofAlpha, nu), step: ALPHA_STEP },
        // At α = 0, β has no effect, and a difference would be noise alone.
        {
          values: alpha > 0 ? this.densities(this.termsAt(beta + BETA_STEP, [alpha])[0], nu) : values,
          step: BETA_STEP,
        },
      ];
      values.forEach((value, t) => {
        moved.forEach((own, p) => (scores[t * this.size + p] = (own.values[t] - value) / own.step));
        if (nu !== undefined) scores[t * this.size + 2] = studentScore(nu, this.shape[0], terms[2 * t + 1]);
      });
    }
    return { logLikelihood: this.total(values), misfit: null };
  }

  override scan(parameters: Float64Array, points: readonly ModePoint[]): Float64Array {
    const out = new Float64Array(points.length);
    for (const beta of new Set(points.map(({ weights }) => weights[1]))) {
      const places = [...points.keys()].filter((i) => points[i].weights[1] === beta);
      this.termsAt(
        beta,
        places.map((i) => points[i].weights[0]),
      ).forEach((terms, a) => {
        out[places[a]] = this.total(this.densities(terms, this.nuIn(parameters)));
      });
    }
    return out;
  }

  private nuIn(parameters: Float64Array): number | undefined {
    return this.variant.student ? parameters[2] : undefined;
  }

  /** The likelihood's terms at each α, as periods × (log|R|, e'R⁻¹e). */
  private termsAt(beta: number, alphas: readonly number[]): Float64Array[] {
    const { searched, intercepts } = this.problem;
    const out = new Float64Array(2 * this.length * alphas.length);
    native().vectorTerms(searched.sample, intercepts[0], Float64Array.of(beta, ...alphas), out);
    return alphas.map((_, a) => rowOf(out, a, 2 * this.length));
  }

  private densities(terms: Float64Array, nu: number | undefined): Float64Array {
    return Float64Array.from({ length: this.length }, (_, t) =>
      logDensityOf(terms[2 * t + 1], terms[2 * t], this.shape[0], nu),
    );
  }

  /** The sum of the log-densities, less the log-density of independent normal residuals. */
  private total(densities: Float64Array): number {
    const { values } = this.problem.searched;
    return sum(densities) - logDensityOf(dot(values, values), 0, values.length);
  }
}
