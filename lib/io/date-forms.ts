// The written forms of one date.

export interface WrittenDate {
  /** An example of the form, such as "YYYYMMDD". */
  form: string;
  /** Year, month and day, as many as are written. In the form "numbers" they are in the order written. */
  parts: number[];
  shortYear: boolean;
  /** "Thh:mm:ss" and any offset, or empty. */
  time: string;
}

/** Three numbers whose order only the whole column can tell. */
export const UNORDERED = 'numbers';

const MONTHS = [
  'january',
  'february',
  'march',
  'april',
  'may',
  'june',
  'july',
  'august',
  'september',
  'october',
  'november',
  'december',
];
const TIME =
  /(?:T|,?\s+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s?([ap]m)?\s?(?:(z|utc|gmt)|(?:utc|gmt)?([+-]\d\d):?(\d\d)?|[a-z]{3,4})?$/i;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/i;
const LONGEST_DATE = 64;

// The letters say what each group is: year, month, day, the month's name, or unknown.
const FORMS: readonly (readonly [pattern: RegExp, groups: string, form: string])[] = [
  [/^(\d{4})-(\d\d?)-(\d\d?)$/, 'ymd', 'YYYY-MM-DD'],
  [/^(\d{4})(\d\d)(\d\d)(?:\.0)?$/, 'ymd', 'YYYYMMDD'],
  [/^(\d{4})(\d\d)(?:\.0)?$/, 'ym', 'YYYYMM'],
  [/^(\d{4})$/, 'y', 'YYYY'],
  [/^(\d{4})[/.年]\s?(\d\d?)[/.月]\s?(\d\d?)[日.]?$/, 'ymd', 'YYYY/MM/DD'],
  [/^(\d{4})[-/m年](\d\d?)月?$/i, 'ym', 'YYYY-MM'],
  [/^(\d\d?)[-/](\d{4})$/, 'my', 'MM/YYYY'],
  [/^(\d\d?)[-/.]\s?(\d\d?)[-/.]\s?(\d{4}|\d\d)$/, '???', UNORDERED],
  [/^(\d\d?)(?:st|nd|rd|th|\.)?[-/\s]?([a-z]{3,9})\.?[-/,\s]*(\d{4}|\d\d)$/i, 'dny', 'D Month YYYY'],
  [/^([a-z]{3,9})\.?[-/\s](\d\d?)(?:st|nd|rd|th)?[-/,\s]+(\d{4}|\d\d)$/i, 'ndy', 'Month D, YYYY'],
  [/^(\d{4})[-/\s]([a-z]{3,9})[-/\s](\d\d?)$/i, 'ynd', 'YYYY Month D'],
  [/^([a-z]{3,9})\.?[-/,\s]+(\d{4}|\d\d)$/i, 'ny', 'Month YYYY'],
  [/^(\d{4})[-/\s]([a-z]{3,9})$/i, 'yn', 'YYYY Month'],
];

// A bare number is a date only with a likely year, so that a stock's code or a volume is not.
const [EARLIEST_YEAR, LATEST_YEAR] = [1600, 2200];

function timeIn(match: RegExpExecArray): string {
  const [, hour = '', minute, second = '00', fraction = '', half, universal, offset, offsetMinutes = '00'] =
    match as (string | undefined)[];
  const hours =
    half === undefined ? Number(hour) : (Number(hour) % 12) + (half.toLowerCase() === 'pm' ? 12 : 0);
  const zone = offset === undefined ? (universal ? 'Z' : '') : `${offset}:${offsetMinutes}`;
  return `T${String(hours).padStart(2, '0')}:${minute}:${second}${Number(fraction) > 0 ? `.${fraction}` : ''}${zone}`;
}

/** Null if the text has no date's form. Whether such a day exists is checked later, so that a typo is an error. */
export function writtenDate(text: string): WrittenDate | null {
  if (text.length > LONGEST_DATE) return null;
  const time = text.includes(':') ? TIME.exec(text) : null;
  const date = text.slice(0, time?.index).replace(/^'/, '').replace(WEEKDAY, '');
  for (const [pattern, groups, form] of FORMS) {
    const found = pattern.exec(date)?.slice(1);
    if (found === undefined) continue;
    const name = groups.includes('n') ? found[groups.indexOf('n')].toLowerCase() : undefined;
    const numbers = found.map((part, i) =>
      groups[i] === 'n' ? MONTHS.findIndex((month) => month.startsWith(name ?? '')) + 1 : Number(part),
    );
    if (numbers[groups.indexOf('n')] === 0) return null;
    const parts =
      form === UNORDERED
        ? numbers
        : ['y', name === undefined ? 'm' : 'n', 'd']
            .filter((key) => groups.includes(key))
            .map((key) => numbers[groups.indexOf(key)]);
    if (
      /^[\d.]+$/.test(date) &&
      /^Y+M*D*$/.test(form) &&
      (parts[0] < EARLIEST_YEAR || parts[0] > LATEST_YEAR)
    )
      return null;
    return {
      form,
      parts,
      shortYear: (found[groups.indexOf('y')] ?? found[2]).length === 2,
      time: time ? timeIn(time) : '',
    };
  }
  return null;
}

const DAY = 86_400_000;
// Spreadsheets count days from 30 December 1899.
const SERIAL_OF_1970 = 25_569;

export function fromSerial(days: number): string | null {
  const date = new Date(Math.round((days - SERIAL_OF_1970) * 86_400) * 1000);
  return date.getUTCFullYear() < 10_000 && days >= 0
    ? date.toISOString().slice(0, 'YYYY-MM-DDThh:mm:ss'.length)
    : null;
}

/** In a column that its header calls a date: a spreadsheet's day number, or seconds or milliseconds since 1970. */
export function countedDate(text: string): WrittenDate | null {
  const [days, seconds, milliseconds] = [/^\d{5}([.,]\d+)?$/, /^\d{9,10}$/, /^\d{12,13}$/].map((pattern) =>
    pattern.test(text),
  );
  const count = Number(text.replace(',', '.'));
  const iso =
    days || seconds || milliseconds
      ? fromSerial(days ? count : SERIAL_OF_1970 + (count * (seconds ? 1000 : 1)) / DAY)
      : null;
  const date = iso === null ? null : writtenDate(iso);
  return date && { ...date, form: days ? 'spreadsheet day numbers' : 'Unix time in UTC' };
}
