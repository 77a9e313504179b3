// Whether a panel holds prices, and what is suspect about them.
import { counted, listOf, quote, TdccError, type Warning } from '../../base/errors';
import { indicesWhere, median, rootMeanSquare, sum } from '../../linalg/vectors';
import { autocorrelation, looksLikePrices } from '../../series/prices';
import { pickColumns } from '../../series/shape';
import { dateName } from '../../series/tensor-series';
import { lowestReturn, type Unit } from '../../series/unit';
import { cellName, columnName, type Panel } from './panel';

// With fewer dates, neither autocorrelation nor the lack of a loss says anything.
const ENOUGH_DATES = 20;
// Returns change by their own size from one date to the next, and prices by far less.
const SMALL_MOVE = 0.2;

type Verdict = 'prices' | 'returns' | 'unsure' | 'blank';

function judge({ values, width }: Panel, column: number): Verdict {
  const levels: number[] = [];
  for (let at = column; at < values.length; at += width) {
    if (values[at] < 0) return 'returns';
    if (values[at] > 0) levels.push(values[at]);
  }
  if (levels.every((level) => level === levels[0])) return 'blank';
  const smallMoves = median(levels.slice(1).map((level, t) => Math.abs(level / levels[t] - 1))) < SMALL_MOVE;
  if (levels.length < ENOUGH_DATES) return smallMoves ? 'prices' : 'returns';
  if (looksLikePrices(values, width, column)) return 'prices';
  // Noise about a level of 1 could be gross returns.
  return smallMoves && Math.abs(median(levels) - 1) > 0.1 ? 'prices' : 'unsure';
}

// The sizes of returns cluster, but their autocorrelation stays far below this.
const LEVEL_AUTOCORRELATION = 0.9;
const RECENT_DATES = 500;

/** By size alone, since CRSP marks some prices with a minus sign. */
function driftsInSize({ values, width }: Panel, column: number): boolean {
  const sizes: number[] = [];
  for (let at = values.length - width + column; at >= 0 && sizes.length < RECENT_DATES; at -= width)
    if (!Number.isNaN(values[at])) sizes.push(Math.abs(values[at]));
  return sizes.length >= ENOUGH_DATES && autocorrelation(sizes) > LEVEL_AUTOCORRELATION;
}

/** Portfolio weights, as a backtest writes them, also move slowly and may all be positive. */
function holdsWeights({ values, width }: Panel): boolean {
  const total = Math.round(sum(values.subarray(0, width)));
  for (let row = 0; row < values.length; row += width)
    if (!(Math.abs(sum(values.subarray(row, row + width)) - total) < 1e-9)) return false;
  return total >= 1 && total < width;
}

/** `usually` is what earlier files of these entries held. A few dates are not enough to overrule it. */
export function inferPrices(panel: Panel, usually?: boolean): boolean {
  if (panel.prices !== undefined) return panel.prices;
  const prices = pricesByNumbers(panel);
  if (!prices || usually !== false || panel.values.length >= ENOUGH_DATES * panel.width) return prices;
  throw new TdccError(
    'AMBIGUOUS_FILE',
    'These few rows look like prices, but the model was fitted to a file of returns. Set prices (--prices or --no-prices).',
  );
}

/** A risk-free rate is slow and never negative too, but no larger than the returns beside it. */
function withoutRates({ values, width }: Panel, verdicts: readonly Verdict[]): readonly Verdict[] {
  const signed = indicesWhere(width, (column) => verdicts[column] === 'returns');
  const slow = indicesWhere(
    width,
    (column) => verdicts[column] === 'prices' || verdicts[column] === 'unsure',
  );
  if (slow.length === 0 || slow.length > signed.length) return verdicts;
  const sizeOf = (column: number): number =>
    rootMeanSquare(pickColumns(values, Int32Array.of(column), width));
  const usual = median(Array.from(signed, sizeOf));
  return verdicts.map((verdict, column) =>
    slow.includes(column) && sizeOf(column) < usual ? 'returns' : verdict,
  );
}

function pricesByNumbers(panel: Panel): boolean {
  if (panel.percent || holdsWeights(panel)) return false;
  const verdicts = withoutRates(
    panel,
    Array.from({ length: panel.width }, (_, column) => judge(panel, column)),
  );
  const [prices, returns, unsure] = (['prices', 'returns', 'unsure'] as const).map((verdict) =>
    verdicts.indexOf(verdict),
  );
  if (panel.values.length < ENOUGH_DATES * panel.width && returns >= 0)
    return (
      panel.values.every((value) => !(value < 0)) &&
      2 * verdicts.filter((verdict) => verdict === 'prices').length > panel.width
    );
  const name = (column: number): string => quote(columnName(panel, column));
  const levels: number[] = [];
  // For as long as they could still be the majority.
  for (let column = 0; column < panel.width && 2 * (column - levels.length) < panel.width; column++)
    if (verdicts[column] === 'returns' && driftsInSize(panel, column)) levels.push(column);
  if (2 * levels.length > panel.width) {
    throw new TdccError(
      'AMBIGUOUS_FILE',
      `${name(levels[0])} has negative values, but moves slowly as a price or a cumulative return does. Convert it to returns, or if these are returns set prices to false (--no-prices).`,
    );
  }
  if (unsure < 0 && (prices < 0 || returns < 0)) return prices >= 0;
  const doubt =
    unsure >= 0
      ? `${name(unsure)} is never negative, but does not move as a price does`
      : `${name(prices)} looks like prices, but ${name(returns)} like returns`;
  throw new TdccError(
    'AMBIGUOUS_FILE',
    `It is not clear whether these are prices or returns: ${doubt}. Set prices (--prices or --no-prices), or choose columns with entries (--entries).`,
  );
}

