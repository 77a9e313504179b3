import { native } from '../../../linalg/native';
import type { Values } from '../../common/parameters';
import { offBoundary } from '../../common/persistence';
import { sandwich, sumScores } from '../../common/sandwich';
import type { GarchName } from './garch';
import { GARCH_OUTPUTS, withGarchSample } from './sample';
import { omegaOnBoundary } from './search';

/** Dates × 3: each date's score in (ω, a, b) for one entry, on x / s. */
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
    const [shock, memory] = Number.isNaN(square) ? [h, a + b] : [square, b];
    byOmega = 1 + memory * byOmega;
    byA = shock + memory * byA;
    byB = h + memory * byB;
    h = omega + a * shock + b * h;
    square = residuals[at] ** 2 / meanSquares[entry];
    const slope = Number.isNaN(square) ? 0 : (square / h - 1) / (2 * h);
    scores[row++] = slope * byOmega;
    scores[row++] = slope * byA;
    scores[row++] = slope * byB;
  }
  return scores;
}

// Where the kernel's lower triangle goes in a full 3 × 3 matrix.
const HESSIAN_OUTPUTS = [4, 5, 7, 5, 6, 8, 7, 8, 9];

/** Entries × 3, in the order ω, a, b. */
export function garchStandardErrors(
  { omega, a, b }: Values<GarchName>,
  residuals: Float64Array,
  meanSquares: Float64Array,
): (number | null)[] {
  const entries = Int32Array.from(meanSquares.keys());
  const parameters = Float64Array.from([...entries].flatMap((i) => [omega[i] / meanSquares[i], a[i], b[i]]));
  const out = new Float64Array(GARCH_OUTPUTS * entries.length);
  withGarchSample(residuals, meanSquares, (sample) =>
    native().garchLikelihood(sample, entries, parameters, out),
  );
  return [...entries].flatMap((i) => {
    const own = parameters.subarray(3 * i, 3 * i + 3);
    const hessian = Float64Array.from(HESSIAN_OUTPUTS, (index) => out[GARCH_OUTPUTS * i + index]);
    const { outer } = sumScores(garchScores(residuals, meanSquares, i, own), 3);
    const [omegaError, ...others] = sandwich(hessian, outer, [
      !omegaOnBoundary(own[0]),
      ...offBoundary(a[i], b[i]),
    ]);
    return [omegaError === null ? null : omegaError * meanSquares[i], ...others];
  });
}
