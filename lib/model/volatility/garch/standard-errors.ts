import { fromLowerTriangle, multiply, multiplyTransposed, transposeMultiply } from '../../../linalg/matrices';
import { native } from '../../../linalg/native';
import { rowOf } from '../../../series/shape';
import { offBoundary } from '../../common/persistence';
import { sandwich, sumScores } from '../../common/sandwich';
import { garchOutputs, withGarchSample } from './sample';
import { omegaOnBoundary } from './space';
import type { GarchValues } from './values';

/** One asset's score in (ω, a, b) and any g in each period, on x / s, as periods × 3 or 4. */
function garchScores(
  residuals: Float64Array,
  meanSquares: Float64Array,
  entry: number,
  own: readonly number[],
): Float64Array {
  const [omega, a, b, g = 0] = own;
  const width = meanSquares.length;
  const scores = new Float64Array((own.length * residuals.length) / width);
  let [square, fall, h, byOmega, byA, byB, byG] = [1, 0.5, 1, 0, 0, 0, 0];
  for (let at = entry, row = 0; at < residuals.length; at += width) {
    const [shock, memory] = Number.isNaN(square) ? [h, a + g / 2 + b] : [square, b];
    byOmega = 1 + memory * byOmega;
    byA = shock + memory * byA;
    byB = h + memory * byB;
    byG = fall * shock + memory * byG;
    h = omega + (a + fall * g) * shock + b * h;
    square = residuals[at] ** 2 / meanSquares[entry];
    fall = Number.isNaN(square) ? 0.5 : Number(residuals[at] < 0);
    const slope = Number.isNaN(square) ? 0 : (square / h - 1) / (2 * h);
    scores[row++] = slope * byOmega;
    scores[row++] = slope * byA;
    scores[row++] = slope * byB;
    if (own.length > 3) scores[row++] = slope * byG;
  }
  return scores;
}

// This matrix gives the kernel's (ω, a + g / 2, b, g / 2) from (ω, a, b, g). Without g it is the identity.
const TO_KERNEL = [
  [1, 0, 0, 0],
  [0, 1, 0, 0.5],
  [0, 0, 1, 0],
  [0, 0, 0, 0.5],
];

/** The standard errors as assets × parameters, in the order ω, a, b and any g. */
export function garchStandardErrors(
  { omega, a, b, g }: GarchValues,
  residuals: Float64Array,
  meanSquares: Float64Array,
): (number | null)[] {
  const count = g ? 4 : 3;
  const toKernel = Float64Array.from(TO_KERNEL.slice(0, count).flatMap((row) => row.slice(0, count)));
  const owns = Array.from(meanSquares, (square, i) => [omega[i] / square, a[i], b[i], ...(g ? [g[i]] : [])]);
  const parameters = multiplyTransposed(Float64Array.from(owns.flat()), toKernel, count);
  const out = new Float64Array(garchOutputs(count) * owns.length);
  withGarchSample(residuals, meanSquares, g !== undefined, (sample) =>
    native().garchLikelihood(sample, Int32Array.from(owns.keys()), parameters, out),
  );
  return owns.flatMap((own, i) => {
    const ofKernel = fromLowerTriangle(rowOf(out, i, garchOutputs(count)).subarray(1 + count), count);
    const hessian = transposeMultiply(toKernel, multiply(ofKernel, toKernel), count);
    const { outer } = sumScores(garchScores(residuals, meanSquares, i, own), count);
    const [shockFree, memoryFree] = offBoundary(a[i] + (g?.[i] ?? 0) / 2, b[i]);
    // The bound a + g ≥ 0 holds both a and g.
    const gFree = shockFree && a[i] + (g?.[i] ?? 0) > 0;
    const free = [!omegaOnBoundary(own[0]), gFree && a[i] > 0, memoryFree, gFree].slice(0, count);
    const [omegaError, ...others] = sandwich(hessian, outer, free);
    return [omegaError === null ? null : omegaError * meanSquares[i], ...others];
  });
}
