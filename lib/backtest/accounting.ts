// From weights and returns to what an investor would have had.
import { copyOf } from '../linalg/allocate';
import { combine, dot, mean, standardDeviation, sum, sumOfMagnitudes } from '../linalg/vectors';
import { rowOf } from '../series/shape';
import { type Unit, wholeIn } from '../series/unit';
import type { Tape } from './book';

export interface AccountingOptions {
  readonly unit: Unit;
  readonly periodsPerYear: number;
  readonly costBps: number;
  /** For a year, in the unit. */
  readonly riskFree: number;
}

export interface Accounts {
  /** Each date's simple return after costs, in the unit of the series. After a ruin they are 0. */
  readonly returns: Float64Array;
  /** AV and SD: yearly, in the unit of the series. After a ruin, AV is −100%. */
  readonly averageReturn: number;
  readonly standardDeviation: number;
  /** (AV − `riskFree`) / SD. Null if the returns do not vary, or after a ruin. */
  readonly informationRatio: number | null;
  /** The mean of Σ|w_t − w_{t-1} after drift|, from the second date on, or from the first if there were `holdings`. */
  readonly turnover: number;
  /** The same mean, over the dates that trade. */
  readonly turnoverPerRebalance: number;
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

/**
 * `weights` is dates × entries, and `holdings` what was held before them. The accounts end with the first date that
 * loses everything. `trades` has the turnover of each date up to there.
 * @internal
 */
export function keepAccounts(
  weights: Float64Array,
  holdings: Float64Array | null,
  { returns: assetReturns, trading }: Tape,
  { unit, periodsPerYear, costBps, riskFree }: AccountingOptions,
): { accounts: Accounts; trades: readonly number[]; ruined: boolean } {
  const width = weights.length / trading.length;
  const whole = wholeIn(unit);
  const returns = new Float64Array(trading.length);
  const trades: number[] = [];
  let held = holdings ?? rowOf(weights, 0, width);
  let ruined = false;

  for (let t = 0; t < returns.length && !ruined; t++) {
    const [target, gains] = [rowOf(weights, t, width), rowOf(assetReturns, t, width)];
    trades.push(sumOfMagnitudes(combine(1, target, -1, held)));
    held = afterDrift(target, gains, unit);
    returns[t] = dot(target, gains) - (trades[t] * costBps * whole) / 10_000;
    ruined = returns[t] <= -whole;
  }

  const lived = returns.subarray(0, Math.max(2, trades.length));
  const averageReturn = ruined ? -whole : mean(lived) * periodsPerYear;
  const deviation = standardDeviation(lived) * Math.sqrt(periodsPerYear);
  const paid = trading.slice(holdings ? 0 : 1, trades.length);
  const accounts = {
    returns,
    averageReturn,
    standardDeviation: deviation,
    informationRatio: deviation > 0 && !ruined ? (averageReturn - riskFree) / deviation : null,
    turnover: sum(trades) / Math.max(1, paid.length),
    turnoverPerRebalance: sum(trades) / Math.max(1, paid.filter(Boolean).length),
    maxDrawdown: growthOf(returns, unit).drawdown.reduce((most, fall) => Math.max(most, fall)),
    grossLeverage: sumOfMagnitudes(weights.subarray(0, trades.length * width)) / trades.length,
  };
  return { accounts, trades, ruined };
}
