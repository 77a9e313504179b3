// Signs that one column of dates does not tell the whole story of a table's rows.
import { quote, TdccError, type Warning } from '../../base/errors';
import { writtenDate } from '../cells/date-forms';
import { isInteger } from '../cells/numbers';
import { isDateName, isTickerName } from '../cells/vocabulary';
import type { Body } from './body';
import type { Column } from './columns';

/** The columns beside a column of years that hold the month, and perhaps the day. */
export function datePartsBeside(
  { rows, positions, columns }: Omit<Body, 'calendar'>,
  yearColumn: number,
): Column[] {
  const near = columns.filter(({ cell, kind }) => Math.abs(cell - yearColumn) <= 2 && kind !== 'number');
  const valuesOf = ({ cell }: Column): string[] => [
    ...new Set(Array.from(positions, (position) => rows.moveTo(position, cell + 1).text(cell))),
  ];
  const countsUpTo = (column: Column, [least, most]: number[], name: RegExp): boolean => {
    const values = valuesOf(column).map((text) =>
      isInteger(text) ? Number(text) : (writtenDate(`${text} 2000`)?.parts[1] ?? NaN),
    );
    return (
      values.every((value) => value >= 1 && value <= most) &&
      (name.test(column.name) || values.some((value) => value >= least))
    );
  };
  const day = near.find((column) => countsUpTo(column, [28, 31], /^day$/i) && !isTickerName(column.name));
  const month = near.find((column) => column !== day && countsUpTo(column, [12, 12], /^(month|mon)$/i));
  if (month) return day ? [month, day] : [month];
  const part = near.find(({ name }) => /^(quarter|qtr|week|day)$/i.test(name));
  if (part === undefined) return [];
  throw new TdccError(
    'INVALID_DATE',
    `The dates are split over columns: the year, and ${quote(part.name)}. Join them into one, as YYYY-MM or YYYY-MM-DD.`,
  );
}

/** Some vendors put a column of dates before each asset. It must agree with the first, since rows are aligned. */
export function withoutRepeatedDates(body: Body, dateColumn: number): Body {
  const { rows, positions, columns } = body;
  const isValues = (column: Column | undefined): boolean =>
    column?.kind === 'number' || column?.kind === 'integer';
  rows.moveTo(positions[0]);
  const repeats = columns.filter(
    ({ cell, name, kind }, c) =>
      isValues(columns[c - 1]) &&
      isValues(columns[c + 1]) &&
      (kind === 'text' || isDateName(name.replace(/[._]?\d+$/, ''))) &&
      writtenDate(rows.text(cell)) !== null,
  );
  if (repeats.length === 0) return body;
  for (const position of positions) {
    const date = rows.moveTo(position).text(dateColumn);
    const other = repeats.find(({ cell }) => ![date, ''].includes(rows.text(cell)));
    if (other === undefined) continue;
    throw new TdccError(
      'AMBIGUOUS_FILE',
      `Column ${other.cell + 1} has dates of its own, and on line ${rows.line()} ${quote(rows.text(other.cell))} stands beside ${quote(date)}. Give one column of dates, or a file for each asset: several files are aligned by date.`,
    );
  }
  return { ...body, columns: columns.filter((column) => !repeats.includes(column)) };
}

/** Rows that run neither way are usually a typo, or a spreadsheet's swap of day and month. */
export function orderWarnings(
  { rows, positions }: Body,
  { dates, places }: NonNullable<Body['calendar']>,
): Warning[] {
  const direction =
    places.filter((place, r) => place > places[r - 1]).length >= (places.length - 1) / 2 ? 1 : -1;
  const row = places.findIndex((place, r) => direction * (place - places[r - 1]) < 0);
  if (row < 0) return [];
  const message = `The dates were out of order, and have been sorted: line ${rows.line(positions[row])} has ${dates[places[row]]} after ${dates[places[row - 1]]}. Check for a typo, or a swap of day and month.`;
  return [{ code: 'DATES_SORTED', message }];
}
