// How weights move with the returns, between trades.
import { copyOf } from '../linalg/allocate';
import { dot, sum } from '../linalg/vectors';
import { isTimeline, UNKNOWN_START, type Values, valuesOn } from '../series/timeline';
import { wholeIn } from '../series/unit';
import { type MarketData, returnsOn } from './market';

/** The weights after these returns, which have `whole` for 100%, and by which the portfolio has grown `growth` times. */
export function drifted(
  weights: Float64Array,
  returns: Float64Array,
  whole: number,
  growth: number,
): Float64Array {
  const after = copyOf(weights);
  for (let i = 0; i < after.length && growth > 0; i++)
    after[i] = (weights[i] * (1 + returns[i] / whole)) / growth;
  return after;
}

/** What the weights and their cash earn in period `t`, in the unit of the series, and the weights after it. */
export function heldThrough(
  weights: Float64Array,
  market: MarketData,
  t: number,
): { gain: number; after: Float64Array } {
  const returns = returnsOn(market, t);
  const whole = wholeIn(market.unit);
  const gain = dot(weights, returns) + (market.cashReturn && (1 - sum(weights)) * market.cashReturn);
  return { gain, after: drifted(weights, returns, whole, 1 + gain / whole) };
}

/** The weights as they stand before the market's first period. A dated row has drifted since its close. */
export function weightsAtStart(values: Values, market: MarketData): Float64Array {
  let weights = valuesOn(values, market.firstRow);
  // A saved model keeps no returns to drift by.
  if (!isTimeline(values) || values.starts[0] === UNKNOWN_START || market.values.length === 0) return weights;
  for (let row = values.starts[0]; row < market.firstRow; row++)
    weights = heldThrough(weights, market, row - market.firstRow).after;
  return weights;
}

/** A benchmark holds no cash, so the rounding of its sum earns nothing. */
export function withoutCash(market: MarketData): MarketData {
  return { ...market, cashReturn: 0 };
}
