// Doubts about the newest rows of a fitted sample. Each row is judged as an update would judge it.
import type { Warning } from '../../base/errors';
import { compareDates } from '../../series/calendar';
import { rowOf } from '../../series/shape';
import { dateName, type SeriesData, type TensorSeries } from '../../series/tensor-series';
import { dataOf, Model } from '../model';
import { spacingWarnings } from './date-spacing';
import { rowWarnings } from './row-checks';

// Among thousands of stocks a real move looks like a split on about one day in ten, so few rows count as new. More
// do where an earlier model shows that they have not been seen.
const NEWEST_ROWS = 3;
const MOST_UNSEEN_ROWS = 10;
const RECENT_ROWS = 21;

/**
 * Each asset's variance from its mean absolute return in some rows, which one bad tick moves far less than the mean
 * square.
 */
function variancesOver({ values, names }: SeriesData, from: number, to: number): Float64Array {
  const [sizes, counts] = [new Float64Array(names.length), new Float64Array(names.length)];
  for (let at = Math.max(0, from) * names.length; at < to * names.length;)
    for (let i = 0; i < names.length; i++, at++) {
      if (Number.isNaN(values[at])) continue;
      sizes[i] += Math.abs(values[at]);
      counts[i]++;
    }
  return sizes.map((size, i) => (size > 0 ? (Math.PI / 2) * (size / counts[i]) ** 2 : NaN));
}

/** The reader takes a negative price for a missing one, so no row of returns shows it. */
export function negativePriceDoubts({ source }: TensorSeries, after: string | null): Warning[] {
  const last = source?.lastNegativePrice;
  if (last === undefined || (after !== null && compareDates(last.date, after) <= 0)) return [];
  return [{ code: 'IMPOSSIBLE_RETURN', message: `The price of ${last.cell} is below zero.` }];
}

/**
 * The doubts about the `series` that `model` was fitted to. Rows up to `seenUntil` were judged before, but the last
 * always counts.
 */
export function doubtsAbout(model: Model, series: TensorSeries, seenUntil: string | null = null): Warning[] {
  const [data, { values, names, dates }] = [dataOf(model), series];
  const length = values.length / names.length;
  const isSeen = (t: number): boolean =>
    !!dates && seenUntil !== null && compareDates(dates[t], seenUntil) <= 0;
  let first = length - (dates && seenUntil !== null ? MOST_UNSEEN_ROWS : NEWEST_ROWS);
  while (first < length - 1 && isSeen(first)) first++;
  const meanSquares = variancesOver(series, 0, first);
  const recent = variancesOver(series, first - RECENT_ROWS, first).map((own, i) => own || meanSquares[i]);
  const before = { ...data, parameters: { ...data.parameters, meanSquares } };
  const doubts = dates ? spacingWarnings(data.origin, dates[first - 1], dates.slice(first)) : [];
  for (let t = first; t < length; t++)
    doubts.push(...rowWarnings(before, rowOf(values, t, names.length), dateName(dates, t), () => recent));
  return [...doubts, ...negativePriceDoubts(series, dates?.[first - 1] ?? null)];
}

/** The same model, which keeps these doubts when it is saved, until its next update. */
export function withDoubts(model: Model, doubts: readonly Warning[]): Model {
  const data = dataOf(model);
  return new Model(doubts.length > 0 ? { ...data, history: { ...data.history, doubts } } : data);
}
