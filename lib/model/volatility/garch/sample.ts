// Residuals handed to the addon's GARCH kernel, which works on x / s.
import { type GarchSample, native } from '../../../linalg/native';

/** What the kernel gives for one entry: the negative log-likelihood, its gradient, and its Hessian's lower triangle. */
export const GARCH_OUTPUTS = 10;

export function withGarchSample<T>(
  residuals: Float64Array,
  meanSquares: Float64Array,
  work: (sample: GarchSample) => T,
): T {
  const sample = native().createGarchSample(residuals, meanSquares);
  try {
    return work(sample);
  } finally {
    native().releaseGarchSample(sample);
  }
}
