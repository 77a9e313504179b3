// Dated values by asset as a file writes them: from a wide or a long table, or from spells.
import { listOf, quote, TdccError, type Warning } from '../../base/errors';
import { type AssetTableData, type Change, tableOfChanges } from '../../series/asset-table';
import { compareDates, sortedDates, timeOf } from '../../series/calendar';
import type { Characteristics } from '../../series/characteristics';
import { finderOf } from '../../series/names';
import { ANY_VALUES, PRICE, type Role } from '../../series/roles';
import { rowOf } from '../../series/shape';
import { stemOf } from '../bytes/paths';
import { isNumber, MARKED_GAP, unmarkGaps } from '../cells/numbers';
import { type Panel, withRows } from '../panel/panel';
import { fromContent } from '../panel/read-panel';
import { parseTable } from '../read-characteristics';
import type { ReadOptions } from '../read-options';
import { findRecords, type Records } from '../table/records';
import { hasFractions } from '../table/row-kinds';
import { askedColumn, columnsHeaded, isMarketField, markColumn, truthOf, valueColumn } from './columns';
import { holdsText, type LongLayout, type TableLayout } from './layout';
import { allLinesOf, type OpenTable, sectionIn } from './open';

/** A table's values, before their unit is converted. */
export interface WrittenValues {
  readonly data: AssetTableData;
  /** The heading of the column that was taken, or null where there was no choice. */
  readonly heading: string | null;
  readonly hasPercentSigns: boolean;
  readonly warnings: readonly Warning[];
}

// Gaps in more than this share of the rows are how the file writes that an asset is not held.
const RARE_GAPS = 0.4;
const SAMPLED_HEADER_LINES = 5;

function nameIn(record: Characteristics, column: string): string {
  const name = record[column] ?? null;
  if (name !== null) return String(name).normalize('NFC');
  throw new TdccError('UNREADABLE_FILE', `A row has no ${quote(column)}. Fill it in, or remove the row.`);
}

function dateIn(record: Characteristics, column: string, name: string): string {
  const date = String(record[column] ?? '');
  if (!Number.isNaN(timeOf(date))) return date;
  throw new TdccError(
    'INVALID_DATE',
    `${quote(column)} of ${quote(name)} is ${quote(date)}, which is no date. Correct it.`,
  );
}

function recordsOf(table: OpenTable): Records {
  return findRecords(sectionIn(table).rows, allLinesOf(table));
}

/** A member is held from the close of its start to the close of its end. Spells may touch or overlap. */
export function fromSpells(
  table: OpenTable,
  { sample, ticker, start, end }: TableLayout & { kind: 'spells' },
): WrittenValues {
  const { role, options } = table;
  const isOptional = role.isMark ?? role === ANY_VALUES;
  const at =
    askedColumn(sample) ??
    (isOptional ? columnsHeaded(sample, [/^(weight|value)s?$/i]).at(0) : valueColumn(sample, role));
  const heading = at === undefined ? null : sample.header[at];
  const whole = recordsOf(table);
  const { table: records, warnings } = parseTable(whole, options, [start, end]);
  const events = records.flatMap((record) => {
    const name = nameIn(record, ticker);
    const from = dateIn(record, start, name);
    const to = record[end] === null ? null : dateIn(record, end, name);
    if (to !== null && compareDates(to, from) < 0)
      throw new TdccError(
        'INVALID_DATE',
        `A spell of ${quote(name)} ends on ${to}, before it starts on ${from}. Correct its dates.`,
      );
    const value = heading === null ? 1 : (record[heading] ?? null);
    const spell = { name, value: typeof value === 'string' && isNumber(value) ? Number(value) : value };
    return [
      { spell, date: from, begins: true },
      ...(to === null ? [] : [{ spell, date: to, begins: false }]),
    ];
  });
  const open = new Map<string, (typeof events)[number]['spell'][]>();
  const changes = events
    .sort((a, b) => timeOf(a.date) - timeOf(b.date))
    .map(({ spell, date, begins }): Change => {
      const others = (open.get(spell.name) ?? []).filter((other) => other !== spell);
      const current = begins ? [...others, spell] : others;
      open.set(spell.name, current);
      return { date, name: spell.name, value: current.at(-1)?.value ?? null };
    });
  return {
    data: tableOfChanges(changes, sortedDates(changes.map(({ date }) => date)), true),
    heading,
    hasPercentSigns:
      at !== undefined &&
      whole.body.some(({ cells }) => isNumber(cells[at] ?? '') && cells[at].includes('%')),
    warnings,
  };
}

