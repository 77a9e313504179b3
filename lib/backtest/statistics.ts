// Tests of a backtest's results.
import { mean } from '../linalg/vectors';
import { chanceBelow, chiSquareTest, tailOf, type TestResult, twoSidedT } from '../statistics/distributions';
import type { Prediction } from './ledger';

// Squares have a small but long autocorrelation, which only the lowest frequencies show.
const COSINE_TERMS = 6;

/**
 * A long-run variance from the slowest cosines (Lazarus, Lewis, Stock and Watson 2018), with `terms` degrees of
 * freedom.
 */
function longRunVariance(series: Float64Array, terms: number): number {
  const n = series.length;
  const coefficient = (j: number): number =>
    series.reduce((total, value, t) => total + value * Math.cos((Math.PI * j * (t + 0.5)) / n), 0);
  return mean(Array.from({ length: terms }, (_, j) => (2 * coefficient(j + 1) ** 2) / n));
}

/** A test that two portfolios' returns have equal variances. */
export interface VarianceTest {
  /** This portfolio's variance over that of the first portfolio. */
  readonly ratio: number;
  /**
   * The test statistic, which is negative where this portfolio's variance is the lower. If the variances are equal,
   * it roughly follows Student's t with 6 degrees of freedom.
   */
  readonly statistic: number;
  /** The two-sided p-value of the statistic. */
  readonly pValue: number;
}

/** The test of equal log variances, by the delta method (Ledoit and Wolf 2011). Null if either series is constant. */
export function varianceTest(returns: Float64Array, benchmark: Float64Array): VarianceTest | null {
  const [own, other] = [returns, benchmark].map((series) => {
    const center = mean(series);
    const squares = series.map((x) => (x - center) ** 2);
    return { squares, variance: mean(squares) };
  });
  if (!(own.variance > 0 && other.variance > 0)) return null;
  const ratio = own.variance / other.variance;
  const influence = own.squares.map((square, t) => square / own.variance - other.squares[t] / other.variance);
  const terms = Math.min(COSINE_TERMS, returns.length - 1);
  const error = Math.sqrt(longRunVariance(influence, terms) / returns.length);
  // Two methods that are the same but for rounding do not differ.
  const statistic = error > 1e-10 ? Math.log(ratio) / error : 0;
  return { ratio, statistic, pValue: twoSidedT(statistic, terms) };
}

/** A portfolio's forecasts of value at risk (VaR) at one level, and the tests of how often they were breached. */
export interface ValueAtRisk {
  /** The chance of a breach: 0.01 for the 99% VaR, or 0.05 for the 95% VaR. */
  readonly level: number;
  /** The number of periods whose loss before costs exceeded the VaR. */
  readonly breaches: number;
  /** The dates of those breaches. For a series with no dates, "row" and its number. */
  readonly dates: readonly string[];
  /** Each period's VaR, as a positive loss before costs in the unit of the series. Null where there was no forecast. */
  readonly values: readonly (number | null)[];
  /** The share of the periods with a forecast that had a breach. It should be near `level`. */
  readonly rate: number;
  /** Kupiec's likelihood ratio for the hypothesis that the chance of a breach is `level`. */
  readonly statistic: number;
  /** The p-value of Kupiec's test, from χ²(1). */
  readonly pValue: number;
  /** Christoffersen's test that a breach does not change the chance of one in the next period with a forecast. */
  readonly christoffersen: TestResult;
  /** Kupiec's and Christoffersen's tests together, against χ²(2). */
  readonly conditionalCoverage: TestResult;
}

/** @internal */
export const LEVELS = [0.01, 0.05];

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

/** @internal */
export function valueAtRisk(
  predicted: readonly (Prediction | null)[],
  nameDate: (t: number) => string,
): ValueAtRisk[] {
  // Each period's forecast gives the chance of a return as low as the one that came.
  const judged = predicted.flatMap((own, t) =>
    own?.volatility ? { t, chance: chanceBelow(own.surprise / own.volatility, own.degreesOfFreedom) } : [],
  );
  const n = judged.length;
  if (n === 0) return [];
  return LEVELS.map((level) => {
    const quantiles = new Map<number | undefined, number>();
    const lossOf = ({ volatility, expectedReturn, degreesOfFreedom }: Prediction): number => {
      const quantile = quantiles.get(degreesOfFreedom) ?? tailOf(level, degreesOfFreedom).quantile;
      quantiles.set(degreesOfFreedom, quantile);
      return quantile * volatility - expectedReturn;
    };
    const breached = judged.map(({ chance }) => chance < level);
    const breaches = breached.filter(Boolean).length;
    const ofRate = Math.max(0, 2 * (binomial(breaches, n) - binomial(breaches, n, level)));
    const ofClusters = clustering(breached);
    return {
      level,
      breaches,
      dates: judged.filter((_, k) => breached[k]).map(({ t }) => nameDate(t)),
      values: predicted.map((own) => own && lossOf(own)),
      rate: breaches / n,
      ...chiSquareTest(ofRate, 1),
      christoffersen: chiSquareTest(ofClusters, 1),
      conditionalCoverage: chiSquareTest(ofRate + ofClusters, 2),
    };
  });
}
