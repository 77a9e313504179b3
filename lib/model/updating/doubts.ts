// Doubts about the newest rows of a fitted sample. Each row is judged as an update would judge it.
import type { Warning } from '../../base/errors';
import { mean, median } from '../../linalg/vectors';
import { compareDates } from '../../series/calendar';
import { rowOf } from '../../series/shape';
import { dateName, type SeriesData, type TensorSeries } from '../../series/tensor-series';
import { dataOf, Model } from '../model';
import { spacingWarnings } from './date-spacing';
import { rowWarnings } from './row-checks';

// Among thousands of stocks a real move looks like a split on about one day in ten, so few rows count as new. More
// do where an earlier model shows that they have not been seen.
const NEWEST_ROWS = 2;
const RECENT_ROWS = 21;
// Fewer assets may all stand still, or all be on holiday, by chance. One market in ten may be the only one that is open.
const FEWEST_ASSETS = 10;
const LEAST_SHARE = 0.09;
// A row is stale if more than the first share of its returns are 0, and more than usual by the second. Thin markets always have many.
const MOST_STALE = 0.5;
const MORE_STALE = 0.3;
const MOST_DOUBTS = 5;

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

/**
 * Faults of a feed, in the rows after a date, that no single return shows: a price that is not above zero, which the
 * reader takes for missing; yesterday's prices sent again; and a row that has hardly any.
 */
export function feedDoubts(
  { source, values, names, dates = [] }: TensorSeries,
  after: string | null,
): Warning[] {
  const isNew = (date: string): boolean => after === null || compareDates(date, after) > 0;
  const returnsOn = (t: number): Float64Array =>
    rowOf(values, t, names.length).filter((value) => !Number.isNaN(value));
  const staleShareOn = (t: number): number =>
    source?.unchangedShares?.[dates[t]] ?? (mean(returnsOn(t).map((value) => Number(value === 0))) || 0);
  const usualStaleShare = (t: number): number =>
    median(Array.from({ length: Math.min(t, RECENT_ROWS) }, (_, age) => staleShareOn(t - 1 - age))) || 0;
  const ofRows = dates.flatMap((date, t) => {
    if (!isNew(date)) return [];
    const [now, before] = [returnsOn(t), t > 0 ? returnsOn(t - 1).length : 0];
    if (now.length >= FEWEST_ASSETS && !now.some(Boolean))
      return `Every return of ${date} is 0, as if the prices of the period before had come again.`;
    const stale = staleShareOn(t);
    if (now.length >= FEWEST_ASSETS && stale > MOST_STALE && stale > usualStaleShare(t) + MORE_STALE)
      return `${Math.round(stale * now.length)} of the ${now.length} prices of ${date} are unchanged, as if they had not been updated.`;
    return before >= FEWEST_ASSETS && now.length <= LEAST_SHARE * before
      ? `Only ${now.length} of ${before} assets have a return on ${date}.`
      : [];
  });
  const last = source?.lastImpossiblePrice;
  return [
    ...(last && isNew(last.date)
      ? [{ code: 'IMPOSSIBLE_RETURN' as const, message: `The price of ${last.cell} is not above zero.` }]
      : []),
    ...ofRows.slice(0, 1).map((message) => ({ code: 'ODD_ROW' as const, message })),
  ];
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
  let first = dates && seenUntil !== null ? Math.floor(length / 2) : length - NEWEST_ROWS;
  while (first < length - 1 && isSeen(first)) first++;
  const meanSquares = variancesOver(series, 0, first);
  const recent = variancesOver(series, first - RECENT_ROWS, first).map((own, i) => own || meanSquares[i]);
  const before = { ...data, parameters: { ...data.parameters, meanSquares } };
  const doubts = dates ? spacingWarnings(data.origin, dates[first - 1], dates.slice(first)) : [];
  for (let t = first; t < length; t++)
    doubts.push(...rowWarnings(before, rowOf(values, t, names.length), dateName(dates, t), () => recent));
  return [...doubts.slice(-MOST_DOUBTS), ...feedDoubts(series, dates?.[first - 1] ?? null)];
}

/** The same model, which keeps these doubts when it is saved, until its next update. */
export function withDoubts(model: Model, doubts: readonly Warning[]): Model {
  const data = dataOf(model);
  return new Model(doubts.length > 0 ? { ...data, history: { ...data.history, doubts } } : data);
}
