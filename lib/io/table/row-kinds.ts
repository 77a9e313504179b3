// Tells rows of data from rows of text: by the column of dates if there is one, or else by their numbers.
import { median } from '../../linalg/vectors';
import { countedDate, countedDays, writtenDate } from '../cells/date-forms';
import { isInteger, isMissing, isNumber } from '../cells/numbers';
import type { Rows } from '../cells/rows';
import { sampleRows } from '../cells/sheet';
import { isDateName, isQualifiedDateName, isTickerName } from '../cells/vocabulary';

export interface DateColumn {
  column: number;
  /** Whether a header calls it a date, which lets day numbers count as dates. */
  named: boolean;
}

// Dates are looked for in this many columns, and in the last.
const SEARCHED_COLUMNS = 40;
// Bare numbers count as dates only in these: the first, or the one after a row index.
const LEADING_COLUMNS = 2;

export const filled = (cells: readonly string[]): string[] => cells.filter((cell) => cell !== '');

export function isComment([first]: readonly string[]): boolean {
  return /^(#|\/\/)/.test(first) && !isMissing(first) && first.length > 1;
}

export function hasFractions(cells: readonly string[]): boolean {
  return cells.some((cell) => isNumber(cell) && !isInteger(cell));
}

/** Whether a row under the header gives units, such as "%" or "[USD]". */
export function isUnits(labels: readonly string[]): boolean {
  return labels.every((label) => /^([-%$€£¥]|\(.*\)|\[.*]|percent|pct|usd|eur|gbp)$/i.test(label));
}

export function isDate(text: string, named: boolean): boolean {
  return writtenDate(text) !== null || (named && countedDate(text) !== null);
}

/** Bare numbers could be prices or codes. As dates they run one way within a table, or have all eight digits. */
function runLikeDates(numbers: readonly string[], cells: readonly string[], column: number): boolean {
  const backSteps = (sign: number): number =>
    cells.filter((text, r) => sign * (Number.parseInt(text) - Number.parseInt(cells[r - 1])) < 0).length;
  const ordered = Math.min(backSteps(1), backSteps(-1)) <= numbers.length / 8;
  return (
    (ordered || numbers.every((text) => text.length === 'YYYYMMDD'.length)) &&
    (column === 0 || numbers[0].length > 'YYYY'.length)
  );
}

/**
 * Whether cells under no known heading count time: from 1954 to 2064, running one way by at most a year, and mostly
 * by one step.
 */
function areCountedDates(cells: readonly string[]): boolean {
  const days = [...new Set(cells)].map((text) => countedDays(text)?.days ?? NaN);
  const steps = days.slice(1).map((day, r) => day - days[r]);
  const usual = median(steps);
  return (
    steps.length >= 9 &&
    days.every((day) => day > -5600 && day < 34_500) &&
    steps.every((step) => step * usual > 0 && Math.abs(step) <= 366) &&
    // A price that only rises is not so regular. Months are, to a tenth.
    2 * steps.filter((step) => Math.abs(step / usual - 1) < 0.12).length > steps.length
  );
}

export function findDateColumn(rows: Rows): DateColumn | null {
  const leading = sampleRows(rows, SEARCHED_COLUMNS);
  const lastColumn = leading.length === 0 ? 0 : rows.moveTo(leading[leading.length >> 1].position).count - 1;
  const cellsOf = (column: number, sample: typeof leading): string[] =>
    sample.map(({ cells, position }) =>
      column < SEARCHED_COLUMNS ? (cells[column] ?? '') : rows.moveTo(position).text(column),
    );
  const isBody = leading.map(
    ({ cells, position }) =>
      // A header may have the codes of stocks.
      !rows.moveTo(position, 1).isHeader() &&
      !isDateName(cells[0]) &&
      // In a wide table, all the assets that are looked at may not be listed yet.
      (filled(cells).length > 1 || cells.length >= SEARCHED_COLUMNS) &&
      cells.some((cell) => isNumber(cell) || writtenDate(cell) !== null),
  );
  const heading = leading.filter((_, r) => !isBody[r]);
  const body = leading.filter((_, r) => isBody[r]);

  let unnamed: DateColumn | null = null;
  let qualified: DateColumn | null = null;
  let years: DateColumn | null = null;
  for (const column of new Set([...Array(SEARCHED_COLUMNS).keys(), lastColumn])) {
    const names = filled(cellsOf(column, heading));
    const plainly = names.some(isDateName);
    const named: boolean =
      plainly ||
      names.some(isQualifiedDateName) ||
      (column < LEADING_COLUMNS && !unnamed && !qualified && areCountedDates(cellsOf(column, body)));
    if (unnamed && !named) continue;
    const dates = cellsOf(column, body).filter((text) => isDate(text, named));
    if (dates.length === 0 || 2 * dates.length < body.length) continue;
    // A column of years yields to fuller dates, beside which it only groups the rows.
    const isFuller = (text: string): boolean => (writtenDate(text)?.parts.length ?? 0) > 1;
    if (plainly && dates.every((text) => /^\d{4}$/.test(text))) {
      if (unnamed?.column === 0 && cellsOf(0, body).every(isFuller)) return unnamed;
      years ??= { column, named };
    }
    if (plainly && (!years || dates.every(isFuller))) return { column, named };
    if (years) continue;
    const cells = cellsOf(column, leading);
    // A name with a qualifier yields to dates that lead the row.
    if (named && unnamed?.column !== 0) qualified ??= { column, named };
    else if (!dates.every(isNumber) || (!cells.some(isTickerName) && runLikeDates(dates, cells, column)))
      unnamed ??= { column, named };
  }
  return years ?? qualified ?? unnamed;
}

/** Whether at least half of a row is numbers, counting spoiled ones such as "inf" and "about 1.5", which are judged later. */
export function isUndatedData(cells: readonly string[]): boolean {
  const values = filled(cells);
  const numeric = values.filter(
    (cell) => isNumber(cell) || isMissing(cell) || /^[+-]?inf(inity)?$|\s-?\d+\.\d{2,}$/i.test(cell),
  );
  return (
    values.length > 0 &&
    2 * numeric.length >= values.length &&
    !isComment(cells) &&
    (values.some(isNumber) || numeric.length === values.length)
  );
}
