// From weights and returns to what an investor would have had.
import { copyOf } from '../linalg/allocate';
import { dot, mean, standardDeviation } from '../linalg/vectors';
import { rowOf } from '../series/shape';
import { type Unit, wholeIn } from '../series/unit';

export interface AccountingOptions {
  readonly unit: Unit;
  readonly periodsPerYear: number;
  readonly costBps: number;
}

export interface Accounts {
  /** Each date's, after costs, in the unit of the series. */
  readonly returns: Float64Array;
  /** AV and SD: yearly, in the unit of the series. */
  readonly averageReturn: number;
  readonly standardDeviation: number;
  /** AV / SD. Null if the returns do not vary. */
  readonly informationRatio: number | null;
  /** The mean of Σ|w_t − w_{t-1} after drift|, from the second date on. */
  readonly turnover: number;
  /** The largest fall from a peak, as a fraction from 0 to 1. */
  readonly maxDrawdown: number;
  /** The mean of Σ|w|. */
  readonly grossLeverage: number;
}

/** The value of 1 invested, after each date, and how far that is below its peak. Ruin is final. */
export function growthOf(
  returns: Float64Array,
  unit: Unit,
): { wealth: Float64Array; drawdown: Float64Array } {
  let [value, peak] = [1, 1];
  const wealth = returns.map((gain) => (value = Math.max(0, value * (1 + gain / wholeIn(unit)))));
  return { wealth, drawdown: wealth.map((now) => 1 - now / (peak = Math.max(peak, now))) };
}

/** The weights at the end of a date on which the entries had these returns. */
export function afterDrift(weights: Float64Array, gains: Float64Array, unit: Unit): Float64Array {
  const whole = wholeIn(unit);
  const growth = 1 + dot(weights, gains) / whole;
  const drifted = copyOf(weights);
  for (let i = 0; i < drifted.length && growth > 0; i++)
    drifted[i] = (weights[i] * (1 + gains[i] / whole)) / growth;
  return drifted;
}

/** `weights` and `assetReturns` are dates × entries. */
export function keepAccounts(
  weights: Float64Array,
  assetReturns: Float64Array,
  width: number,
  { unit, periodsPerYear, costBps }: AccountingOptions,
): Accounts {
  const length = weights.length / width;
  const whole = wholeIn(unit);
  const returns = new Float64Array(length);
  // The first portfolio is taken as already held.
  let held: Float64Array = weights.slice(0, width);
  let [traded, exposure] = [0, 0];

  for (let t = 0; t < length; t++) {
    const [target, gains] = [rowOf(weights, t, width), rowOf(assetReturns, t, width)];
    const gross = dot(target, gains);
    let trade = 0;
    for (let i = 0; i < width; i++) {
      trade += Math.abs(target[i] - held[i]);
      exposure += Math.abs(target[i]);
    }
    held = afterDrift(target, gains, unit);
    traded += trade;
    returns[t] = gross - (trade * costBps * whole) / 10_000;
  }

  const averageReturn = mean(returns) * periodsPerYear;
  const deviation = standardDeviation(returns) * Math.sqrt(periodsPerYear);
  return {
    returns,
    averageReturn,
    standardDeviation: deviation,
    informationRatio: deviation > 0 ? averageReturn / deviation : null,
    turnover: traded / (length - 1),
    maxDrawdown: growthOf(returns, unit).drawdown.reduce((most, fall) => Math.max(most, fall)),
    grossLeverage: exposure / length,
  };
}
