// A whole column of dates, which settles what no single one can.
import { quote, TdccError } from '../../base/errors';
import { median } from '../../linalg/vectors';
import { timeOf } from '../../series/calendar';
import {
  countedDate,
  countedDays,
  MATLAB_DAYS,
  SPREADSHEET_DAYS,
  UNORDERED,
  type WrittenDate,
  writtenDate,
} from '../cells/date-forms';
import { DATE_ORDERS, type DateOrder } from '../read-options';

// Where year, month and day stand among three numbers.
const POSITIONS: Record<DateOrder, number[]> = {
  'day-first': [2, 1, 0],
  'month-first': [2, 0, 1],
  'year-first': [0, 1, 2],
};
// Two-digit years run from 1950 to 2049.
const CENTURY_PIVOT = 50;
const OTHER_STARTS = [
  { form: "Python's day numbers", lookLike: MATLAB_DAYS, laterBy: 366 },
  { form: "R's day numbers", lookLike: SPREADSHEET_DAYS, laterBy: 25_569 },
  { form: "SAS's or Stata's day numbers", lookLike: SPREADSHEET_DAYS, laterBy: 21_916 },
];
const DAYS_TO_2040 = 25_567;
const DAY_LENGTH = 'YYYY-MM-DD'.length;

function isoOf({ form, parts, shortYear, time }: WrittenDate, order: DateOrder): string {
  const ordered = form === UNORDERED ? POSITIONS[order].map((at) => parts[at]) : parts;
  const year = ordered[0];
  let iso = String(shortYear ? year + (year < CENTURY_PIVOT ? 2000 : 1900) : year).padStart(4, '0');
  for (let i = 1; i < ordered.length; i++) iso += `-${String(ordered[i]).padStart(2, '0')}`;
  return iso + time;
}

/** Day numbers from another start look the same. They show where daily dates would fall on weekends, and then do not. */
function otherStartOf(texts: readonly string[]): (typeof OTHER_STARTS)[number] | undefined {
  const others = OTHER_STARTS.filter(({ lookLike }) => lookLike === countedDays(texts[0])?.form);
  if (others.length === 0) return undefined;
  const days = texts.map((text) => Math.floor(countedDays(text)?.days ?? NaN));
  if (!(median(days.slice(1).map((day, t) => Math.abs(day - days[t]))) <= 1)) return undefined;
  // Days 2 and 3 of 1970 were a weekend.
  const weekends = (laterBy: number): number =>
    days.filter((day) => [2, 3].includes((((day + laterBy) % 7) + 7) % 7)).length;
  return others.find(
    ({ laterBy }) =>
      weekends(0) > 1 + 10 * weekends(laterBy) && days.every((day) => day + laterBy < DAYS_TO_2040),
  );
}

function inOneDirection(dates: readonly string[]): boolean {
  return [1, -1].some((sign) =>
    dates.every((date, t) => t === 0 || sign * (timeOf(date) - timeOf(dates[t - 1])) >= 0),
  );
}

function chooseOrder(
  written: readonly WrittenDate[],
  texts: readonly string[],
  inAnyOrder: boolean,
): DateOrder {
  const first = written.findIndex(({ form }) => form === UNORDERED);
  if (first < 0) return 'year-first';
  const { shortYear } = written[first];
  const readings = DATE_ORDERS.filter((order) => shortYear || order !== 'year-first').map((order) => {
    const dates = written.map((date) => isoOf(date, order));
    return { order, dates, faults: dates.filter((date) => Number.isNaN(timeOf(date))).length };
  });
  const fewest = Math.min(...readings.map(({ faults }) => faults));
  // With two-digit years nearly any order gives real days, so they must also run one way.
  const possible = readings.filter(
    ({ dates, faults }) =>
      faults === fewest && (!shortYear || faults > 0 || inAnyOrder || inOneDirection(dates)),
  );
  if (fewest > 0 || new Set(possible.map(({ dates }) => dates.join())).size === 1) return possible[0].order;
  const choices = (possible.length > 0 ? possible : readings).map(({ order }) => order).join(' or ');
  throw new TdccError(
    'AMBIGUOUS_FILE',
    `Dates such as ${quote(texts[first])} could be ${choices}, and the column does not settle it. Set dateOrder (--date-order).`,
  );
}

/**
 * ISO dates for the distinct texts of a column. `dates` have no time unless some day has several, and
 * `moments` keep every time that could tell the day or the market. `lineOf` finds a text's line, for a message. `inAnyOrder` says that the dates are
 * no calendar, so that their order tells nothing.
 */
export function readDates(
  texts: readonly string[],
  given: DateOrder | undefined,
  lineOf: (index: number) => number,
  inAnyOrder = false,
): { dates: string[]; moments: string[]; format: string } {
  const refuse = (index: number, problem: string): never => {
    throw new TdccError(
      'INVALID_DATE',
      `Line ${lineOf(index)}: ${quote(texts[index])} ${problem}. Correct it, or write dates as YYYY-MM-DD.`,
    );
  };
  const otherStart = inAnyOrder ? undefined : otherStartOf(texts);
  const written = texts.map(
    (text, i) => writtenDate(text) ?? countedDate(text, otherStart?.laterBy) ?? refuse(i, 'is not a date'),
  );
  const order = given ?? chooseOrder(written, texts, inAnyOrder);
  const moments = written.map((date) => isoOf(date, order));
  written.forEach(({ form, parts }, i) => {
    if (Number.isNaN(timeOf(moments[i])))
      refuse(i, `is not a real date${form === UNORDERED ? ` if read ${order}` : ''}`);
    if (parts.length !== written[0].parts.length)
      refuse(i, `is not of the same precision as ${quote(texts[0])}`);
  });
  const shortYear = written.findIndex((date) => date.shortYear);
  if (shortYear >= 0 && given === undefined && !inAnyOrder && !inOneDirection(moments))
    refuse(shortYear, 'has a two-digit year, and the dates are out of order, so its century is unsure');

  const format = written.some(({ form }) => form === UNORDERED) ? order : (otherStart ?? written[0]).form;
  if (written.every(({ time }) => time === '')) return { dates: moments, moments, format };
  const days = moments.map((moment) => moment.slice(0, DAY_LENGTH));
  const withTime = moments.map((moment) => (moment.length === DAY_LENGTH ? `${moment}T00:00:00` : moment));
  const isDaily = new Set(days).size === new Set(withTime).size;
  const atMidnight = written.every(({ time }) => /^(T00:00:00(?!\.).*)?$/.test(time));
  return {
    dates: isDaily || atMidnight ? days : withTime,
    moments: isDaily && atMidnight ? days : withTime,
    format,
  };
}
