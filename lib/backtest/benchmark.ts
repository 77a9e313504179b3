// The benchmark of a backtest, and each portfolio's figures against it.
import { heldThrough, weightsAtStart, withoutCash } from '../fund/drift';
import { dateCount, type MarketData } from '../fund/market';
import { combine, dot, mean, standardDeviation } from '../linalg/vectors';
import { rowOf } from '../series/shape';
import { isTimeline, type Timeline, timelineFrom, type Values, valuesOn } from '../series/timeline';

/** A portfolio's figures against the benchmark. Its active return is its own return less the benchmark's. */
export interface ActiveFigures {
  /** The annual active return: the mean for a period times `periodsPerYear`, in the unit of the series. */
  readonly averageReturn: number;
  /** The annual volatility of the active return, in the unit of the series. */
  readonly trackingError: number;
  /** The annual active return over the tracking error. Null if the portfolio is the benchmark. */
  readonly informationRatio: number | null;
  /** The slope of the portfolio's returns on the benchmark's. Null if the benchmark's returns do not vary. */
  readonly beta: number | null;
  /**
   * Realised over predicted tracking error: the root mean square of each period's active return over the tracking
   * error that was predicted at the last rebalance. Null without forecasts.
   */
  readonly riskRatio: number | null;
}

/**
 * The benchmark's return in each period, and its weights as periods × assets. An index's own returns have no weights.
 * @internal
 */
export interface BenchmarkPath {
  readonly returns: Float64Array;
  readonly weights: Float64Array | null;
}

/**
 * A dated benchmark drifts between its rows, and any other goes back to its weights at each rebalance. A benchmark
 * pays no costs, and holds whatever it names, even an asset that cannot be traded.
 * @internal
 */
export function benchmarkPath(
  benchmark: Values,
  given: MarketData,
  schedule: readonly number[],
): BenchmarkPath & { weights: Float64Array } {
  const market = withoutCash(given);
  const resets = new Set(
    isTimeline(benchmark) ? benchmark.starts.map((row) => row - market.firstRow) : schedule,
  );
  const returns = new Float64Array(dateCount(market));
  const weights = new Float64Array(returns.length * market.width);
  let held = weightsAtStart(benchmark, market);
  for (let t = 0; t < returns.length; t++) {
    if (resets.has(t)) held = valuesOn(benchmark, market.firstRow + t);
    weights.set(held, t * market.width);
    const { gain, after } = heldThrough(held, market, t);
    returns[t] = gain;
    held = after;
  }
  return { returns, weights };
}

/**
 * The weights of the periods `dates`, as a timeline over the rows of the series.
 * @internal
 */
export function weightsOn(
  weights: Float64Array,
  dates: readonly number[],
  { firstRow, width }: MarketData,
): Timeline {
  return timelineFrom(
    dates.map((t) => firstRow + t),
    width,
    (k) => rowOf(weights, dates[k], width),
  );
}

// A tracking error below this share of the benchmark's volatility is rounding.
const ROUNDING = 1e-10;

/** @internal */
export function activeFigures(
  returns: Float64Array,
  benchmark: Float64Array,
  periodsPerYear: number,
  riskRatio: number | null,
): ActiveFigures {
  const active = combine(1, returns, -1, benchmark);
  const [averageReturn, deviation] = [mean(active) * periodsPerYear, standardDeviation(active)];
  const [trackingError, center] = [deviation * Math.sqrt(periodsPerYear), mean(benchmark)];
  const centered = benchmark.map((value) => value - center);
  return {
    averageReturn,
    trackingError,
    informationRatio:
      deviation > ROUNDING * standardDeviation(benchmark) ? averageReturn / trackingError : null,
    beta: centered.some(Boolean) ? dot(centered, returns) / dot(centered, centered) : null,
    riskRatio,
  };
}
