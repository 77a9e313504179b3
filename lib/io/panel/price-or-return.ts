// Whether a panel holds prices or returns, by most of its columns, and what becomes of the values that disagree.
import { counted, listOf, quote, TdccError, type Warning } from '../../base/errors';
import { indicesWhere, median, rootMeanSquare, sum } from '../../linalg/vectors';
import { autocorrelation, PRICE_AUTOCORRELATION } from '../../series/prices';
import { pickColumns } from '../../series/shape';
import { FEWEST_JUDGED } from './column-kinds';
import { cellName, columnName, type Panel } from './panel';

// Returns change by their own size from one date to the next, and prices by far less.
const SMALL_MOVE = 0.2;
// The sizes of returns cluster, but their autocorrelation stays far below this.
const LEVEL_AUTOCORRELATION = 0.9;
const RECENT_DATES = 500;
// Returns have more losses than this share, and a price with a few bad values fewer.
const FEWEST_LOSSES = 0.2;
// This distance from zero is in usual steps from one date to the next.
const FAR_FROM_ZERO = 15;
// Where some columns are plainly of the other kind, this share of them must agree.
const CLEAR_MAJORITY = 0.75;

type Verdict = 'prices' | 'returns' | 'unsure' | 'blank';

function judge(panel: Panel, column: number): Verdict {
  const { values, width } = panel;
  const levels: number[] = [];
  for (let at = column; at < values.length; at += width) {
    if (values[at] < 0) return isSpoiledPrice(panel, column) ? 'prices' : 'returns';
    if (values[at] > 0) levels.push(values[at]);
  }
  if (levels.every((level) => level === levels[0])) return 'blank';
  if (levels.length >= FEWEST_JUDGED && autocorrelation(levels) > PRICE_AUTOCORRELATION) return 'prices';
  const smallMoves = median(levels.slice(1).map((level, t) => Math.abs(level / levels[t] - 1))) < SMALL_MOVE;
  if (levels.length < FEWEST_JUDGED) return smallMoves ? 'prices' : 'returns';
  // Noise about a level of 1 could be gross returns.
  return smallMoves && Math.abs(median(levels) - 1) > 0.1 ? 'prices' : 'unsure';
}

/** A column's last values, newest first. */
function recentOf({ values, width }: Panel, column: number, most = RECENT_DATES): number[] {
  const recent: number[] = [];
  for (let at = values.length - width + column; at >= 0 && recent.length < most; at -= width)
    if (!Number.isNaN(values[at])) recent.push(values[at]);
  return recent;
}

/** Whether a column drifts as prices do. Only sizes count, since CRSP marks some prices with a minus sign. */
function driftsInSize(recent: readonly number[], least: number): boolean {
  return recent.length >= FEWEST_JUDGED && autocorrelation(recent.map(Math.abs)) > least;
}

const hasManyLosses = (recent: readonly number[]): boolean =>
  recent.filter((value) => value < 0).length > FEWEST_LOSSES * recent.filter(Boolean).length;

/** Whether a column is surely returns, and not a price that has gone below zero. */
function movesAsReturns(panel: Panel, column: number): boolean {
  const recent = recentOf(panel, column);
  return (
    recent.length >= FEWEST_JUDGED && hasManyLosses(recent) && !driftsInSize(recent, PRICE_AUTOCORRELATION)
  );
}

/**
 * Whether a column is prices with a few bad ticks or codes, which lie far from their neighbours. A cumulative return
 * passes through zero.
 */
function isSpoiledPrice(panel: Panel, column: number): boolean {
  if (panel.width === 1 || hasManyLosses(recentOf(panel, column, 5 * FEWEST_JUDGED))) return false;
  const known = pickColumns(panel.values, Int32Array.of(column), panel.width).filter(
    (value) => Math.abs(value) > 0,
  );
  const levels = known.filter((value) => value > 0);
  if (levels.length < FEWEST_JUDGED || !(autocorrelation(levels) > PRICE_AUTOCORRELATION)) return false;
  const step = median(levels.subarray(1).map((level, t) => Math.abs(level - levels[t])));
  return known.every(
    (value, t) => value < 0 || !(known[t - 1] < 0 || known[t + 1] < 0) || value > FAR_FROM_ZERO * step,
  );
}

/** Portfolio weights also move slowly and may all be positive. Those that a backtest writes have an exact sum. */
function holdsWeights({ values, width }: Panel, tolerance: number): boolean {
  const sumOf = (start: number): number =>
    values.subarray(start, start + width).reduce((total, value) => total + (value || 0), 0);
  const total = Math.round(sumOf(0));
  for (let start = 0; start < values.length; start += width)
    if (!(Math.abs(sumOf(start) - total) < tolerance)) return false;
  return total >= 1 && total < width;
}

/** A risk-free rate is slow and never negative too, but no larger than the returns beside it. */
function verdictsOf(panel: Panel): Verdict[] {
  const { values, width } = panel;
  const verdicts = Array.from({ length: width }, (_, column) => judge(panel, column));
  const signed = indicesWhere(width, (column) => verdicts[column] === 'returns');
  const slow = indicesWhere(
    width,
    (column) => verdicts[column] === 'prices' || verdicts[column] === 'unsure',
  );
  if (slow.length === 0 || slow.length > signed.length) return verdicts;
  const sizeOf = (column: number): number =>
    rootMeanSquare(pickColumns(values, Int32Array.of(column), width));
  const usual = median(Array.from(signed, sizeOf));
  for (const column of slow) if (sizeOf(column) < usual) verdicts[column] = 'returns';
  return verdicts;
}

