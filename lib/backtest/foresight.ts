// Finds expected returns that know the returns which they are used for.
import type { Warning } from '../base/errors';
import type { Fund } from '../fund/fund';
import { statusesFor } from '../fund/known';
import { type MarketData, returnsOn } from '../fund/market';
import { dot, indicesWhere, mean, standardDeviation } from '../linalg/vectors';
import { pickColumns } from '../series/shape';
import { isTimeline, valuesOn } from '../series/timeline';

// No honest signal keeps up this annual ratio of its mean hit to the hits' deviation. Chance is allowed some errors more.
const BEST_RATIO = 3;
const STANDARD_ERRORS = 3;
const FEWEST_PERIODS = 10;

function cosine(a: Float64Array, b: Float64Array): number {
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
}

function centered(values: Float64Array): Float64Array {
  const center = mean(values);
  return values.map((value) => value - center);
}

function isTooGood(all: readonly number[], periodsPerYear: number): boolean {
  const hits = Float64Array.from(all).filter(Number.isFinite);
  if (hits.length < FEWEST_PERIODS) return false;
  const least = BEST_RATIO / Math.sqrt(periodsPerYear) + STANDARD_ERRORS / Math.sqrt(hits.length);
  return mean(hits) > least * standardDeviation(hits);
}

/** Judges the expected returns of each rebalance by that period's own returns, both across the assets and in level. */
export function foresightWarnings(
  fund: Fund,
  market: MarketData,
  schedule: readonly number[],
  periodsPerYear: number,
): Warning[] {
  const { expectedReturns } = fund;
  if (!isTimeline(expectedReturns)) return [];
  const correlations: number[] = [];
  const cosines: number[] = [];
  for (const t of schedule) {
    const statuses = statusesFor(fund, market, t);
    const tradable = indicesWhere(market.width, (i) => !statuses?.[i]);
    if (tradable.length === 0) continue;
    const expected = pickColumns(valuesOn(expectedReturns, market.firstRow + t), tradable, market.width);
    const returns = pickColumns(returnsOn(market, t), tradable, market.width);
    correlations.push(cosine(centered(expected), centered(returns)));
    cosines.push(cosine(expected, returns));
  }
  const hits = [correlations, cosines].find((all) => isTooGood(all, periodsPerYear));
  if (hits === undefined) return [];
  const message = `expectedReturns foretell the returns of the periods that they are used for too well to be true, with a mean correlation of ${mean(hits.filter(Number.isFinite)).toFixed(2)}. A row of a series (--expected-returns) is used on its own date. If it was only known at that date's close, give it as dated values (--signals). Otherwise check its dates.`;
  return [{ code: 'LOOK_AHEAD', message }];
}