/**
 * Reads a long table of text. With no column, each date lists its members. A column of marks is likewise for its date
 * alone, while a label holds until the asset's own next row.
 */
function fromTexts(
  table: OpenTable,
  { sample, tickerColumn, dateColumn }: LongLayout,
  column: number | null,
): WrittenValues {
  const headingOf = (c: number): string => sample.header[c] || `column ${c + 1}`;
  const holdsLabels = column !== null && !table.role.isMark;
  const { table: records, warnings } = parseTable(recordsOf(table), table.options, [headingOf(dateColumn)]);
  const changes = records.flatMap((record): Change[] => {
    const name = nameIn(record, headingOf(tickerColumn));
    const date = dateIn(record, headingOf(dateColumn), name);
    // One cell may list all of a date's members.
    if (column === null) return name.split(/\s*[,;]\s*/).map((member) => ({ date, name: member, value: 1 }));
    const text = record[headingOf(column)] ?? null;
    const truth = holdsLabels ? NaN : truthOf(String(text));
    return [{ date, name, value: Number.isNaN(truth) ? text : truth }];
  });
  return {
    data: tableOfChanges(changes, sortedDates(changes.map(({ date }) => date)), holdsLabels),
    heading: column === null ? null : headingOf(column),
    hasPercentSigns: false,
    warnings,
  };
}

/** Warns of the cells that have no number, where that is not the file's way to write a weight of 0. */
function gapWarningsIn(
  { values, width }: Panel,
  names: readonly string[],
  dates: readonly string[],
  isWide: boolean,
): Warning[] {
  const isBlank = (t: number): boolean => rowOf(values, t, width).every(Number.isNaN);
  const rows = [...dates.keys()].filter((t) => !isBlank(t));
  const isMarked = (value: number): boolean => value === MARKED_GAP;
  for (const isGap of isWide ? [(value: number): boolean => !Number.isFinite(value), isMarked] : [isMarked]) {
    const gappy = rows.filter((t) => rowOf(values, t, width).some(isGap));
    if (
      gappy.length === 0 ||
      gappy.length === rows.length ||
      gappy.length > Math.max(1, RARE_GAPS * rows.length)
    )
      continue;
    const cells = gappy.flatMap((t) =>
      names.flatMap((name, i) => (isGap(values[t * width + i]) ? `${quote(name)} on ${dates[t]}` : [])),
    );
    const message = `a cell that is blank or has an error counts as no holding, though the other rows have none: ${listOf(cells)}. Fill it in, or write 0.`;
    return [{ code: 'VALUES_ABSENT', message }];
  }
  return [];
}

/** The table as a panel of numbers, by the stages that read returns. */
export function panelOf(
  { content, path, options, role }: OpenTable,
  more: Pick<ReadOptions, 'column' | 'keys'>,
): Panel {
  return fromContent(content, stemOf(path), {
    ...options,
    ...more,
    ...(role === PRICE && { prices: true }),
    anyNumbers: true,
  });
}

export function fromPanel(panel: Panel): WrittenValues {
  const { names, dates, width, percent = false, source, warnings } = panel;
  if (dates === undefined || names === undefined)
    throw new TdccError(
      'SHAPE_MISMATCH',
      `It has no ${dates ? 'header of names' : 'column of dates'}. Give a row for each date, or the columns date, ticker and a value, or ticker, start and end.`,
    );
  const gapWarnings = gapWarningsIn(panel, names, dates, source.layout === 'wide');
  unmarkGaps(panel.values);
  // A blank row is no row, as where a monthly signal is set out on daily dates.
  const kept = withRows(
    panel,
    [...dates.keys()].filter((t) => !rowOf(panel.values, t, width).every(Number.isNaN)),
  );
  if (kept.values.length === 0)
    throw new TdccError(
      'MISSING_VALUES',
      'Every one of its values is missing. Check the file, or choose another column as FILE#COLUMN.',
    );
  return {
    data: { names, dates: kept.dates ?? [], values: kept.values, gapWarnings },
    heading: source.column,
    hasPercentSigns: percent,
    warnings: warnings.filter(
      ({ code }) => code === 'TIME_ZONE_GUESSED' || code === 'ROWS_SKIPPED' || code === 'SEVERAL_TABLES',
    ),
  };
}

