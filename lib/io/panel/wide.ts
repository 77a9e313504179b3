// The wide layout: a row for each date, and a column for each asset or for each of its fields.
import { counted, listOf, quote, TdccError, type Warning } from '../../base/errors';
import { firstRepeated } from '../../series/layout';
import { checkSize } from '../../series/shape';
import { unreadable } from '../bytes/load';
import { NumberReader } from '../cells/numbers';
import {
  fieldHoldsPrices,
  isBystander,
  isDateName,
  isTickerName,
  mayBePriceField,
} from '../cells/vocabulary';
import { type Body, decimalIn, forEachRow, nameOf, unknownFieldWarnings } from '../table/body';
import type { Column } from '../table/columns';
import { takeField } from './named-fields';
import { dropWords } from './odd-cells';
import type { BodyPanel } from './panel';
import { summaryRowCount } from './summary-rows';

const TYPED_COLUMNS_AT_ONCE = 32;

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
  const repeated = firstRepeated(names.map((name) => name.normalize('NFC')));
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

/** Warns where one row of the header seems to name each asset's fields, of which none is known to be the close. */
function fieldLevelWarnings(columns: readonly Column[]): Warning[] {
  const levels = columns[0].labels.map((_, level) => [
    ...new Set(columns.map(({ labels }) => labels[level])),
  ]);
  const fields = levels.find(
    (labels) =>
      labels.length > 1 &&
      2 * labels.length <= columns.length &&
      4 * labels.filter(mayBePriceField).length >= labels.length,
  );
  const message = `Each column is read as an asset, but ${listOf((fields ?? []).map(quote))} look like fields of one. If they are, choose one with column (--column).`;
  return fields ? [{ code: 'ODD_COLUMNS', message }] : [];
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

/** A table with no dates may end in rows of statistics. */
function withoutSummary(
  { rows, positions }: Body,
  values: Float64Array,
  width: number,
): { values: Float64Array; warnings: Warning[] } {
  const standsApart = (row: number): boolean =>
    rows.moveTo(positions[row - 1]).advance() && rows.position < positions[row];
  const count = summaryRowCount({ values, width }, standsApart);
  if (count === 0) return { values, warnings: [] };
  const message = `Left out ${counted(count, 'row')} of statistics, such as the mean, from line ${rows.line(positions[positions.length - count])}.`;
  return { values: values.subarray(0, -count * width), warnings: [{ code: 'ROWS_SKIPPED', message }] };
}

/** Reads a wide table. `called` has each column's name in messages, and `signed` the names of those with percent signs. */
export function readWide(body: Body): BodyPanel & { called: string[]; signed: ReadonlySet<string> } {
  const { rows, positions, calendar } = body;
  const warnings = textWarnings(body);
  const numeric = body.columns.filter(({ kind }) => kind !== 'text');
  if (numeric.length === 0)
    throw unreadable('The table has no column of numbers. Check delimiter (--delimiter).');
  const { columns: taken, labelled, field } = takeField(numeric, body.options);
  if (field !== null) warnings.push(...unknownFieldWarnings({ ...body, columns: [...labelled] }, taken));
  else if (!body.options.anyNumbers) warnings.push(...fieldLevelWarnings(taken));
  const bystanders =
    field === null ? taken.filter(({ name, kind }) => isBystander(name, kind === 'integer')) : [];
  const columns =
    bystanders.length < taken.length ? taken.filter((column) => !bystanders.includes(column)) : taken;
  const skipped = [...body.indices, ...(columns.length < taken.length ? bystanders : [])];
  if (skipped.length > 0) {
    const message = `Columns that are no assets left out: ${listOf(skipped.map(({ name }) => quote(name)))}.`;
    warnings.push({ code: 'COLUMNS_SKIPPED', message });
  }
  const names =
    numeric[0].labels.length > 0 || field !== null ? namesOf(columns, body.fallbackName) : undefined;
  const width = columns.length;
  checkSize([width], positions.length, 'The table');

  const decimal = decimalIn(body, columns);
  const numbers = new NumberReader(rows, decimal, body.options.anyNumbers);
  const values = new Float64Array(positions.length * width);
  const cells = Int32Array.from(columns, ({ cell }) => cell);
  const called = names ?? columns.map(nameOf);
  checkDistinctDates(body);
  // Typed columns lie apart in memory, so a few at a time stay in the processor's cache. Text is split only once.
  const step = rows.storesNumbers(cells[0]) ? TYPED_COLUMNS_AT_ONCE : width;
  for (let first = 0; first < width; first += step) {
    const end = Math.min(width, first + step);
    const ofNotes = forEachRow(body, (r) => {
      const start = (calendar ? calendar.places[r] : r) * width;
      for (let i = first; i < end; i++) values[start + i] = numbers.read(cells[i], called[i]);
    });
    if (first === 0) warnings.push(...ofNotes);
  }
  warnings.push(...dropWords(values, called, numbers, body.options));
  const data = calendar ? { values, warnings: [] } : withoutSummary(body, values, width);
  return {
    values: data.values,
    width,
    names,
    called,
    signed: numbers.withPercentSigns,
    dates: calendar?.dates,
    prices: field === null ? undefined : fieldHoldsPrices(field),
    isPercent: () => numbers.inPercent(),
    decimal,
    column: field,
    warnings: [...warnings, ...data.warnings],
  };
}
