// The benchmark of a backtest, and each portfolio's figures against it.
import { combine, dot, mean, standardDeviation } from '../linalg/vectors';
import { NO_COSTS } from '../portfolio/costs';
import { rowOf } from '../series/shape';
import { isTimeline, type Timeline, timelineFrom, type Values } from '../series/timeline';
import { Ledger } from './ledger';
import { dateCount, type MarketData } from './market';
import { givenWeights } from './policies';
import { Simulator } from './simulator';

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
 * A dated benchmark drifts between its rows, and any other goes back to its weights at each rebalance. A benchmark
 * pays no costs, and holds whatever it names, even an asset that cannot be traded.
 * @internal
 */
export function benchmarkLedger(benchmark: Values, market: MarketData, schedule: readonly number[]): Ledger {
  // The benchmark's first row may have been known, and drifting, since before the backtest.
  const rebalances = isTimeline(benchmark) ? benchmark.starts.map((row) => row - market.firstRow) : schedule;
  const ledger = new Ledger(dateCount(market), market.width, Infinity);
  const simulator = new Simulator(
    { ...market, statuses: null, cashReturn: 0 },
    {
      rebalances,
      held: null,
      rates: NO_COSTS,
      needsForecast: false,
      record: (t, line) => t >= 0 && ledger.record(t, line),
    },
  );
  simulator.runTo(dateCount(market), givenWeights(benchmark));
  return ledger;
}

/**
 * The ledger's weights in the periods `dates`, as a timeline over the rows of the series.
 * @internal
 */
export function weightsOn({ weights, width }: Ledger, dates: readonly number[], firstRow: number): Timeline {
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
