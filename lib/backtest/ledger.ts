// All that happened to one portfolio, period by period. Every figure of its result follows from this ledger.
import { dateCount, type MarketData } from '../fund/market';
import { sumOfMagnitudes } from '../linalg/vectors';
import { BASIS_POINT, type CostRates, Costs } from '../portfolio/costs';
import { wholeIn } from '../series/unit';

/** What the holdings that were written off at a rebalance did to the portfolio. */
export interface WriteOff {
  /** What they multiplied its worth by. */
  readonly growth: number;
  /** Each asset's part of that change, as a fraction of the portfolio before it. */
  readonly losses: Float64Array;
}

/** What happened in one period. `gain` is the return of the `weights` before costs, in the unit of the series. */
export interface Line {
  readonly weights: Float64Array;
  readonly gain: number;
  readonly trades: Float64Array | null;
  readonly writeOff: WriteOff | null;
}

/** What was forecast at a rebalance. */
export interface Prediction {
  readonly volatility: number;
  /** Null without a benchmark. */
  readonly trackingError: number | null;
  readonly expectedReturn: number;
  /** The return less its forecast. */
  readonly surprise: number;
  readonly logLikelihood: number;
  readonly degreesOfFreedom: number | undefined;
}

export class Ledger {
  /** The weights, as periods × assets. */
  readonly weights: Float64Array;
  readonly returns: Float64Array;
  readonly costs: Float64Array;
  readonly turnover: Float64Array;
  readonly predicted: (Prediction | null)[];
  /** The number of periods that count: all, or those up to the one that lost everything. Later ones stay 0. */
  lived: number;
  isRuined = false;

  readonly width: number;
  readonly writeOffs = new Map<number, WriteOff>();
  /** For each rate: all that was paid, and the sum of the trades or the short weights that it was paid on. */
  readonly #paid = { costBps: { cost: 0, base: 0 }, borrowBps: { cost: 0, base: 0 } };

  constructor(
    private readonly market: MarketData,
    private readonly rates: CostRates,
  ) {
    const length = dateCount(market);
    this.width = market.width;
    this.weights = new Float64Array(length * market.width);
    this.returns = new Float64Array(length);
    this.costs = new Float64Array(length);
    this.turnover = new Float64Array(length);
    this.predicted = new Array<null>(length).fill(null);
    this.lived = length;
  }

  record(t: number, { weights, gain, trades, writeOff }: Line): void {
    if (this.isRuined) return;
    const whole = wholeIn(this.market.unit);
    const growth = writeOff?.growth ?? 1;
    this.weights.set(weights, t * this.width);
    this.turnover[t] = trades ? sumOfMagnitudes(trades) : 0;
    this.costs[t] = growth * whole * this.#charge(t, weights, trades);
    this.returns[t] = (growth - 1) * whole + growth * gain - this.costs[t];
    if (writeOff) this.writeOffs.set(t, writeOff);
    if (this.returns[t] > -whole) return;
    this.isRuined = true;
    this.lived = t + 1;
  }

  /** The rate that was paid on average, in basis points. Null if there was nothing to pay it on. */
  ratePaid(option: 'costBps' | 'borrowBps'): number | null {
    const { cost, base } = this.#paid[option];
    return base > 0 ? cost / base / BASIS_POINT : null;
  }

  /** The period's costs, as a fraction of the portfolio. */
  #charge(t: number, weights: Float64Array, trades: Float64Array | null): number {
    const { rates, market } = this;
    if (trades === null && rates.borrowBps === 0) return 0;
    const costs = new Costs(rates, market.firstRow + t, market.width);
    const ofTrades = trades ? costs.ofTrades(trades) : 0;
    const ofHolding = costs.ofHolding(weights);
    const { costBps, borrowBps } = this.#paid;
    costBps.cost += ofTrades;
    costBps.base += this.turnover[t];
    borrowBps.cost += ofHolding * rates.periods;
    if (rates.borrowBps !== 0)
      borrowBps.base += weights.reduce((short, weight) => short - Math.min(0, weight), 0);
    return ofTrades + ofHolding;
  }

  predict(t: number, prediction: Prediction): void {
    if (t < this.lived) this.predicted[t] = prediction;
  }
}
