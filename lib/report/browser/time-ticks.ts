// The ticks of a time axis, in seconds since 1970. No step is much over twice the one before, so a narrow axis keeps several.

const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
const MONTH = (365.25 / 12) * DAY;
const MINUTE_STEPS = [1, 2, 3, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720].map((count) => count * MINUTE);
const DAY_STEPS = [1, 2, 3, 4, 7, 10, 14, 21].map((count) => count * DAY);
const YEAR_STEPS = [1, 2, 3, 4, 5, 10, 15, 20, 25, 50, 100, 200, 400, 800, 1600].map((count) => 12 * count);
const MONTH_NAMES = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

export function isoText(seconds: number, length: number): string {
  return new Date(1000 * seconds).toISOString().slice(0, length).replace('T', ' ');
}

function multiples(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, i) => (first + i) * step);
}

function monthOf(seconds: number): number {
  const date = new Date(1000 * seconds);
  return 12 * date.getUTCFullYear() + date.getUTCMonth();
}

/** Gives at most about `most` ticks, no finer than the dates, which have `dateLength` characters. */
export function timeTicks(from: number, to: number, most: number, dateLength: number): number[] {
  const least = (to - from) / most;
  const short = [
    ...(dateLength > 'YYYY-MM-DD'.length ? MINUTE_STEPS : []),
    ...(dateLength > 'YYYY-MM'.length ? DAY_STEPS : []),
  ].find((step) => step >= least);
  if (short !== undefined) return multiples(short, from, to);
  const steps = [...(dateLength > 'YYYY'.length ? [1, 2, 3, 4, 6] : []), ...YEAR_STEPS];
  return multiples(steps.find((step) => step * MONTH >= least) ?? Infinity, monthOf(from), monthOf(to))
    .map((month) => new Date(0).setUTCFullYear(0, month) / 1000)
    .filter((tick) => tick >= from);
}

/** Short labels for the ticks, with the larger unit on a second line wherever it changes. */
export function tickLabels(ticks: readonly number[]): string[] {
  const dates = ticks.map((tick) => new Date(1000 * tick));
  const hasTimes = ticks.some((tick) => tick % (24 * HOUR) !== 0);
  const hasDays = dates.some((date) => date.getUTCDate() > 1);
  const hasMonths = dates.some((date) => date.getUTCMonth() > 0);
  const lines = dates.map((date, i) => {
    const [year, month, day] = [date.getUTCFullYear(), MONTH_NAMES[date.getUTCMonth()], date.getUTCDate()];
    if (hasTimes) return [isoText(ticks[i], 16).slice(-5), `${day} ${month}`];
    if (hasDays) return [`${day}`, month, `${year}`];
    return hasMonths ? [month, `${year}`] : [`${year}`];
  });
  return lines.map((own, i) =>
    own.filter((_, l) => l === 0 || i === 0 || own[l] !== lines[i - 1][l]).join('\n'),
  );
}
