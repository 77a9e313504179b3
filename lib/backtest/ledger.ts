// All that happened to one portfolio, period by period. Every figure of its result follows from this ledger.
import type { Line } from './simulator';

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

  /** `whole` is a return of 100% in the unit of the series. */
  constructor(
    length: number,
    readonly width: number,
    private readonly whole: number,
  ) {
    this.weights = new Float64Array(length * width);
    [this.returns, this.costs, this.turnover] = [1, 2, 3].map(() => new Float64Array(length));
    this.predicted = new Array<null>(length).fill(null);
    this.lived = length;
  }

  record(t: number, { weights, earned, cost, turnover }: Line): void {
    if (this.isRuined) return;
    this.weights.set(weights, t * this.width);
    [this.returns[t], this.costs[t], this.turnover[t]] = [earned, cost, turnover];
    if (earned <= -this.whole) [this.isRuined, this.lived] = [true, t + 1];
  }

  predict(t: number, prediction: Prediction): void {
    if (t < this.lived) this.predicted[t] = prediction;
  }
}
