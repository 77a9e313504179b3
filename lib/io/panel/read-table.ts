// One table of a sheet as a panel.
import { sortedDates } from '../../series/calendar';
import type { Source } from '../../series/source';
import type { Rows } from '../cells/rows';
import { isPercentField } from '../cells/vocabulary';
import type { ReadOptions } from '../read-options';
import type { Body } from '../table/body';
import { describeColumns } from '../table/columns';
import { datePartsBeside, orderWarnings, withoutRepeatedDates } from '../table/date-checks';
import { readDates } from '../table/date-column';
import { filled } from '../table/row-kinds';
import { checkStrays, type Table } from '../table/tables';
import { areChosen, onlyAssets } from './assets';
import { isLong, readLong } from './long';
import { onOneClock } from './one-clock';
import type { Panel } from './panel';
import { readWide } from './wide';
import { withoutPercentColumns } from './odd-cells';

function calendarOf(
  rows: Rows,
  { positions }: Table,
  [column, ...parts]: readonly number[],
  options: ReadOptions,
): NonNullable<Body['calendar']> & { format: string } {
  const dateTexts = new Map<string, number>();
  const dateIndices = new Int32Array(positions.length);
  const cellCount = Math.max(column, ...parts) + 1;
  const indexOf = (text: string): number =>
    dateTexts.get(text) ?? dateTexts.set(text, dateTexts.size).size - 1;
  const current =
    parts.length === 0
      ? rows.judging(column, indexOf)
      : (): number => indexOf([column, ...parts].map((cell) => rows.text(cell)).join('-'));
  for (let r = 0; r < positions.length; r++) {
    rows.moveTo(positions[r], cellCount);
    dateIndices[r] = current();
  }
  const written = readDates([...dateTexts.keys()], options.dateOrder, (index) =>
    rows.line(positions[dateIndices.indexOf(index)]),
  );
  const dates = sortedDates(written.moments);
  const placeOf = new Map(dates.map((date, t) => [date, t]));
  const places = written.moments.map((date) => placeOf.get(date) ?? 0);
  for (let r = 0; r < dateIndices.length; r++) dateIndices[r] = places[dateIndices[r]];
  return { dates, places: dateIndices, format: written.format };
}

/** Whether the table says that it is in percent: by the field's name, by every asset's name, or by a row of units. */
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

/** A table, and where it was found. */
export interface FoundTable {
  readonly rows: Rows;
  readonly dateColumn: number | undefined;
  readonly table: Table;
}

export function readTable(
  { rows, dateColumn, table }: FoundTable,
  source: Pick<Source, 'format' | 'encoding' | 'table'>,
  fallbackName: string,
  options: ReadOptions,
): Panel {
  const skipped = checkStrays(rows, table, dateColumn);
  let calendar = dateColumn === undefined ? undefined : calendarOf(rows, table, [dateColumn], options);
  let body: Body = {
    rows,
    ...describeColumns(rows, table, dateColumn, options.anyNumbers),
    positions: table.positions,
    calendar,
    fallbackName,
    options,
  };
  const parts =
    dateColumn !== undefined && calendar?.format === 'YYYY' ? datePartsBeside(body, dateColumn) : [];
  if (dateColumn !== undefined && parts.length > 0) {
    calendar = calendarOf(rows, table, [dateColumn, ...parts.map(({ cell }) => cell)], options);
    body = { ...body, calendar, columns: body.columns.filter((column) => !parts.includes(column)) };
  }

  const long = calendar !== undefined && isLong(body);
  const { decimal, column, isPercent, called, signed, ...read } =
    calendar && long
      ? { ...readLong(body, calendar), called: null, signed: null }
      : readWide(dateColumn === undefined ? body : withoutRepeatedDates(body, dateColumn));
  const all = onOneClock({
    ...read,
    warnings: [...skipped, ...(calendar && !long ? orderWarnings(body, calendar) : []), ...read.warnings],
    source: {
      ...source,
      delimiter: source.format === 'text' && body.width > 1 ? rows.delimiter : null,
      decimal,
      layout: long ? 'long' : 'wide',
      column,
      dateFormat: calendar?.format ?? null,
    },
  });
  const assets =
    called === null || column !== null || areChosen(options, all)
      ? all
      : onlyAssets(all, called, fallbackName);
  const panel =
    signed && assets.percent === undefined && !options.anyNumbers
      ? withoutPercentColumns(assets, signed)
      : assets;
  return {
    ...panel,
    percent:
      panel.percent ??
      (isPercent() || (panel.prices !== true && statesPercent(table, column ?? panel.names))),
  };
}
