import { offBoundary } from '../../common/persistence';
import { sandwich, sumScores } from '../../common/sandwich';
import type { CorrelationLikelihood } from './likelihood';

// For central differences of the exact gradient. It is below the least 1 − α − β, so every Q stays definite.
const DIFFERENCE_STEP = 5e-7;

/** In the order of `dynamics`. They take step 1, and the intercepts, as given. */
export function correlationStandardErrors(
  likelihood: CorrelationLikelihood,
  dynamics: Float64Array,
): (number | null)[] {
  const n = dynamics.length;
  const scores = new Float64Array(n * likelihood.length);
  const sumsAt = (index: number, move: number): ReturnType<typeof sumScores> => {
    likelihood.evaluate(
      dynamics.map((value, i) => (i === index ? value + move : value)),
      scores,
    );
    return sumScores(scores, n);
  };
  const free = likelihood.shape.flatMap((_, k) =>
    dynamics[2 * k] > 0 ? offBoundary(dynamics[2 * k], dynamics[2 * k + 1]) : [false, false],
  );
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
