// Simulated returns as a file of prices would have them.
import type { TensorSeries } from '../series/tensor-series';
import { wholeIn } from '../series/unit';

const FIRST_PRICE = 100;
// One in so many assets lists late, and one in so many prices is missing. Both are prime, so no mode lines up.
const LATE_ASSETS = 7;
const LONE_GAPS = 211;

/** The first date has the starting prices, so its returns are not used. */
export function pricesOf({ values, names, unit }: TensorSeries): Float64Array {
  const prices = new Float64Array(values.length).fill(FIRST_PRICE);
  // The returns are taken as log returns, which cannot take a price below zero.
  for (let at = names.length; at < prices.length; at++)
    prices[at] = prices[at - names.length] * Math.exp(values[at] / wholeIn(unit));
  return prices.map((price) => Number(price.toPrecision(8)));
}

/**
 * Some assets list after a quarter of the periods, the last is delisted with a tenth to go, and a few values are
 * absent.
 */
export function withGaps(values: Float64Array, width: number): Float64Array {
  return values.map((value, at) => {
    const [asset, share] = [at % width, at / values.length];
    const isUnlisted =
      asset % LATE_ASSETS === 2 ? share < 0.25 : asset > 0 && asset === width - 1 && share > 0.9;
    return isUnlisted || at % LONE_GAPS === LONE_GAPS - 1 ? NaN : value;
  });
}