/** A price of zero is read as missing, but one that never comes back may be the true price. */
export function totalLossWarnings(panel: Panel): Warning[] {
  const { values, width, dates } = panel;
  const ended: string[] = [];
  for (let column = 0; column < width; column++) {
    let [t, firstZero] = [values.length / width - 1, -1];
    for (; t >= 0 && !(values[t * width + column] > 0); t--)
      if (values[t * width + column] === 0) firstZero = t;
    if (t >= 0 && firstZero >= 0)
      ended.push(`${quote(columnName(panel, column))} from ${dateName(dates, firstZero)}`);
  }
  if (ended.length === 0) return [];
  const message = `Prices that end in zeros are read as missing, but may be a total loss: ${listOf(ended)}. A backtest would not count that loss, and the entry can still be bought until 5 dates are missing. If it is one, give a last price just above 0.`;
  return [{ code: 'POSSIBLE_TOTAL_LOSS', message }];
}

/** For a model that goes on from these prices: the first price after a gap has nothing to be compared with. */
export function lostReturnWarnings(panel: Panel): Warning[] {
  const { values, width } = panel;
  const reopened: string[] = [];
  for (let column = 0; column < width; column++) {
    let at = column;
    while (Number.isNaN(values[at])) at += width;
    if (at >= width && at < values.length) reopened.push(cellName(panel, at));
  }
  if (reopened.length === 0) return [];
  const message = `With no earlier price in the file, a return is lost for ${listOf(reopened)}. Unless that is a new listing, the model misses the move across its gap: give it a file that goes back to the last price.`;
  return [{ code: 'RETURN_LOST', message }];
}

/** In place: a price of zero is missing, and a negative one is an error. */
export function checkPrices(panel: Panel): void {
  const { values } = panel;
  for (let at = 0; at < values.length; at++) {
    if (values[at] === 0) values[at] = NaN;
    if (!(values[at] < 0)) continue;
    throw new TdccError(
      'INVALID_INPUT',
      `The price of ${cellName(panel, at)} is ${values[at]}. Correct it, or if these are returns set prices to false (--no-prices).`,
    );
  }
}

// Dates on either side of a jump, and how many times their usual move it must be. A crash comes among other large moves.
const NEARBY_DATES = 10;
const LEAST_PROMINENCE = 12;

/** A split changes the price by a simple ratio, give or take that date's own move, and leaves the next dates calm. */
function resemblesSplit({ values, width }: Panel, at: number): boolean {
  const ratio = values[at] / values[at - width];
  if (!(ratio <= 0.68 || ratio >= 1.8)) return false;
  const moves = Float64Array.from({ length: 2 * NEARBY_DATES + 1 }, (_, k) => {
    const other = at + (k - NEARBY_DATES) * width;
    return other === at ? NaN : Math.log(values[other] / values[other - width]);
  });
  const [usual, jump] = [rootMeanSquare(moves) || 0, Math.max(ratio, 1 / ratio)];
  if (Math.log(jump) < Math.min(LEAST_PROMINENCE * usual, Math.log(20))) return false;
  // A split of 3 for 2 moves the price no more than bad news can, so it must match more closely.
  const tolerance = Math.min(0.06, Math.max(0.03, 3 * usual));
  return jump > 3.5 || Math.abs(jump / Math.round(jump) - 1) < tolerance || Math.abs(ratio * 1.5 - 1) < 0.015;
}

export function splitWarnings(panel: Panel): Warning[] {
  const { values, width } = panel;
  const jumps: string[] = [];
  let count = 0;
  for (let at = width; at < values.length; at++) {
    if (!resemblesSplit(panel, at) || ++count > 3) continue;
    const [before, after] = [values[at - width], values[at]].map((price) => Number(price.toPrecision(6)));
    jumps.push(`${cellName(panel, at)} (${before} to ${after})`);
  }
  if (count === 0) return [];
  const message = `${counted(count, 'jump')} in price may be an unadjusted split: ${listOf(jumps)}${count > jumps.length ? ' and more' : ''}. If so, use adjusted prices.`;
  return [{ code: 'POSSIBLE_SPLIT', message }];
}

/** Vendors mark a missing return by numbers such as −66, −99 and −9999. */
export function lossWarnings(panel: Panel & { unit: Unit }, logReturns: boolean): Warning[] {
  const { values, unit } = panel;
  const floor = lowestReturn(unit, logReturns);
  let at = 0;
  while (at < values.length && !(values[at] < floor)) at++;
  if (at === values.length) return [];
  const message = `${cellName(panel, at)} is ${values[at]}, a loss of ${logReturns ? 'all but' : 'more than'} 100% (the unit is ${unit}). If that marks a missing value, empty the cell. If the unit is wrong, set unit (--unit).`;
  return [{ code: 'IMPOSSIBLE_RETURN', message }];
}
