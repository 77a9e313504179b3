// One file's bytes as a panel.
import { timeOf } from '../../series/calendar';
import type { Rows } from '../cells/rows';
import { openSheet } from '../cells/sheet';
import type { ReadOptions } from '../read-options';
import type { Body } from '../table/body';
import { describeColumns } from '../table/columns';
import { checkWholeDates, orderWarnings, withoutRepeatedDates } from '../table/date-checks';
import { readDates } from '../table/date-column';
import { filled, findDateColumn } from '../table/row-kinds';
import {
  checkStrays,
  chooseTable,
  findTables,
  type Table,
  titleOf,
  untitledTableWarnings,
} from '../table/tables';
import { isPercentField } from '../table/vocabulary';
import { isLong, readLong } from './long';
import { isNpy, readNpy } from './npy';
import type { Panel } from './panel';
import { readWide } from './wide';

/** Distinct dates, oldest first. */
export function sortedDates(dates: Iterable<string>): string[] {
  return [...new Set(dates)]
    .map((date) => ({ date, time: timeOf(date) }))
    .sort((a, b) => a.time - b.time)
    .map(({ date }) => date);
}

function calendarOf(
  rows: Rows,
  { positions }: Table,
  column: number,
  options: ReadOptions,
): NonNullable<Body['calendar']> & { format: string } {
  const dateTexts = new Map<string, number>();
  const dateIndices = new Int32Array(positions).map((position) => {
    const text = rows.moveTo(position, column + 1).text(column);
    return dateTexts.get(text) ?? dateTexts.set(text, dateTexts.size).size - 1;
  });
  const written = readDates([...dateTexts.keys()], options.dateOrder, (index) =>
    rows.line(positions[dateIndices.indexOf(index)]),
  );
  const dates = sortedDates(written.dates);
  const placeOf = new Map(dates.map((date, t) => [date, t]));
  const places = written.dates.map((date) => placeOf.get(date) ?? 0);
  return { dates, places: dateIndices.map((index) => places[index]), format: written.format };
}

/** By the field's name, by every entry's name, or by a row of units. */
function statesPercent({ heading }: Table, named: string | readonly string[] | undefined): boolean {
  if (
    typeof named === 'string'
      ? isPercentField(named)
      : named?.every((name) => /[([](in )?%[)\]]$/i.test(name))
  )
    return true;
  const units = filled(heading.at(-1)?.slice(1) ?? []);
  return units.length > 0 && units.every((unit) => /^[([]?(%|percent|pct)[)\]]?$/i.test(unit));
}

export function readPanel(bytes: Buffer, fallbackName: string, options: ReadOptions): Panel {
  if (isNpy(bytes)) return readNpy(bytes);
  const { rows, format, encoding } = openSheet(bytes, options);
  const dateColumn = findDateColumn(rows);
  const tables = findTables(rows, dateColumn);
  const chosen = chooseTable(
    tables,
    options.table ?? (tables.length > 1 ? options.continuing?.origin?.table : undefined),
  );
  const table = tables[chosen];
  const skipped = checkStrays(rows, table, dateColumn?.column);
  const calendar = dateColumn ? calendarOf(rows, table, dateColumn.column, options) : undefined;
  const body: Body = {
    rows,
    ...describeColumns(rows, table, dateColumn?.column),
    positions: table.positions,
    calendar,
    fallbackName,
    options,
  };

  checkWholeDates(body, calendar?.format);
  const long = calendar !== undefined && isLong(body);
  const { decimal, column, ...panel } = long
    ? readLong(body, calendar)
    : readWide(dateColumn ? withoutRepeatedDates(body, dateColumn.column) : body);
  return {
    ...panel,
    percent: panel.percent === true || (panel.prices !== true && statesPercent(table, column ?? panel.names)),
    warnings: [
      ...(options.table === undefined ? untitledTableWarnings(rows, tables) : []),
      ...skipped,
      ...(calendar && !long ? orderWarnings(body, calendar) : []),
      ...panel.warnings,
    ],
    source: {
      format,
      encoding,
      delimiter: format === 'text' && body.width > 1 ? rows.delimiter : null,
      decimal,
      table: { number: chosen + 1, count: tables.length, title: titleOf(table) },
      layout: long ? 'long' : 'wide',
      column,
      dateFormat: calendar?.format ?? null,
    },
  };
}
