// What the reader would have said of returns that never went through it.
import { counted, listOf, type Warning } from '../../base/errors';
import { rootMeanSquare } from '../../linalg/vectors';
import { NEARBY_PERIODS, resemblesSplit, SPLIT_RATIOS } from '../../series/splits';
import { placeName, type SeriesData } from '../../series/tensor-series';
import { lowestReturn, wholeIn } from '../../series/unit';

const MOST_NAMED = 3;

/** Warns of losses of more than everything, and of jumps that look like unadjusted splits. */
export function returnWarnings({ values, names, dates, unit, logReturns = false }: SeriesData): Warning[] {
  const whole = wholeIn(unit);
  const floor = lowestReturn(unit, logReturns);
  const ratioAt = (at: number): number =>
    logReturns ? Math.exp(values[at] / whole) : 1 + values[at] / whole;
  const returnAt = (ratio: number): number => whole * (logReturns ? Math.log(ratio) : ratio - 1);
  const low = returnAt(SPLIT_RATIOS.down);
  const high = returnAt(SPLIT_RATIOS.up);
  const usualMoveAround = (at: number): number =>
    rootMeanSquare(
      Float64Array.from({ length: 2 * NEARBY_PERIODS + 1 }, (_, k) =>
        k === NEARBY_PERIODS ? NaN : Math.log(ratioAt(at + (k - NEARBY_PERIODS) * names.length)),
      ),
    ) || 0;
  const splits: number[] = [];
  for (let at = 0; at < values.length; at++) {
    if (!(values[at] <= low || values[at] >= high)) continue;
    if (values[at] < floor) {
      const message = `The return of ${placeName(names, dates, at)} is ${values[at]}, a loss of more than 100% (the unit is ${unit}). If that marks a missing return, give NaN. If the unit is wrong, set unit.`;
      return [{ code: 'IMPOSSIBLE_RETURN', message }];
    }
    if (resemblesSplit(ratioAt(at), usualMoveAround.bind(null, at))) splits.push(at);
  }
  if (splits.length === 0) return [];
  const places = splits.slice(0, MOST_NAMED).map((at) => placeName(names, dates, at));
  const message = `${counted(splits.length, 'return')} may be an unadjusted split: ${listOf(places)}${splits.length > MOST_NAMED ? ' and more' : ''}. If so, use adjusted prices.`;
  return [{ code: 'POSSIBLE_SPLIT', message }];
}
