// Daily bars that carry a time of day, each put on its own market's calendar day.
import { appendTo } from '../../base/append-to';
import { listOf, type Warning } from '../../base/errors';
import { DAY, dayOf, sortedDates, timeOf, weekdayOf } from '../../series/calendar';
import { dayClock } from '../cells/clocks';
import { UNIX_TIME } from '../cells/date-forms';
import type { Panel } from './panel';

const HOUR = DAY / 24;
const [SUNDAY, FRIDAY] = [0, 5];
// The midnights, in UTC, of markets: on the hour, or those of India, Nepal, Iran and their like.
const MIDNIGHTS = /T(\d\d:00|(13|14|17|18|19|20):30|18:15):00\.000Z$/;
const FURTHEST_EAST_HOURS = 13;
// Noon in UTC is New Zealand's midnight in winter, but also the close of markets that trade on Sundays.
const NOON = /^T12:00:00(Z|.00:00)?$/;
const IN_UTC = /(Z|[+-]00:00)$/;
const ZONED_MIDNIGHT = /T00:00:00(Z|[+-]\d\d:\d\d)$/;

/** What a time of day in UTC stands for. */
type Reading = 'midnight' | 'close' | 'unsure';

const dayAfter = (date: string): string => dayClock(timeOf(dayOf(date)) / DAY + 1);
const clockOf = (date: string): string => date.slice('YYYY-MM-DD'.length);

/** Whether some asset has two values within one day. The day on which clocks go forward has 23 hours. */
function isIntraday({ values, width }: Panel, dates: readonly string[]): boolean {
  const [days, times] = [dates.map(dayOf), dates.map(timeOf)];
  const latest = new Int32Array(width).fill(-1);
  return values.some((value, at) => {
    if (Number.isNaN(value)) return false;
    const [t, before] = [Math.floor(at / width), latest[at % width]];
    latest[at % width] = t;
    return before >= 0 && days[before] === days[t] && times[t] - times[before] < 22 * HOUR;
  });
}

/**
 * The rows at each time of day that could be a midnight further east, and so start the next day. A time in another
 * zone than UTC is the market's own, unless the table also has that zone's midnights, and so joins several markets.
 */
function possibleMidnights(dates: readonly string[], areUtc: boolean): Map<string, number[]> {
  const joinsMarkets = dates.some((date) => ZONED_MIDNIGHT.test(date));
  const found = new Map<string, number[]>();
  dates.forEach((date, t) => {
    const isForeign = areUtc || IN_UTC.test(date) || (joinsMarkets && /[+-]\d\d:\d\d$/.test(date));
    if (!isForeign || ZONED_MIDNIGHT.test(date) || !MIDNIGHTS.test(new Date(timeOf(date)).toISOString()))
      return;
    if (timeOf(date) + FURTHEST_EAST_HOURS * HOUR < timeOf(dayOf(date)) + DAY) return;
    appendTo(found, clockOf(date), t);
  });
  return found;
}

/** Midnights of the next day fall on Sundays and never on Fridays. The times of a close do the reverse. */
function readingOf(clocks: readonly string[], weekdays: readonly number[]): Reading {
  const [sundays, fridays] = [SUNDAY, FRIDAY].map((day) => weekdays.filter((own) => own === day).length);
  if (sundays > 3 * fridays) return clocks.every((clock) => NOON.test(clock)) ? 'unsure' : 'midnight';
  return fridays > 3 * sundays || clocks.length === 0 ? 'close' : 'unsure';
}

function zoneWarnings(moved: ReadonlySet<string>, unsure: ReadonlySet<string>): Warning[] {
  const times = (clocks: ReadonlySet<string>): string =>
    listOf([
      ...new Set(
        [...clocks]
          .sort()
          .map((clock) => `${clock.slice(1, 6)} ${clock.slice(9).replace(/^(Z|.00:00)?$/, 'UTC')}`),
      ),
    ]);
  const remedy = "To be sure, write the dates with no time, or in their market's own zone.";
  return [
    moved.size > 0 &&
      `Daily rows stamped ${times(moved)} fall on Sundays and not on Fridays, so they are read as the midnight that starts the next day in a market further east. ${remedy}`,
    unsure.size > 0 &&
      `Daily rows stamped ${times(unsure)} keep the day that is written. If that time is midnight in a market further east, each is a day early. ${remedy}`,
  ].flatMap((message) => (message ? { code: 'TIME_ZONE_GUESSED', message } : []));
}

