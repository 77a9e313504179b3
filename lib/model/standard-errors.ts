// Sandwich standard errors, H⁻¹ (Σ s s') H⁻¹, over the parameters that are not on a bound.
import { cholesky, choleskyInverse, diagonalOf, firstDependentRow, multiply, sideOf } from '../algebra';
import { native } from '../native';
import { type CorrelationLikelihood, sumScores } from './correlation-likelihood';
import { GARCH_OUTPUTS, omegaOnBoundary } from './garch-search';
import type { GarchParameters } from './model-data';
import { atMostPersistence } from './persistence';

/** `hessian` is that of the negative log-likelihood. Where it has no inverse, no parameter has an error. */
function sandwich(hessian: Float64Array, outer: Float64Array, free: readonly boolean[]): (number | null)[] {
  const n = sideOf(hessian);
  const kept = [...free.keys()].filter((i) => free[i]);
  const block = (matrix: Float64Array): Float64Array =>
    Float64Array.from(kept.flatMap((i) => kept.map((j) => (matrix[i * n + j] + matrix[j * n + i]) / 2)));
  if (kept.length === 0 || firstDependentRow(block(hessian)) >= 0) return free.map(() => null);
  const bread = choleskyInverse(cholesky(block(hessian)));
  const variances = diagonalOf(multiply(multiply(bread, block(outer)), bread));
  return free.map((isFree, i) => (isFree ? Math.sqrt(Math.max(0, variances[kept.indexOf(i)])) : null));
}

function freePair(shock: number, memory: number): boolean[] {
  const inside = !atMostPersistence(shock, memory);
  return [inside && shock > 0, inside && memory > 0];
}

/** Each date's score in (ω, a, b) for one entry, on x / s. */
function garchScores(
  residuals: Float64Array,
  meanSquares: Float64Array,
  entry: number,
  [omega, a, b]: Float64Array,
): Float64Array {
  const width = meanSquares.length;
  const scores = new Float64Array((3 * residuals.length) / width);
  let [square, h, byOmega, byA, byB] = [1, 1, 0, 0, 0];
  for (let at = entry, row = 0; at < residuals.length; at += width) {
    byOmega = 1 + b * byOmega;
    byA = square + b * byA;
    byB = h + b * byB;
    h = omega + a * square + b * h;
    square = residuals[at] ** 2 / meanSquares[entry];
    const slope = (square / h - 1) / (2 * h);
    scores[row++] = slope * byOmega;
    scores[row++] = slope * byA;
    scores[row++] = slope * byB;
  }
  return scores;
}

// Where the kernel's lower triangle goes in a full 3 × 3 matrix.
const HESSIAN_OUTPUTS = [4, 5, 7, 5, 6, 8, 7, 8, 9];

export function garchStandardErrors(
  residuals: Float64Array,
  meanSquares: Float64Array,
  { omega, a, b }: GarchParameters,
): (number | null)[] {
  const entries = Int32Array.from(meanSquares.keys());
  const parameters = Float64Array.from([...entries].flatMap((i) => [omega[i] / meanSquares[i], a[i], b[i]]));
  const out = new Float64Array(GARCH_OUTPUTS * entries.length);
  const sample = native().createGarchSample(residuals, meanSquares);
  try {
    native().garchLikelihood(sample, entries, parameters, out);
  } finally {
    native().releaseGarchSample(sample);
  }
  return [...entries].flatMap((i) => {
    const own = parameters.subarray(3 * i, 3 * i + 3);
    const hessian = Float64Array.from(HESSIAN_OUTPUTS, (index) => out[GARCH_OUTPUTS * i + index]);
    const { outer } = sumScores(garchScores(residuals, meanSquares, i, own), 3);
    const [omegaError, ...others] = sandwich(hessian, outer, [
      !omegaOnBoundary(own[0]),
      ...freePair(a[i], b[i]),
    ]);
    return [omegaError === null ? null : omegaError * meanSquares[i], ...others];
  });
}

// Central differences of the exact gradient. Below the least persistence gap, so every Q stays definite.
const DIFFERENCE_STEP = 5e-7;

/** These take step 1, and the intercepts, as given. */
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
    dynamics[2 * k] > 0 ? freePair(dynamics[2 * k], dynamics[2 * k + 1]) : [false, false],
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
