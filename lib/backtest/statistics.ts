// Tests of a backtest's results.
import { dot, mean } from '../linalg/vectors';

/** P(|Z| > z) for a standard normal Z, with full relative precision far into the tail. */
export function twoSidedNormal(z: number): number {
  const x = Math.abs(z);
  const twiceDensity = Math.sqrt(2 / Math.PI) * Math.exp((-x * x) / 2);
  if (x < 3) {
    let series = 0;
    for (let term = x, n = 3; term > 1e-17 * series; term *= (x * x) / n, n += 2) series += term;
    return 1 - twiceDensity * series;
  }
  // Laplace's continued fraction for Mills' ratio.
  let tail = x;
  for (let n = 100; n >= 1; n--) tail = x + n / tail;
  return twiceDensity / tail;
}

/** The long-run variance of a series of mean zero: Bartlett's kernel, at Andrews' (1991) AR(1) bandwidth. */
function longRunVariance(series: Float64Array): number {
  const n = series.length;
  const autocovariance = (lag: number): number => dot(series.subarray(lag), series) / n;
  const variance = autocovariance(0);
  const rho = Math.max(-0.97, Math.min(0.97, autocovariance(1) / variance));
  const bandwidth = Math.min(n, 1.1447 * Math.cbrt(((2 * rho) / (1 - rho * rho)) ** 2 * n));
  let total = variance;
  for (let lag = 1; lag < bandwidth; lag++) total += 2 * (1 - lag / bandwidth) * autocovariance(lag);
  return total;
}

export interface VarianceTest {
  /** This method's variance over the first method's. */
  readonly ratio: number;
  /** Standard normal if the two are equal. Negative where this method's is lower. */
  readonly statistic: number;
  /** Two-sided. */
  readonly pValue: number;
}

/** The HAC test of equal log variances, by the delta method (Ledoit and Wolf 2011). Null if either is constant. */
export function varianceTest(returns: Float64Array, benchmark: Float64Array): VarianceTest | null {
  const [own, other] = [returns, benchmark].map((series) => {
    const center = mean(series);
    const squares = series.map((x) => (x - center) ** 2);
    return { squares, variance: mean(squares) };
  });
  if (!(own.variance > 0 && other.variance > 0)) return null;
  const ratio = own.variance / other.variance;
  const influence = own.squares.map((square, t) => square / own.variance - other.squares[t] / other.variance);
  const error = Math.sqrt(longRunVariance(influence) / returns.length);
  // Two methods that are the same but for rounding do not differ.
  const statistic = error > 1e-10 ? Math.log(ratio) / error : 0;
  return { ratio, statistic, pValue: twoSidedNormal(statistic) };
}

export interface ValueAtRisk {
  /** 0.01 or 0.05 */
  readonly level: number;
  readonly breaches: number;
  /** The share of dates with a breach, which should be near `level`. */
  readonly rate: number;
  /** Kupiec's likelihood ratio for that, and its χ²(1) tail. */
  readonly statistic: number;
  readonly pValue: number;
}

const NORMAL_QUANTILES = [
  { level: 0.01, quantile: -2.3263478740408408 },
  { level: 0.05, quantile: -1.6448536269514722 },
];

/** P(T < z) for Student's t scaled to a variance of 1. The series is finite for even `degrees`, and only for those. */
export function studentBelow(z: number, degrees: number): number {
  const sine = z / Math.sqrt(degrees - 2 + z * z);
  let series = 0;
  for (let n = 2, term = 1; n <= degrees; term *= ((n - 1) / n) * (1 - sine * sine), n += 2) series += term;
  return (1 + sine * series) / 2;
}

/**
 * `standardized` is each date's return less its forecast mean, over its forecast volatility. The tails are normal,
 * or those of a t with `degrees` of freedom.
 */
export function valueAtRisk(standardized: readonly number[], degrees?: number): ValueAtRisk[] {
  const n = standardized.length;
  if (n === 0) return [];
  const term = (count: number, chance: number): number =>
    count === 0 ? 0 : count * Math.log(count / n / chance);
  return NORMAL_QUANTILES.map(({ level, quantile }) => {
    const breaches = standardized.filter((z) =>
      degrees === undefined ? z < quantile : studentBelow(z, degrees) < level,
    ).length;
    const statistic = Math.max(0, 2 * (term(breaches, level) + term(n - breaches, 1 - level)));
    return { level, breaches, rate: breaches / n, statistic, pValue: twoSidedNormal(Math.sqrt(statistic)) };
  });
}
