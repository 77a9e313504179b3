// Telling prices from returns, by their numbers alone.

// Returns have almost no autocorrelation, and prices nearly 1. Twenty dates of prices usually exceed this.
const PRICE_AUTOCORRELATION = 0.5;

/** Whether a column is never negative and moves slowly. Zeros and NaN count as gaps. */
export function looksLikePrices(values: Float64Array, width: number, column: number): boolean {
  const levels: number[] = [];
  for (let at = column; at < values.length; at += width) {
    if (values[at] < 0) return false;
    if (values[at] > 0) levels.push(values[at]);
  }
  const mean = levels.reduce((total, level) => total + level, 0) / levels.length;
  let spread = 0;
  let moves = 0;
  levels.forEach((level, t) => {
    spread += (level - mean) ** 2;
    if (t > 0) moves += (level - levels[t - 1]) ** 2;
  });
  return 1 - moves / (2 * spread) > PRICE_AUTOCORRELATION;
}
