// The written forms of one date.

export interface WrittenDate {
  /** An example of the form, such as "YYYYMMDD". */
  form: string;
  /** Year, month and day, as many as are written. In the form "numbers" they are in the order written. */
  parts: number[];
  shortYear: boolean;
  /** The time of day as "Thh:mm:ss" with any offset, or an empty string. */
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
// Before a date may stand a spreadsheet's mark for text, and a weekday or the first day of one of pandas' weeks.
const PREFIX = /^'?(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+|\d{4}-\d\d-\d\d\/(?=\d{4}-))?/i;
const LONGEST_DATE = 64;
// Most cells are plain numbers, and this one test spares them all the others.
const MAYBE_DATE = /^(?!-|\d*\.\d\d+$|\d{0,3}(\.\d)?$).*\d/;

// The letters say what each group is: year, month, day, the month's name, quarter, or unknown.
const FORMS: readonly { pattern: RegExp; groups: string; form: string }[] = [
  { pattern: /^(\d{4})-(\d\d?)-(\d\d?)$/, groups: 'ymd', form: 'YYYY-MM-DD' },
  { pattern: /^(\d{4})(\d\d)(\d\d)(?:\.0)?$/, groups: 'ymd', form: 'YYYYMMDD' },
  { pattern: /^(\d{4})(\d\d)(?:\.0)?$/, groups: 'ym', form: 'YYYYMM' },
  { pattern: /^(\d{4})$/, groups: 'y', form: 'YYYY' },
  { pattern: /^(\d{4})[/.年]\s?(\d\d?)[/.月]\s?(\d\d?)[日.]?$/, groups: 'ymd', form: 'YYYY/MM/DD' },
  { pattern: /^(\d{4})[-/m年](\d\d?)月?$/i, groups: 'ym', form: 'YYYY-MM' },
  { pattern: /^(\d{4})[-\s]?q([1-4])$/i, groups: 'yq', form: 'YYYY Quarter' },
  { pattern: /^(\d\d?)[-/](\d{4})$/, groups: 'my', form: 'MM/YYYY' },
  { pattern: /^(\d\d?)[-/.]\s?(\d\d?)[-/.]\s?(\d{4}|\d\d)$/, groups: '???', form: UNORDERED },
  {
    pattern: /^(\d\d?)(?:st|nd|rd|th|\.)?[-/\s]?([a-z]{3,9})\.?[-/,\s]*(\d{4}|\d\d)$/i,
    groups: 'dny',
    form: 'D Month YYYY',
  },
  {
    pattern: /^([a-z]{3,9})\.?[-/\s](\d\d?)(?:st|nd|rd|th)?[-/,\s]+(\d{4}|\d\d)$/i,
    groups: 'ndy',
    form: 'Month D, YYYY',
  },
  { pattern: /^(\d{4})[-/\s]([a-z]{3,9})[-/\s](\d\d?)$/i, groups: 'ynd', form: 'YYYY Month D' },
  { pattern: /^([a-z]{3,9})\.?[-/,\s]+(\d{4}|\d\d)$/i, groups: 'ny', form: 'Month YYYY' },
  { pattern: /^(\d{4})[-/\s]([a-z]{3,9})$/i, groups: 'yn', form: 'YYYY Month' },
];

// A bare number is a date only with a likely year, so that a stock's code or a volume is not.
const [EARLIEST_YEAR, LATEST_YEAR] = [1600, 2199];

function timeIn(match: RegExpExecArray): string {
  const [, hour = '', minute, second = '00', fraction = '', half, universal, offset, offsetMinutes = '00'] =
    match as (string | undefined)[];
  const hours =
    half === undefined ? Number(hour) : (Number(hour) % 12) + (half.toLowerCase() === 'pm' ? 12 : 0);
  const zone = offset === undefined ? (universal ? 'Z' : '') : `${offset}:${offsetMinutes}`;
  return `T${String(hours).padStart(2, '0')}:${minute}:${second}${Number(fraction) > 0 ? `.${fraction}` : ''}${zone}`;
}

/** The year, month and day in a date's groups, or null if the month's name is not known. */
function partsOf(found: readonly string[], groups: string): number[] | null {
  const parts = found.map(Number);
  for (let i = 0; i < groups.length && groups[i] !== '?'; i++) {
    if (groups[i] === 'q') parts[1] *= 3;
    else if (groups[i] !== 'n') parts['ymd'.indexOf(groups[i])] = Number(found[i]);
    else if ((parts[1] = MONTHS.findIndex((month) => month.startsWith(found[i].toLowerCase())) + 1) === 0)
      return null;
  }
  return parts;
}

/**
 * Parses a date, or gives null if the text has no date's form. Whether such a day exists is checked later, so that a
 * typo is an error.
 */
export function writtenDate(text: string): WrittenDate | null {
  if (text.length > LONGEST_DATE || !MAYBE_DATE.test(text)) return null;
  const time = text.includes(':') ? TIME.exec(text) : null;
  const date = text.slice(0, time?.index).replace(PREFIX, '');
  const known = FORMS.find(({ pattern }) => pattern.test(date));
  const found = known?.pattern.exec(date)?.slice(1);
  if (known === undefined || found === undefined) return null;
  const { groups, form } = known;
  const parts = partsOf(found, groups);
  if (parts === null) return null;
  if ((parts[0] < EARLIEST_YEAR || parts[0] > LATEST_YEAR) && /^Y+M*D*$/.test(form)) return null;
  return {
    form,
    parts,
    shortYear: found[form === UNORDERED ? 2 : groups.indexOf('y')].length === 2,
    time: time ? timeIn(time) : '',
  };
}

// Spreadsheets count days from 30 December 1899.
const SERIAL_OF_1970 = 25_569;

export function fromSerial(days: number): string | null {
  const date = new Date(Math.round((days - SERIAL_OF_1970) * 86_400) * 1000);
  return date.getUTCFullYear() < 10_000 && days >= 0
    ? date.toISOString().slice(0, 'YYYY-MM-DDThh:mm:ss'.length)
    : null;
}

export const SPREADSHEET_DAYS = 'spreadsheet day numbers';
export const UNIX_TIME = 'Unix time in UTC';
export const MATLAB_DAYS = "MATLAB's day numbers";

/** Ways to count time, each with the counts that it is recognised by. Those do not overlap. */
const COUNTS = [
  { form: SPREADSHEET_DAYS, least: 1e4, most: 1e5, perDay: 1, in1970: SERIAL_OF_1970 },
  { form: MATLAB_DAYS, least: 693_962, most: 767_000, perDay: 1, in1970: 719_529 },
  { form: 'Julian days', least: 2_415_020, most: 2_488_070, perDay: 1, in1970: 2_440_587.5 },
  ...[1, 1e3, 1e6, 1e9].map((perSecond) => ({
    form: UNIX_TIME,
    least: 1e8 * perSecond,
    most: 1e10 * perSecond,
    perDay: 86_400 * perSecond,
    in1970: 0,
  })),
];

/** The days since 1970 that a count of time stands for, or null if the text is no such count. */
export function countedDays(text: string): { days: number; form: string } | null {
  const count = /^\d[\d.,]*(e\+?\d+)?$/i.test(text) ? Number(text.replace(',', '.')) : NaN;
  const known = COUNTS.find(({ least, most }) => count >= least && count < most);
  return known ? { days: (count - known.in1970) / known.perDay, form: known.form } : null;
}

/** Reads a count of time in a column that is known to hold dates. `laterBy` is in days. */
export function countedDate(text: string, laterBy = 0): WrittenDate | null {
  const count = countedDays(text);
  const iso = count && fromSerial(SERIAL_OF_1970 + count.days + laterBy);
  const date = iso === null ? null : writtenDate(iso);
  return date && count && { ...date, form: count.form };
}
