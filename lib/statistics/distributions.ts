// A return's tails are normal, or with `degrees` of freedom those of Student's t. Either has a variance of 1.
import { incompleteBeta, logGamma, upperGamma } from './special-functions';

/** The outcome of a statistical test. */
export interface TestResult {
  /** The test statistic, which is χ² distributed under the null hypothesis. */
  readonly statistic: number;
  /** The chance, from 0 to 1, of a statistic at least this large under the null hypothesis. */
  readonly pValue: number;
}

export function chiSquareTest(statistic: number, degrees: number): TestResult {
  return { statistic, pValue: upperGamma(degrees / 2, statistic / 2) };
}

/** P(|Z| > z) for a standard normal Z. */
export function twoSidedNormal(z: number): number {
  return chiSquareTest(z * z, 1).pValue;
}

/** P(|T| > t) for Student's t as tables have it, whose variance is above 1. */
export function twoSidedT(t: number, degrees: number): number {
  return t === 0
    ? 1
    : incompleteBeta(degrees / 2, 0.5, degrees / (degrees + t * t), (t * t) / (degrees + t * t));
}

/** The chance that a return with unit variance is below z. */
export function chanceBelow(z: number, degrees?: number): number {
  const ratio = degrees && (z * z) / (degrees - 2);
  const both =
    degrees && ratio
      ? incompleteBeta(degrees / 2, 0.5, 1 / (1 + ratio), 1 / (1 + 1 / ratio))
      : twoSidedNormal(z);
  return z < 0 ? both / 2 : 1 - both / 2;
}

/** The joint log-density of `count` returns, given x'Σ⁻¹x and log|Σ|. */
export function logDensityOf(quadratic: number, logDet: number, count: number, degrees?: number): number {
  if (degrees === undefined) return -(count * Math.log(2 * Math.PI) + logDet + quadratic) / 2;
  const constant = logGamma((degrees + count) / 2) - logGamma(degrees / 2);
  const ofShape = (degrees + count) * Math.log1p(quadratic / (degrees - 2));
  return constant - (count * Math.log(Math.PI * (degrees - 2)) + logDet + ofShape) / 2;
}

/** The loss that is exceeded with the chance `level`, which is at most ½, and the mean loss beyond it. */
export function tailOf(level: number, degrees?: number): { quantile: number; shortfall: number } {
  // Chebyshev's inequality puts the quantile below the upper end. Bisection goes on until no number lies between the
  // ends.
  let [low, high] = [0, 1 / Math.sqrt(level)];
  for (let middle = high / 2; middle > low && middle < high; middle = (low + high) / 2) {
    if (chanceBelow(-middle, degrees) > level) low = middle;
    else high = middle;
  }
  const density = Math.exp(logDensityOf(low * low, 0, 1, degrees));
  const heaviness = degrees === undefined ? 1 : (degrees - 2 + low * low) / (degrees - 1);
  return { quantile: low, shortfall: (heaviness * density) / level };
}
