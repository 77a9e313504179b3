// Checks whether new dates are spaced as those of a model's file were.
import type { Warning } from '../../base/errors';
import { median } from '../../linalg/vectors';
import { DAYS_IN_YEAR, gapsBetween, LONGEST_BAR_DAYS, periodsPerYearOf } from '../../series/calendar';
import type { Origin } from '../../series/source';

const MINUTES_IN_DAY = 24 * 60;
// This gap is longer than any run of market holidays.
const LONGEST_CLOSURE_DAYS = 12;
// These recent dates are enough to count a year's periods, and so few that an earlier frequency does not count.
const RECENT_YEARS = 2;
const FEWEST_RECENT = 60;

export type Spacing = Pick<Origin, 'periodsPerYear' | 'barMinutes'>;

export function spacingOf(dates: readonly string[] = []): Spacing {
  const last = dates.slice(-FEWEST_RECENT);
  const gap = median(gapsBetween(last));
  const recent = dates.slice(-Math.max(FEWEST_RECENT, Math.ceil((RECENT_YEARS * DAYS_IN_YEAR) / gap) || 0));
  return {
    periodsPerYear: periodsPerYearOf(recent),
    ...(gap < LONGEST_BAR_DAYS && { barMinutes: gap * MINUTES_IN_DAY }),
  };
}

/** Warns of odd spacing, since skipped dates cannot be put in later, and another frequency needs another model. */
export function spacingWarnings(
  origin: Spacing | undefined,
  lastDate: string | null,
  dates: readonly string[] = [],
): Warning[] {
  if (!origin?.periodsPerYear || lastDate === null) return [];
  const { periodsPerYear, barMinutes } = origin;
  const [mean, bar] = [DAYS_IN_YEAR / periodsPerYear, barMinutes && barMinutes / MINUTES_IN_DAY];
  // Bars fill only the hours of trading, and a saved model may not say how long they are.
  const shortest = bar ? bar / 2 : mean / (mean < LONGEST_BAR_DAYS ? 40 : 4);
  const before = [lastDate, ...dates];
  const gaps = gapsBetween(before);
  let odd = gaps.findIndex((days) => days > Math.max(LONGEST_CLOSURE_DAYS, 1.6 * mean) || days < shortest);
  // A night or a break makes one long gap between bars, and never many in a row.
  if (odd < 0 && bar && gaps.length > 3 && gaps.every((days) => days > 1.9 * bar)) odd = 1;
  if (odd < 0) return [];
  const spacing = barMinutes
    ? `bars of ${Number(barMinutes.toPrecision(3))} minutes`
    : `about ${Math.round(periodsPerYear)} periods a year`;
  const message = `The model has ${spacing}, but ${dates[odd]} follows ${before[odd]}. If dates are missing or wrong, or of another frequency, fit the model again.`;
  return [{ code: 'DATE_SPACING', message }];
}
