// Residuals handed to the addon's GARCH kernel, which works on x / s.
import { type GarchSample, native } from '../../../linalg/native';

/** What the kernel gives for `count` parameters: the negative log-likelihood, its gradient, and its Hessian's lower triangle. */
export function garchOutputs(count: number): number {
  return ((count + 1) * (count + 2)) / 2;
}

/** The kernel takes (ω, a, b), and on a `signed` sample also d, which it adds to a after a fall and takes from it after a rise. */
export function withGarchSample<T>(
  residuals: Float64Array,
  meanSquares: Float64Array,
  signed: boolean,
  work: (sample: GarchSample) => T,
): T {
  const sample = native().createGarchSample(residuals, meanSquares, signed);
  try {
    return work(sample);
  } finally {
    native().releaseGarchSample(sample);
  }
}
