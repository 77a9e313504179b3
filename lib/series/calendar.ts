// Dates are ISO strings (YYYY, YYYY-MM, YYYY-MM-DD, or that with a time). No time zone is ever consulted.
import { TdccError } from '../base/errors';
import { checked } from '../base/options';
import { median } from '../linalg/vectors';

const ISO = /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:T(\d\d):(\d\d)(?::(\d\d(?:\.\d+)?))?(Z|[+-]\d\d:\d\d)?)?)?)?$/;
const DAY = 86_400_000;
const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
export const DAYS_IN_YEAR = 365.25;

export function isCalendarDay(year: number, month: number, day: number): boolean {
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
  if (length > 'YYYY-MM-DD'.length) return timeOf(a) - timeOf(b);
  const [left, right] = [a.slice(0, length), b.slice(0, length)];
  return left < right ? -1 : Number(left > right);
}

export function daysBetween(earlier: string, later: string): number {
  return (timeOf(later) - timeOf(earlier)) / DAY;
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

/** Periods a year, from the usual gap between dates. Null where there are too few to tell. */
export function periodsPerYearOf(dates: readonly string[] | undefined): number | null {
  if (dates === undefined || dates.length < 3) return null;
  const days = dates.map((date) => timeOf(date) / DAY);
  const gaps = days.slice(1).map((day, t) => day - days[t]);
  const gap = median(gaps);
  if (gap < 0.9) {
    // Within the day: the bars in a usual day, times the days in a year.
    const calendarDays = [...new Set(dates.map((date) => date.slice(0, 'YYYY-MM-DD'.length)))];
    return Math.round(dates.length / calendarDays.length) * (periodsPerYearOf(calendarDays) ?? 252);
  }
  if (gap < 1.5) {
    const weekends = days.filter((day) => [0, 6].includes(new Date(day * DAY).getUTCDay())).length;
    return weekends > 0.24 * days.length ? 365 : 252;
  }
  const perYear = DAYS_IN_YEAR / gap;
  return [52, 26, 12, 4, 2, 1].find((usual) => Math.abs(perYear / usual - 1) < 0.1) ?? perYear;
}

/** Consecutive weekdays from Monday 3 January 2000. */
export function weekdays(count: number): string[] {
  const start = Date.UTC(2000, 0, 3);
  return Array.from({ length: count }, (_, t) =>
    new Date(start + (7 * Math.floor(t / 5) + (t % 5)) * DAY).toISOString().slice(0, 'YYYY-MM-DD'.length),
  );
}
