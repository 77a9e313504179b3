// A backtest's returns, compounded over each calendar year.
import type { Backtest } from '../../backtest/backtest';
import { growthOf } from '../../backtest/result';
import { percent } from '../../base/table';
import { median } from '../../linalg/vectors';
import { dayOf, gapsBetween } from '../../series/calendar';
import type { PageTable } from '../page/section';
import { compoundedText } from '../wording';
import { returnLines } from './figures';

// Markets close for up to this long around the new year.
const NEW_YEAR_DAYS = 4;
const SHORTEST_MONTH_DAYS = 28;
const DEEPEST_TINT_RETURN = 0.5;

interface Year {
  readonly name: string;
  readonly start: number;
  readonly end: number;
}

/** Whether the series' spacing leaves room for one more date in the year, before its first and after its last. */
function openEnds(dates: readonly string[]): { early: boolean; late: boolean } {
  const [first, last] = [dates[0], dates[dates.length - 1]];
  if (first.length === 'YYYY'.length) return { early: false, late: false };
  const gap = dates.length > 1 ? median(gapsBetween(dates)) : 1;
  if (gap >= SHORTEST_MONTH_DAYS) {
    // The room is counted in months, since such a date may be any day of its period.
    const months = Math.round(gap / 30.4);
    const monthOf = (date: string): number => Number(date.slice(5, 7));
    return { early: monthOf(first) > months, late: monthOf(last) + months <= 12 };
  }
  const daysFrom = (date: string, day: string): number =>
    Math.abs(gapsBetween([dayOf(date), `${date.slice(0, 4)}-${day}`])[0]);
  return {
    early: daysFrom(first, '01-01') >= Math.max(gap, NEW_YEAR_DAYS),
    late: daysFrom(last, '12-31') >= Math.max(gap, NEW_YEAR_DAYS),
  };
}

function yearsOf(dates: readonly string[]): Year[] {
  const nameAt = (t: number): string => dates[t].slice(0, 4);
  const starts = [...dates.keys()].filter((t) => t === 0 || nameAt(t) !== nameAt(t - 1));
  return starts.map((start, y) => ({ name: nameAt(start), start, end: starts.at(y + 1) ?? dates.length }));
}

/** Each portfolio's return in each calendar year. Null for a series with no dates. */
export function yearlyTable(backtest: Backtest): PageTable | null {
  const [{ dates, unit }, results] = [backtest, returnLines(backtest)];
  if (dates === undefined) return null;
  const years = yearsOf(dates);
  const { early, late } = openEnds(dates);
  const returns = years.map(({ start, end }) =>
    results.map(({ returns: all, ruinedOn }) =>
      ruinedOn !== null && dates.indexOf(ruinedOn) < start
        ? null
        : growthOf(all.subarray(start, end), unit).wealth[end - start - 1] - 1,
    ),
  );
  const isPart = (y: number): boolean => (early && y === 0) || (late && y === years.length - 1);
  const ends = [early && `start on ${dates[0]}`, late && `end on ${dates[dates.length - 1]}`].filter(Boolean);
  return {
    title: 'Returns by year',
    header: ['year', ...results.map(({ label }) => label)],
    rows: years.map(({ name }, y) => [
      isPart(y) ? `${name} (part)` : name,
      ...returns[y].map((value) => percent(value, 1)),
    ]),
    tints: returns.map((row) => row.map((value) => Math.tanh((value ?? 0) / DEEPEST_TINT_RETURN))),
    note:
      `${compoundedText(backtest)}.` +
      (ends.length > 0 ? ` The returns ${ends.join(' and ')}, and part of a year is not scaled up.` : ''),
  };
}
