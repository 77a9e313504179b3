// When a dated row is known. A row is known at the close of its date, and so first serves the period after that.
import type { Warning } from '../base/errors';
import { median } from '../linalg/vectors';
import { compareDates, dayOf, daysFrom, gapsBetween } from './calendar';

/** The periods that values are wanted for. They are counted as the rows of a series are. */
export interface Calendar {
  /** The series' dates. For a model, its last date alone. */
  readonly dates: readonly string[] | undefined;
  /** The first period that values are wanted for. */
  readonly firstRow: number;
  /** Whether that is the period after the series ends. Otherwise they are the periods of a backtest. */
  readonly isNext?: boolean;
  /** The earliest date that this next period may have. A row before it counts as known, as one dated on a weekend is. */
  readonly nextDate?: string;
}

// The length of a long weekend, in days.
const LONGEST_BREAK = 4;
// A row is stale once two more are overdue. The days allow for weekends and holidays.
const STALE_SPACINGS = 2;
const STALE_DAYS = 5;

/** The first of `count` places that passes a test which, once passed, stays so. */
export function firstWhere(count: number, test: (place: number) => boolean): number {
  let low = 0;
  let high = count;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The first period that a row of this date serves, or Infinity if it comes too late for all. With no dates, all are known. */
export function startOf(date: string, { dates, isNext, nextDate }: Calendar): number {
  if (dates === undefined) return 0;
  const start = firstWhere(dates.length, (t) => compareDates(dates[t], date) > 0);
  if (start < dates.length) return start;
  const isKnown =
    compareDates(date, dates[dates.length - 1]) <= 0 ||
    (nextDate !== undefined && compareDates(date, nextDate) < 0);
  return isNext && isKnown ? start : Infinity;
}

/** The places of the rows that are in force in some period of the calendar. `starts` has each row's first period. */
export function rowsInForce(starts: readonly number[], { firstRow }: Calendar): number[] {
  return [...starts.keys()].filter(
    (k) => starts[k] < Infinity && (starts.at(k + 1) ?? Infinity) > Math.max(starts[k], firstRow),
  );
}

/** Dated rows, as a calendar sees them. */
export interface DatedInput {
  /** What messages call the input. */
  readonly subject: string;
  readonly rowDates: readonly string[];
  readonly starts: readonly number[];
}

/** The date of the row that is in force in a period, or undefined if none is yet. */
export function dateInForce({ rowDates, starts }: DatedInput, row: number): string | undefined {
  return rowDates[firstWhere(starts.length, (k) => starts[k] > row) - 1];
}

/** Warns of rows that begin after a backtest does, or that are dated within the period which they serve. */
export function timingWarnings({ subject, rowDates, starts }: DatedInput, calendar: Calendar): Warning[] {
  const { dates, firstRow, isNext } = calendar;
  if (dates === undefined || isNext) return [];
  const warnings: Warning[] = [];
  if (starts[0] > firstRow) {
    const message = `${subject} begins on ${rowDates[0]}, after the backtest does on ${dates[firstRow]}. Until then every asset counts as absent from it. To start later, lengthen the window.`;
    warnings.push({ code: 'STARTS_LATE', message });
  }
  const within = rowsInForce(starts, calendar).find(
    (k) =>
      starts[k] >= firstRow &&
      dayOf(dates[starts[k] - 1]).length === 'YYYY-MM-DD'.length &&
      daysFrom(dates[starts[k] - 1], rowDates[k]) > LONGEST_BREAK,
  );
  if (within !== undefined) {
    const message = `${subject} has a row for ${rowDates[within]}, which is used for the return of ${dates[starts[within]]}. If that return runs from ${dates[starts[within] - 1]}, the backtest looks ahead. Date such a row at the end of its period.`;
    warnings.push({ code: 'LOOK_AHEAD', message });
  }
  return warnings;
}

/** Whether a row of `date` is too old on the date `usedOn`, where rows are usually `spacing` days apart. */
export function isStale(date: string, usedOn: string, spacing: number): boolean {
  return daysFrom(date, usedOn) > STALE_SPACINGS * spacing + STALE_DAYS;
}

/** Warns where the row that is in force in one of the periods `rows` is far older than the rows are apart. */
export function staleWarnings(input: DatedInput, { dates }: Calendar, rows: readonly number[]): Warning[] {
  if (dates === undefined || input.rowDates.length < 2) return [];
  const spacing = median(gapsBetween(input.rowDates));
  let oldest = { date: '', usedOn: '', age: 0 };
  for (const row of rows) {
    const date = dateInForce(input, row);
    const age = date === undefined ? 0 : daysFrom(date, dates[row - 1]);
    if (date !== undefined && age > oldest.age && isStale(date, dates[row - 1], spacing))
      oldest = { date, usedOn: dates[row - 1], age };
  }
  if (oldest.date === '') return [];
  const usual = Math.round(spacing) > 1 ? `${Math.round(spacing)} days` : 'day';
  const message = `${input.subject} usually has a row every ${usual}, but on ${oldest.usedOn} its latest is that of ${oldest.date}, which is ${Math.round(oldest.age)} days old. Add the rows that it lacks.`;
  return [{ code: 'STALE_VALUES', message }];
}
