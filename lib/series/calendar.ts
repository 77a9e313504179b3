// Dates are ISO strings (YYYY, YYYY-MM, YYYY-MM-DD, or that with a time). No time zone is ever consulted.
import { TdccError } from '../base/errors';
import { checked } from '../base/options';
import { median, sum } from '../linalg/vectors';

const ISO = /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:T(\d\d):(\d\d)(?::(\d\d(?:\.\d+)?))?(Z|[+-]\d\d:\d\d)?)?)?)?$/;
const ZONE = /(Z|[+-]\d\d:\d\d)$/;
export const DAY = 86_400_000;
const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
export const DAYS_IN_YEAR = 365.25;
/** Dates that are usually nearer than this are bars within a day. */
export const LONGEST_BAR_DAYS = 0.9;
const CUSTOMARY_PERIODS = [252, 52, 26, 12, 4, 2, 1];
const NEAR_CUSTOMARY = 0.05;
// The tolerance leaves room for a few short sessions.
const NEARLY_WHOLE_BARS = 0.03;
const WEEKEND_DAYS = 2;
// A far longer gap than usual is a hole in the data, and no part of the calendar.
const LONGEST_HOLIDAY_DAYS = 62;
// This many dates show a calendar's habits.
const RECENT_DATES = 250;

function isCalendarDay(year: number, month: number, day: number): boolean {
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return day >= 1 && day <= (leap && month === 2 ? 29 : DAYS_IN_MONTH[month - 1]);
}

/** Milliseconds since 1970, reading a time with no offset as UTC. NaN if this is no ISO date. */
export function timeOf(date: string): number {
  const match = ISO.exec(date) as (string | undefined)[] | null;
  if (match === null) return NaN;
  const [, year, month = '01', day = '01', hour, , , zone] = match;
  if (!isCalendarDay(Number(year), Number(month), Number(day))) return NaN;
  return Date.parse(hour !== undefined && zone === undefined ? `${date}Z` : date);
}

export const isoDate = checked<string>(
  'an ISO date such as "2024-01-31"',
  (value) => typeof value === 'string' && !Number.isNaN(timeOf(value)),
);

/** Compares at the coarser precision of the two, so that "2024-01" is neither before nor after "2024-01-15". */
export function compareDates(a: string, b: string): number {
  const length = Math.min(a.length, b.length);
  if (length > 'YYYY-MM-DD'.length) {
    // A time with no zone is never shifted, so it is compared with the other's own clock.
    const zoned = ZONE.test(a) && ZONE.test(b);
    return timeOf(zoned ? a : a.replace(ZONE, '')) - timeOf(zoned ? b : b.replace(ZONE, ''));
  }
  const [left, right] = [a.slice(0, length), b.slice(0, length)];
  return left < right ? -1 : Number(left > right);
}

export function checkRising(dates: readonly string[]): void {
  for (let t = 1; t < dates.length; t++) {
    const order = compareDates(dates[t - 1], dates[t]);
    if (order === 0) {
      throw new TdccError(
        'DUPLICATE_DATE',
        `The date ${dates[t]} appears twice. Keep one row for each date.`,
      );
    }
    if (order > 0) {
      throw new TdccError(
        'INVALID_DATE',
        `${dates[t]} comes after ${dates[t - 1]}. Put the oldest date first.`,
      );
    }
  }
}

export function daysFrom(first: string, last: string): number {
  return (timeOf(last) - timeOf(first)) / DAY;
}

/** The days from each date to the next. */
export function gapsBetween(dates: readonly string[]): number[] {
  const times = dates.map(timeOf);
  return times.slice(1).map((time, t) => (time - times[t]) / DAY);
}

export function dayOf(date: string): string {
  return date.slice(0, 'YYYY-MM-DD'.length);
}

/** The weekday of the day as it is written, from 0 for Sunday. */
export function weekdayOf(date: string): number {
  return new Date(timeOf(dayOf(date))).getUTCDay();
}

/** The number of a date's week since 1970. Weeks start on Monday, and 1 January 1970 was a Thursday. */
export function weekOf(date: string): number {
  return Math.floor((timeOf(dayOf(date)) / DAY + 3) / 7);
}

/** What custom would say of dates whose usual gap is `gap` days. */
function customaryPeriods(dates: readonly string[], gap: number): number[] {
  if (gap >= 1.5)
    return CUSTOMARY_PERIODS.toSorted(
      (a, b) => Math.abs(Math.log((a * gap) / DAYS_IN_YEAR)) - Math.abs(Math.log((b * gap) / DAYS_IN_YEAR)),
    );
  const weekends = dates.filter((date) => weekdayOf(date) % 6 === 0).length;
  return weekends > 0.24 * dates.length ? [365, 252] : [252, 365];
}

/** The rows in a year, or a customary figure that is near that. Null where there are too few dates to tell. */
export function periodsPerYearOf(dates: readonly string[] | undefined): number | null {
  if (dates === undefined || dates.length < 3) return null;
  const all = gapsBetween(dates);
  const usual = median(all);
  if (usual < LONGEST_BAR_DAYS) {
    // By days, since the time from the first bar to the last lacks a night, and perhaps a weekend.
    const days = [...new Set(dates.map(dayOf))];
    const bars = dates.length / days.length;
    const isWhole = Math.abs(bars / Math.round(bars) - 1) <= NEARLY_WHOLE_BARS;
    return Math.round((isWhole ? Math.round(bars) : bars) * (periodsPerYearOf(days) ?? 252));
  }
  const gaps = all.filter((gap) => gap <= Math.max(LONGEST_HOLIDAY_DAYS, 6 * usual));
  const count = (DAYS_IN_YEAR * gaps.length) / sum(gaps);
  // Over a few weeks, one weekend more or less changes the count much.
  const tolerance = NEAR_CUSTOMARY + WEEKEND_DAYS / sum(gaps);
  const customary = customaryPeriods(dates, usual).find(
    (periods) => Math.abs(count / periods - 1) <= tolerance,
  );
  return customary ?? (count > 20 ? Math.round(count) : count);
}

/**
 * The earliest date on which the period after these dates may end: the shortest gap on from the last, and past any
 * weekend if no date is on one. Undefined where the dates are no plain days.
 */
export function nextDateAfter(dates: readonly string[]): string | undefined {
  const last = dates[dates.length - 1];
  if (dates.length < 2 || last.length !== 'YYYY-MM-DD'.length) return undefined;
  const recent = dates.slice(-RECENT_DATES);
  const isWeekend = (date: string): boolean => weekdayOf(date) % 6 === 0;
  const skipsWeekends = !recent.some(isWeekend);
  for (let days = Math.min(...gapsBetween(recent)); ; days++) {
    const next = dayOf(new Date(timeOf(last) + days * DAY).toISOString());
    if (!skipsWeekends || !isWeekend(next)) return next;
  }
}

/** Consecutive weekdays from Monday 3 January 2000. */
export function weekdays(count: number): string[] {
  const start = Date.UTC(2000, 0, 3);
  return Array.from({ length: count }, (_, t) =>
    new Date(start + (7 * Math.floor(t / 5) + (t % 5)) * DAY).toISOString().slice(0, 'YYYY-MM-DD'.length),
  );
}

/** Distinct dates, oldest first. */
export function sortedDates(dates: Iterable<string>): string[] {
  return [...new Set(dates)]
    .map((date) => ({ date, time: timeOf(date) }))
    .sort((a, b) => a.time - b.time)
    .map(({ date }) => date);
}
