// What is suspect about returns that came from memory.
import { counted, listOf, type Warning } from '../../base/errors';
import { rootMeanSquare } from '../../linalg/vectors';
import type { Source } from '../../series/source';
import { NEARBY_PERIODS, resemblesSplit, SPLIT_RATIOS } from '../../series/splits';
import { placeName, type SeriesData } from '../../series/tensor-series';
import { lowestReturn, wholeIn } from '../../series/unit';

const MOST_NAMED = 3;

function placesOutside(values: Float64Array, low: number, high: number): number[] {
  const places: number[] = [];
  for (let at = 0; at < values.length; at++) if (values[at] <= low || values[at] >= high) places.push(at);
  return places;
}

/**
 * Warns of losses of more than everything, and of jumps that look like unadjusted splits. A file's have been told when
 * it was read.
 */
export function returnWarnings(
  { values, names, dates, unit, logReturns = false }: SeriesData,
  source: Source | undefined,
): Warning[] {
  if (source !== undefined && source.format !== 'records') return [];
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
  let impossible: number | undefined;
  for (const at of placesOutside(values, low, high)) {
    if (values[at] < floor) impossible ??= at;
    else if (resemblesSplit(ratioAt(at), usualMoveAround.bind(null, at))) splits.push(at);
  }
  const warnings: Warning[] = [];
  if (impossible !== undefined) {
    const message = `The return of ${placeName(names, dates, impossible)} is ${values[impossible]}, a loss of more than 100% (the unit is ${unit}). If that marks a missing return, give NaN. If the unit is wrong, set unit.`;
    warnings.push({ code: 'IMPOSSIBLE_RETURN', message });
  }
  if (splits.length === 0) return warnings;
  const places = splits.slice(0, MOST_NAMED).map((at) => placeName(names, dates, at));
  const message = `${counted(splits.length, 'return')} may be an unadjusted split: ${listOf(places)}${splits.length > MOST_NAMED ? ' and more' : ''}. If so, use adjusted prices.`;
  return [...warnings, { code: 'POSSIBLE_SPLIT', message }];
}
