// Tests of a backtest's results.
import { dot, mean } from '../linalg/vectors';
import { chiSquareTest, type TestResult, twoSidedNormal } from '../statistics/distributions';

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
  /** Christoffersen's test that a breach does not change the chance of one on the next date with a forecast. */
  readonly christoffersen: TestResult;
  /** Both tests together. */
  readonly conditionalCoverage: TestResult;
}

const LEVELS = [0.01, 0.05];

/** The log-likelihood of `hits` in `count` trials, at the given chance or else at their own rate. */
function binomial(hits: number, count: number, chance = hits / count): number {
  return (hits > 0 ? hits * Math.log(chance) : 0) + (hits < count ? (count - hits) * Math.log1p(-chance) : 0);
}

/** The likelihood ratio of a chance that depends on whether the date before had a breach, against one that does not. */
function clustering(breached: readonly boolean[]): number {
  const later = breached.slice(1);
  const fit = (dates: readonly boolean[]): number => binomial(dates.filter(Boolean).length, dates.length);
  const [afterBreach, afterNone] = [true, false].map((before) =>
    later.filter((_, t) => breached[t] === before),
  );
  return Math.max(0, 2 * (fit(afterBreach) + fit(afterNone) - fit(later)));
}

/** `chances` has, for each date in order, the chance that its forecast gave to a return as low as the one that came. */
export function valueAtRisk(chances: readonly number[]): ValueAtRisk[] {
  const n = chances.length;
  if (n === 0) return [];
  return LEVELS.map((level) => {
    const breached = chances.map((chance) => chance < level);
    const breaches = breached.filter(Boolean).length;
    const ofRate = Math.max(0, 2 * (binomial(breaches, n) - binomial(breaches, n, level)));
    const ofClusters = clustering(breached);
    return {
      level,
      breaches,
      rate: breaches / n,
      ...chiSquareTest(ofRate, 1),
      christoffersen: chiSquareTest(ofClusters, 1),
      conditionalCoverage: chiSquareTest(ofRate + ofClusters, 2),
    };
  });
}
