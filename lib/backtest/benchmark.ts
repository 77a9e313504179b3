// The benchmark of a backtest, and each portfolio's figures against it.
import { combine, dot, mean, standardDeviation } from '../linalg/vectors';
import { NO_COSTS } from '../portfolio/costs';
import { rowOf } from '../series/shape';
import { isTimeline, type Timeline, timelineFrom, type Values } from '../series/timeline';
import { Ledger } from './ledger';
import { dateCount, type MarketData } from './market';
import { givenWeights } from './policies';
import { Simulator } from './simulator';

/** A portfolio's returns less the benchmark's. The first two are for a year, in the unit of the series. */
export interface ActiveFigures {
  readonly averageReturn: number;
  readonly trackingError: number;
  /** The first over the second. Null if the portfolio is the benchmark. */
  readonly informationRatio: number | null;
  /** Of its returns on the benchmark's. Null if those do not vary. */
  readonly beta: number | null;
  /** Every date's active return, over the tracking error that was predicted at the last rebalance. */
  readonly riskRatio: number | null;
}

/**
 * A dated benchmark drifts between its rows, and any other goes back to its weights at each rebalance. It pays no
 * costs, and holds whatever it names.
 * @internal
 */
export function benchmarkLedger(benchmark: Values, market: MarketData, schedule: readonly number[]): Ledger {
  // Its first row may have been known, and drifting, since before the backtest.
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

/** @internal */
export function weightsOn({ weights, width }: Ledger, dates: readonly number[], firstRow: number): Timeline {
  return timelineFrom(
    dates.map((t) => firstRow + t),
    width,
    (k) => rowOf(weights, dates[k], width),
  );
}

// Of the benchmark's volatility. A smaller tracking error is rounding.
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
