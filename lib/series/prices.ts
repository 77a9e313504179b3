// Telling prices from returns by their numbers alone, and turning the one into the other.
import { TdccError } from '../base/errors';
import { mean } from '../linalg/vectors';
import { placeName, type SeriesData, windowOf } from './tensor-series';

// Returns have almost no autocorrelation, and prices nearly 1. Twenty dates of prices usually exceed this.
export const PRICE_AUTOCORRELATION = 0.5;

/** Whether a column is never negative and moves slowly. Zeros and NaN count as gaps. */
export function looksLikePrices(values: Float64Array, width: number, column: number): boolean {
  const levels: number[] = [];
  for (let at = column; at < values.length; at += width) {
    if (values[at] < 0) return false;
    if (values[at] > 0) levels.push(values[at]);
  }
  return autocorrelation(levels) > PRICE_AUTOCORRELATION;
}

export function autocorrelation(levels: ArrayLike<number>): number {
  const center = mean(levels);
  let spread = 0;
  let moves = 0;
  for (let t = 0; t < levels.length; t++) {
    spread += (levels[t] - center) ** 2;
    if (t > 0) moves += (levels[t] - levels[t - 1]) ** 2;
  }
  return 1 - moves / (2 * spread);
}

/**
 * In place, as decimals. The result is a view with one row fewer. A missing price gives a missing return, and the
 * first return after a gap spans it.
 */
export function toReturns(prices: Float64Array, width: number, logarithmic: boolean): Float64Array {
  const count = Math.max(0, prices.length - width);
  for (let at = 0; at < count; at++) {
    const ratio = prices[at + width] / prices[at];
    if (Number.isNaN(prices[at + width])) prices[at + width] = prices[at];
    prices[at] = logarithmic ? Math.log(ratio) : ratio - 1;
  }
  return prices.subarray(0, count);
}

/** Whether most of a series' assets look like prices. */
export function holdsPrices({ values, names }: SeriesData): boolean {
  return 2 * names.filter((_, entry) => looksLikePrices(values, names.length, entry)).length > names.length;
}

/** The series itself, or its simple returns if it holds prices. */
export function returnsOfSeries(series: SeriesData, prices: boolean = holdsPrices(series)): SeriesData {
  if (!prices) return series;
  const at = series.values.findIndex((price) => (series.keepsMissing ? price <= 0 : !(price > 0)));
  if (at >= 0) {
    throw new TdccError(
      'INVALID_INPUT',
      `The price of ${placeName(series.names, series.dates, at)} is ${series.values[at]}. Prices must be above 0.`,
    );
  }
  return {
    ...windowOf(series, 1, Infinity),
    values: toReturns(series.values.slice(), series.names.length, false),
    unit: 'decimal',
    unitGuessed: false,
    logReturns: false,
  };
}