/**
 * The market's own day for each moment of a table of records, which has no columns of assets to judge by. Each time of
 * day is judged alone, and one with too few rows follows the rest. `days` is null if no moment is a foreign midnight.
 */
export function ownDays(
  moments: readonly string[],
  format: string,
): { days: string[] | null; warnings: Warning[] } {
  const midnights = possibleMidnights(moments, format === UNIX_TIME);
  const judged = (clocks: readonly string[]): Reading =>
    readingOf(
      clocks,
      clocks.flatMap((clock) => midnights.get(clock) ?? []).map((t) => weekdayOf(moments[t])),
    );
  const [days, ofAll] = [moments.map(dayOf), judged([...midnights.keys()])];
  const clocks = { midnight: new Set<string>(), close: new Set<string>(), unsure: new Set<string>() };
  for (const [clock, rows] of midnights) {
    const own = judged([clock]);
    const reading = own === 'unsure' ? ofAll : own;
    clocks[reading].add(clock);
    if (reading === 'midnight') for (const t of rows) days[t] = dayAfter(days[t]);
  }
  return {
    days: clocks.midnight.size > 0 ? days : null,
    warnings: zoneWarnings(clocks.midnight, clocks.unsure),
  };
}

/** The times are dropped, and the rows of one day become one, unless the bars are within a day. */
export function onOneClock(panel: Panel): Panel {
  const { dates, values, width, source } = panel;
  if (dates === undefined || clockOf(dates[0]) === '' || isIntraday(panel, dates)) return panel;
  const midnights = [...possibleMidnights(dates, source.dateFormat === UNIX_TIME)];
  const [written, weekdays] = [dates.map(dayOf), dates.map(weekdayOf)];
  const next = [...written];
  for (const t of midnights.flatMap(([, rows]) => rows)) next[t] = dayAfter(written[t]);

  // An asset is judged by all the rows at its times of day, so that one with a short history follows its market.
  const clocks = { midnight: new Set<string>(), close: new Set<string>(), unsure: new Set<string>() };
  const daysOfAssets = Array.from({ length: width }, (_, i) => {
    const own = midnights.filter(([, rows]) => rows.some((t) => !Number.isNaN(values[t * width + i])));
    const reading = readingOf(
      own.map(([clock]) => clock),
      own.flatMap(([, rows]) => rows.map((t) => weekdays[t])),
    );
    for (const [clock] of own) clocks[reading].add(clock);
    return reading === 'midnight' ? next : written;
  });
  const warnings = [...panel.warnings, ...zoneWarnings(clocks.midnight, clocks.unsure)];

  const choices = [...new Set(daysOfAssets)];
  const isUsed = (own: string[], t: number): boolean =>
    choices.length === 1 ||
    daysOfAssets.some((days, i) => days === own && !Number.isNaN(values[t * width + i]));
  const days = sortedDates(choices.flatMap((own) => own.filter((_, t) => isUsed(own, t))));
  const placeOf = new Map(days.map((day, t) => [day, t]));
  const places = choices.map((own) => own.map((day) => placeOf.get(day) ?? 0));
  const placesOfAssets = daysOfAssets.map((own) => places[choices.indexOf(own)]);
  const merged = new Float64Array(days.length * width).fill(NaN);
  for (let at = 0; at < values.length; at++) {
    if (Number.isNaN(values[at])) continue;
    const to = placesOfAssets[at % width][Math.floor(at / width)] * width + (at % width);
    if (!Number.isNaN(merged[to])) return { ...panel, warnings };
    merged[to] = values[at];
  }
  return { ...panel, values: merged, dates: days, warnings };
}
