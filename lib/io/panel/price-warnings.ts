// What is suspect about a panel's prices or returns.
import { counted, listOf, quote, type Warning } from '../../base/errors';
import { rootMeanSquare } from '../../linalg/vectors';
import { dateName } from '../../series/tensor-series';
import { lowestReturn, type Unit } from '../../series/unit';
import { cellName, columnName, type Panel } from './panel';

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
