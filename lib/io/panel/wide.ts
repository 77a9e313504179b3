// The wide layout: a row for each date, and a column for each entry or for each of its fields.
import { listOf, quote, TdccError, type Warning } from '../../base/errors';
import { firstRepeated } from '../../series/layout';
import { checkSize } from '../../series/shape';
import { unreadable } from '../bytes/load';
import { NumberReader } from '../cells/numbers';
import { type Body, decimalIn, findName, wantedField } from '../table/body';
import { type Column, enterRow } from '../table/columns';
import {
  areFields,
  bestField,
  fieldHoldsPrices,
  isBystander,
  isDateName,
  isField,
  isTickerName,
} from '../table/vocabulary';
import type { BodyPanel } from './panel';

/** "AAPL.Close" or "Close_AAPL" as two labels, if every column is of that form. */
function splitOffFields(columns: readonly Column[]): readonly Column[] {
  for (const pattern of [
    /^(.+?)[._ ](adj(?:usted)?[._ ]?close|[a-z]+)$/i,
    /^(adj(?:usted)?[._ ]?close|[a-z]+)[._ ](.+)$/i,
  ]) {
    const split = columns.map((column) => ({
      ...column,
      labels: column.labels.length === 1 ? (pattern.exec(column.name)?.slice(1) ?? []) : [],
    }));
    const isFieldLevel = (level: number): boolean =>
      split.every(({ labels }) => isField(labels[level] ?? '')) &&
      bestField(
        split.map(({ labels }) => labels[level]),
        true,
      ) >= 0 &&
      split.some(({ labels }) => fieldHoldsPrices(labels[level]));
    if (!columns.every(({ name }) => isField(name)) && [0, 1].some(isFieldLevel)) return split;
  }
  return columns;
}

/** Where one level of the header names fields, keeps the columns of one field and drops that level. */
function takeField(
  all: readonly Column[],
  options: Body['options'],
): { columns: readonly Column[]; field: string | null } {
  const columns = splitOffFields(all);
  const levels = columns[0].labels.map((_, level) => [
    ...new Set(columns.map(({ labels }) => labels[level])),
  ]);
  const { prices } = options;
  const column = wantedField(options, levels.flat());
  const asked =
    column === undefined
      ? -1
      : levels.findIndex((names) => names.some((name) => name.toLowerCase() === column.toLowerCase()));
  if (column !== undefined && asked < 0) findName(column, levels.flat(), 'column');
  const level = column === undefined ? levels.findIndex(areFields) : asked;
  if (level < 0) return { columns: all, field: null };
  const field =
    levels[level][
      column === undefined ? bestField(levels[level], prices) : findName(column, levels[level], 'column')
    ] ?? levels[level][bestField(levels[level], undefined)];
  const chosen = columns.filter(({ labels }) => labels[level] === field);
  // A column on its own keeps its name.
  return {
    columns:
      levels.length === 1 && all.length === 1
        ? all
        : chosen.map((one) => ({ ...one, labels: one.labels.toSpliced(level, 1) })),
    field,
  };
}

/** A level of the header that is the same over every column, such as a row of units, names nothing. */
function namesOf(columns: readonly Column[], fallback: string): string[] {
  const varies = columns[0].labels.map((first, level) =>
    columns.some(({ labels }) => labels[level] !== first),
  );
  const names = columns.map(({ labels }) =>
    columns.length === 1
      ? (labels.at(0) ?? fallback)
      : labels.filter((_, level) => varies[level]).join('_') || (labels.at(-1) ?? ''),
  );
  const unnamed = names.indexOf('');
  if (unnamed >= 0)
    throw unreadable(
      `Column ${columns[unnamed].cell + 1} has numbers but no name. Name it in the header, or remove it.`,
    );
  const repeated = firstRepeated(names);
  if (repeated === undefined) return names;
  throw new TdccError('DUPLICATE_ENTRY', `Two columns are named ${quote(repeated)}. Rename or remove one.`);
}

function textWarnings({ columns, calendar, rows, positions }: Body): Warning[] {
  const texts = columns.filter(({ kind }) => kind === 'text');
  const exampleOf = ({ cell }: Column): string => rows.moveTo(positions[0]).text(cell);
  // With no dates found, text that leads the row or has digits is likely to be dates in a form that we do not know.
  const isSuspect = (column: Column): boolean =>
    (isDateName(column.name) && column.kind !== 'empty') ||
    (column.kind === 'text' &&
      (column.cell === 0 || isTickerName(column.name) || /\d/.test(exampleOf(column))));
  const suspect = calendar ? undefined : columns.find(isSuspect);
  if (suspect) {
    const example = exampleOf(suspect);
    throw new TdccError(
      'INVALID_DATE',
      `Column ${suspect.cell + 1} has cells such as ${quote(example)}, which are neither dates nor returns. Write dates as YYYY-MM-DD, or remove the column. (A table of stocks' characteristics goes to tdcc styles --characteristics.)`,
    );
  }
  const names = texts.map(({ name, cell }) => (name === '' ? `column ${cell + 1}` : quote(name)));
  return texts.length === 0
    ? []
    : [{ code: 'COLUMNS_SKIPPED', message: `Columns of text left out: ${listOf(names)}.` }];
}

function checkDistinctDates({ rows, positions, calendar }: Body): void {
  if (calendar === undefined) return;
  const positionOfDate = new Int32Array(calendar.dates.length).fill(-1);
  positions.forEach((position, r) => {
    const t = calendar.places[r];
    if (positionOfDate[t] >= 0) {
      throw new TdccError(
        'DUPLICATE_DATE',
        `The date ${calendar.dates[t]} is on line ${rows.line(positionOfDate[t])} and again on line ${rows.line(position)}. Keep one row for each date.`,
      );
    }
    positionOfDate[t] = position;
  });
}

export function readWide(body: Body): BodyPanel {
  const { rows, positions, calendar } = body;
  const warnings = textWarnings(body);
  const numeric = body.columns.filter(({ kind }) => kind !== 'text');
  if (numeric.length === 0)
    throw unreadable('The table has no column of numbers. Check delimiter (--delimiter).');
  const { columns: taken, field } = takeField(numeric, body.options);
  const bystanders =
    field === null ? taken.filter(({ name, kind }) => isBystander(name, kind === 'integer')) : [];
  const columns =
    bystanders.length < taken.length ? taken.filter((column) => !bystanders.includes(column)) : taken;
  if (columns.length < taken.length) {
    const message = `Columns that are no assets left out: ${listOf(bystanders.map(({ name }) => quote(name)))}.`;
    warnings.push({ code: 'COLUMNS_SKIPPED', message });
  }
  const names = numeric[0].labels.length > 0 ? namesOf(columns, body.fallbackName) : undefined;
  const width = columns.length;
  checkSize([width], positions.length, 'The table');

  const decimal = decimalIn(body, columns);
  const numbers = new NumberReader(rows, decimal);
  const values = new Float64Array(positions.length * width);
  const cells = Int32Array.from(columns, ({ cell }) => cell);
  const labels = names ?? columns.map(({ cell }) => String(cell + 1));
  checkDistinctDates(body);
  positions.forEach((position, r) => {
    enterRow(rows, position, body.width);
    const start = (calendar ? calendar.places[r] : r) * width;
    for (let i = 0; i < width; i++) values[start + i] = numbers.read(cells[i], labels[i]);
  });
  return {
    values,
    width,
    names,
    dates: calendar?.dates,
    prices: field === null ? undefined : fieldHoldsPrices(field),
    percent: numbers.inPercent(),
    decimal,
    column: field,
    warnings,
  };
}