/** The field that was asked for, or else the role's, where a wide table has several fields for each asset. */
export function fieldOfWide({ column, section, role, names }: OpenTable): string | undefined {
  if (column !== undefined || section === null || role === PRICE) return column;
  const find = finderOf(names);
  const repeated = section.lines.slice(0, SAMPLED_HEADER_LINES).flatMap(({ cells }) => {
    const seen = new Set<string>();
    return cells.filter(
      (cell) => seen.size === seen.add(cell).size && find(cell) === undefined && !isNumber(cell),
    );
  });
  return role.headings.map((pattern) => repeated.find((cell) => pattern.test(cell))).find(Boolean);
}

/** The column of a long table's numbers. A price or a return beside other numbers is never taken for the role's values. */
function numberColumnOf({ sample }: LongLayout, role: Role): number | undefined {
  const { header, body } = sample;
  const isGeneral = role === ANY_VALUES || role === PRICE;
  if (isGeneral)
    return askedColumn(sample) ?? (role === PRICE ? undefined : columnsHeaded(sample, role.headings).at(0));
  const isFractional = (c: number): boolean => body.some(({ cells }) => hasFractions([cells[c] ?? '']));
  const narrowed = (columns: readonly number[], test: (c: number) => boolean): readonly number[] =>
    columns.some(test) ? columns.filter(test) : columns;
  const numeric = narrowed(sample.numeric, (c) => !isMarketField(header[c]));
  const isHeaded = columnsHeaded({ ...sample, numeric }, role.headings).length > 0;
  // Whole numbers beside one column of fractions are codes.
  return valueColumn({ ...sample, numeric: isHeaded ? numeric : narrowed(numeric, isFractional) }, role);
}

/** What the stages that read returns must be told of a long table of numbers. */
export function wishesForLong(
  table: OpenTable,
  layout: LongLayout,
  column = numberColumnOf(layout, table.role),
): Pick<ReadOptions, 'column' | 'keys'> {
  const { header } = layout.sample;
  const headingOf = (c: number): string => header[c] || `column ${c + 1}`;
  return {
    column: column === undefined ? undefined : headingOf(column),
    keys: [headingOf(layout.tickerColumn)],
  };
}

/** The column of a long table that holds text, null if it only lists assets, or undefined if it has numbers to read. */
function textColumnOf({ sample, tickerColumn, dateColumn }: LongLayout): number | null | undefined {
  const others = [...sample.header.keys()].filter(
    (c) => sample.header[c] !== '' && c !== tickerColumn && c !== dateColumn,
  );
  const asked = askedColumn(sample);
  const columns = asked === undefined ? others : [asked];
  if (!columns.every((c) => holdsText(sample, c))) return undefined;
  if (columns.length <= 1) return columns.at(0) ?? null;
  throw new TdccError(
    'AMBIGUOUS_FILE',
    `Any of ${listOf(columns.map((c) => quote(sample.header[c])))} could hold the labels. Choose one with column, or as FILE#COLUMN.`,
  );
}

/** A described list in which no name comes twice may date each name's entry, and not a whole list. */
function checkWholeLists({ sample, tickerColumn, dateColumn }: LongLayout, { section }: OpenTable): void {
  const { header, body } = sample;
  const distinctIn = (c: number): number => new Set(body.map(({ cells }) => cells[c])).size;
  const isDescribed = header.filter(Boolean).length > 2;
  if (
    section?.isWhole &&
    isDescribed &&
    distinctIn(dateColumn) > 1 &&
    distinctIn(tickerColumn) === body.length
  )
    throw new TdccError(
      'AMBIGUOUS_FILE',
      `${quote(header[dateColumn])} may say when each asset joined the list, or date a whole list that replaces the last. For the first, head it start and add a column end. For the second, keep only the dates and the tickers.`,
    );
}

export function fromLong(table: OpenTable, layout: LongLayout): WrittenValues {
  const { role } = table;
  if (role.isMark) {
    const column = markColumn(layout.sample, role, [layout.tickerColumn, layout.dateColumn]);
    if (column === null) checkWholeLists(layout, table);
    if (column === null || holdsText(layout.sample, column)) return fromTexts(table, layout, column);
    return fromPanel(panelOf(table, wishesForLong(table, layout, column)));
  }
  // A bare list of an index's members stands for equal values.
  const isBare = layout.sample.header.filter(Boolean).length <= 2 && layout.sample.numeric.length === 0;
  const column = role === ANY_VALUES || isBare ? textColumnOf(layout) : undefined;
  return column === undefined
    ? fromPanel(panelOf(table, wishesForLong(table, layout)))
    : fromTexts(table, layout, column);
}