/** Tells prices from returns by their numbers. `odd` has the columns that are prices amid returns. */
function byNumbers(panel: Panel): { prices: boolean; odd: number[] } {
  const { values, width } = panel;
  if (panel.percent || (holdsWeights(panel, 1e-9) && !values.includes(NaN)))
    return { prices: false, odd: [] };
  const verdicts = verdictsOf(panel);
  const [prices, returns, unsure] = (['prices', 'returns', 'unsure'] as const).map((verdict) =>
    [...verdicts.keys()].filter((column) => verdicts[column] === verdict),
  );
  if (values.length < FEWEST_JUDGED * width && returns.length > 0)
    return {
      prices: prices.length > (values.some((value) => value < 0) ? CLEAR_MAJORITY : 0.5) * width,
      odd: [],
    };
  const name = (column: number): string => quote(columnName(panel, column));
  const levels: number[] = [];
  // Spoiled prices are looked for as long as prices could still be the majority.
  for (let r = 0; r < returns.length && 2 * (levels.length + returns.length - r) > width; r++)
    if (driftsInSize(recentOf(panel, returns[r]), LEVEL_AUTOCORRELATION)) levels.push(returns[r]);
  if (2 * levels.length > width) {
    throw new TdccError(
      'AMBIGUOUS_FILE',
      `${name(levels[0])} has negative values, but moves slowly as a price or a cumulative return does. Convert it to returns, or set prices: --prices reads a negative price as missing, and --no-prices takes these for returns.`,
    );
  }
  const judged = prices.length + returns.length + unsure.length;
  const prevails = (own: readonly number[], contrary: readonly number[]): boolean =>
    2 * own.length > judged && contrary.length <= (1 - CLEAR_MAJORITY) * judged;
  if (judged === 0 || prevails(returns, prices)) return { prices: false, odd: [...prices, ...unsure] };
  if (values.length >= FEWEST_JUDGED * width && width > 3 && holdsWeights(panel, 1e-3))
    throw new TdccError(
      'AMBIGUOUS_FILE',
      'Every row has the same sum, so these look like weights. Give prices or returns, or set prices (--prices or --no-prices).',
    );
  if (
    prevails(
      prices,
      returns.filter((column) => movesAsReturns(panel, column)),
    )
  )
    return { prices: true, odd: [] };
  const doubt =
    unsure.length > 0
      ? `${name(unsure[0])} is never negative, but does not move as a price does`
      : `${name(prices[0])} looks like prices, but ${name(returns[0])} like returns`;
  throw new TdccError(
    'AMBIGUOUS_FILE',
    `It is not clear whether these are prices or returns: ${doubt}. Set prices (--prices or --no-prices), or choose columns with entries (--entries).`,
  );
}

/**
 * Decides whether a panel holds prices. `usually` is what earlier files of these assets held, which a few dates do
 * not overrule.
 */
export function inferPrices(
  panel: Panel,
  given?: boolean,
  usually?: boolean,
): { prices: boolean; odd: number[] } {
  const stated = given ?? panel.prices;
  if (stated !== undefined) return { prices: stated, odd: [] };
  const found = byNumbers(panel);
  if (!found.prices || usually !== false || panel.values.length >= FEWEST_JUDGED * panel.width) return found;
  throw new TdccError(
    'AMBIGUOUS_FILE',
    'These few rows look like prices, but the model was fitted to a file of returns. Set prices (--prices or --no-prices).',
  );
}

/** Makes every value of these columns missing, in place. */
export function dropValues(panel: Panel, columns: readonly number[], problem: string): Warning[] {
  const { values, width } = panel;
  if (columns.length === 0) return [];
  for (const column of columns) for (let at = column; at < values.length; at += width) values[at] = NaN;
  const names = listOf(columns.map((column) => quote(columnName(panel, column))));
  const message = `The values of ${names} look like ${problem}, so they are read as missing. Convert them, or leave them out with entries (--entries).`;
  return [{ code: 'VALUES_DROPPED', message }];
}

function hasImpossiblePrice(values: Float64Array): boolean {
  let at = 0;
  while (at < values.length && !(values[at] <= 0)) at++;
  return at < values.length;
}

/** Makes each price that is not above zero missing, in place, unless most of the panel is returns. */
export function dropImpossiblePrices(panel: Panel): Warning[] {
  const { values, width } = panel;
  if (!hasImpossiblePrice(values)) return [];
  const counts = new Int32Array(width);
  for (let at = 0; at < values.length; at++) if (values[at] < 0) counts[at % width]++;
  const signed = [...counts.keys()].filter((column) => counts[column] > 0);
  const first = signed.length === 0 ? -1 : values.findIndex((value) => value < 0);
  const example = first < 0 ? '' : `${cellName(panel, first)} is ${values[first]}`;
  if (2 * signed.filter((column) => hasManyLosses(recentOf(panel, column))).length > width)
    throw new TdccError(
      'INVALID_INPUT',
      `The price of ${example}, and most columns have many such. Correct them, or if these are returns set prices to false (--no-prices).`,
    );
  const returns = signed.filter((column) => movesAsReturns(panel, column));
  const warnings = dropValues(panel, returns, 'returns amid prices');
  for (let at = 0; at < values.length; at++) if (values[at] <= 0) values[at] = NaN;
  const negative = signed.filter((column) => !returns.includes(column));
  if (negative.length === 0) return warnings;
  const names = negative.map((column) => `${quote(columnName(panel, column))} (${counts[column]})`);
  const total = sum(negative.map((column) => counts[column]));
  const message = `${counted(total, 'negative price is', 'negative prices are')} read as missing, in ${listOf(names, 10)}. Adjustments for dividends can cause them, and then spoil the returns nearby too.`;
  return [...warnings, { code: 'VALUES_DROPPED', message }];
}
