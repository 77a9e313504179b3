import { sandwich, sumScores } from '../../common/sandwich';
import type { CorrelationLikelihood } from './likelihood';

// The step for central differences of the exact gradient. It is below the least 1 − α − β, so every Q stays definite.
const DIFFERENCE_STEP = 5e-7;

/** The standard errors of the `parameters` that are `free`. They take step 1 and the intercepts as given. */
export function correlationStandardErrors(
  likelihood: CorrelationLikelihood,
  parameters: Float64Array,
  free: readonly boolean[],
): (number | null)[] {
  const n = parameters.length;
  const scores = new Float64Array(n * likelihood.length);
  const sumsAt = (index: number, move: number): ReturnType<typeof sumScores> => {
    likelihood.evaluate(
      parameters.map((value, i) => (i === index ? value + move : value)),
      scores,
    );
    return sumScores(scores, n);
  };
  const hessian = new Float64Array(n * n);
  free.forEach((isFree, i) => {
    if (!isFree) return;
    const [below, above] = [sumsAt(i, -DIFFERENCE_STEP).total, sumsAt(i, DIFFERENCE_STEP).total];
    hessian.set(
      below.map((slope, j) => (slope - above[j]) / (2 * DIFFERENCE_STEP)),
      i * n,
    );
  });
  return sandwich(hessian, sumsAt(0, 0).outer, free);
}
