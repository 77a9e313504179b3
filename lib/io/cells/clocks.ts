// Counts of time that a typed column holds, as ISO dates: moments in the column's own zone, and pandas' periods.
import { DAY } from '../../series/calendar';
import { remembering } from './remembering';

export type Clock = (count: number) => string;

const MINUTE = 60_000;
const MONTHS = 'JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC'.split(' ');
const WEEKDAYS = 'SUN MON TUE WED THU FRI SAT'.split(' ');
const MILLISECONDS: Record<string, number | undefined> = {
  h: 60 * MINUTE,
  H: 60 * MINUTE,
  min: MINUTE,
  T: MINUTE,
  s: 1000,
  S: 1000,
  ms: 1,
  L: 1,
};

/** Writes milliseconds since 1970 as a time with no zone. */
export const wallClock: Clock = (time) => new Date(time).toISOString().slice(0, -1);
export const dayClock: Clock = (days) => wallClock(days * DAY).slice(0, 'YYYY-MM-DD'.length);
const monthClock: Clock = (months) => wallClock(Date.UTC(1970, months)).slice(0, 'YYYY-MM'.length);

/** The offset at the end of a text, such as +05:30, in milliseconds. */
function offsetIn(text: string): number {
  const found = /([+-])(\d\d):?(\d\d)(?::(\d\d))?$/.exec(text) as (string | undefined)[] | null;
  const [, sign = '+', hours = 0, minutes = 0, seconds = 0] = found ?? [];
  return Number(`${sign}1000`) * (3600 * Number(hours) + 60 * Number(minutes) + Number(seconds));
}

/** Gives a zone's offset at any time. A zone that is not known here counts as UTC, whose midnights are then inferred. */
function offsetsOf(zone: string): (time: number) => number {
  if (/\d\d:?\d\d$/.test(zone)) return () => offsetIn(zone);
  try {
    const timeZone = zone.replace(/^dateutil\/(.*zoneinfo\/)?/, '');
    const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
    // Asking is slow, so a day whose two ends agree is not asked again.
    const atStartOf = remembering((day: number) => offsetIn(format.format(day * DAY)));
    return (time) => {
      const day = Math.floor(time / DAY);
      return atStartOf(day) === atStartOf(day + 1) ? atStartOf(day) : offsetIn(format.format(time));
    };
  } catch {
    return () => 0;
  }
}

/** Gives a zone's clock. It writes the offset too, which tells apart the two hours that clocks repeat in autumn. */
export function zoneClock(zone: string): Clock {
  const offsetAt = offsetsOf(zone);
  return (time) => {
    const offset = offsetAt(time);
    return `${wallClock(time + offset)}${offset < 0 ? '-' : '+'}${wallClock(Math.abs(offset)).slice(11, 16)}`;
  };
}

/**
 * Gives the clock of a frequency such as B, W-FRI or Q-DEC. A week is named by its last day, and a quarter by its
 * last month.
 */
export function periodClock(frequency: string): Clock | undefined {
  const [unit, anchor = ''] = frequency.replace(/^\d+/, '').split('-');
  const earlierBy = MONTHS.includes(anchor) ? 11 - MONTHS.indexOf(anchor) : 0;
  // 1 January 1970 was a Thursday, three days into its week.
  if (unit === 'B') return (count) => dayClock(count + 2 * Math.floor((count + 3) / 5));
  if (unit === 'W') return (count) => dayClock(7 * count - 4 + WEEKDAYS.indexOf(anchor || 'SUN'));
  if (unit === 'D') return dayClock;
  if (/^ME?$/.test(unit)) return monthClock;
  if (/^QE?$/.test(unit)) return (count) => monthClock(3 * count + 2 - earlierBy);
  if (/^[AY]E?$/.test(unit))
    return (count) => (earlierBy === 0 ? String(1970 + count) : monthClock(12 * count + 11 - earlierBy));
  const length = MILLISECONDS[unit];
  return length === undefined ? undefined : (count) => wallClock(count * length);
}
