// What is suspect about a panel's prices or returns.
import { counted, listOf, quote, type Warning } from '../../base/errors';
import { rootMeanSquare } from '../../linalg/vectors';
import type { Source } from '../../series/source';
import { NEARBY_PERIODS, resemblesSplit, SPLIT_RATIOS } from '../../series/splits';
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
  const message = `Prices that end in zeros are read as missing, but may be a total loss: ${listOf(ended)}. A backtest would not count that loss, and the asset can still be bought until 5 periods are missing. If it is one, give a last price just above 0.`;
  return [{ code: 'POSSIBLE_TOTAL_LOSS', message }];
}

export function lastImpossiblePrice(panel: Panel): Source['lastImpossiblePrice'] {
  const { values, width, dates } = panel;
  let at = values.length - 1;
  while (at >= 0 && !(values[at] < 0 || (values[at] === 0 && values[at - width] > 0))) at--;
  return at < 0 || !dates ? undefined : { date: dates[Math.floor(at / width)], cell: cellName(panel, at) };
}

/** Warns a model that goes on from these prices that the first price after a gap has nothing to be compared with. */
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

function isSplitAt({ values, width }: Panel, at: number): boolean {
  const ratio = values[at] / values[at - width];
  return resemblesSplit(ratio, () => {
    const moves = Float64Array.from({ length: 2 * NEARBY_PERIODS + 1 }, (_, k) => {
      const other = at + (k - NEARBY_PERIODS) * width;
      return other === at ? NaN : Math.log(values[other] / values[other - width]);
    });
    return rootMeanSquare(moves) || 0;
  });
}

export function splitWarnings(panel: Panel): Warning[] {
  const { values, width } = panel;
  const { down, up } = SPLIT_RATIOS;
  const jumps: string[] = [];
  let count = 0;
  for (let at = width; at < values.length; at++) {
    const ratio = values[at] / values[at - width];
    // Nearly every cell ends here, as does a missing one.
    if (!(ratio <= down || ratio >= up)) continue;
    if (!isSplitAt(panel, at) || ++count > 3) continue;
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

/** For each date, the share of the prices that are the same as on the date before. */
export function unchangedShares({ values, width, dates = [] }: Panel): Record<string, number> {
  const shareOn = (t: number): number => {
    let priced = 0;
    let unchanged = 0;
    for (let at = t * width; at < (t + 1) * width; at++) {
      if (values[at] > 0) priced++;
      if (values[at] === values[at - width]) unchanged++;
    }
    return unchanged / (priced || 1);
  };
  return Object.fromEntries(dates.map((date, t) => [date, shareOn(t)]));
}
