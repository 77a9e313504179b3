// The one reader of files by asset. It is told the role, finds the layout, and gives a table in the role's unit.
import { counted, quote, TdccError } from '../../base/errors';
import { sum } from '../../linalg/vectors';
import { NEARLY_WHOLE } from '../../portfolio/mandate';
import { AssetTable, type AssetTableData, tableOfChanges } from '../../series/asset-table';
import { sortedDates } from '../../series/calendar';
import { BENCHMARK, MEMBER, PRICE, type Role } from '../../series/roles';
import { rowOf } from '../../series/shape';
import type { Unit } from '../../series/unit';
import { textOptionsIn } from '../read-options';
import { COUNT_HEADING, isMoney, statedWhole, UNIT_WORDS, wholeFor } from './columns';
import { fieldOfWide, fromLong, fromPanel, fromSpells, panelOf } from './dated';
import { datesOfRows, entryTableOf, valuesIn } from './entry-table';
import { benchmarkIn, dateOfExport, holdingsIn, type HoldingsOptions, type Remarks } from './holdings';
import { layoutOfTable, type TableLayout } from './layout';
import { type OpenTable, type Purpose, withTable } from './open';

/** What was read, and all that the user should be told of it. */
export interface FileReading<Values = AssetTable> extends Remarks {
  readonly table: Values;
  /** How it was read, as in: 12 dated rows, 2023-01-31 to 2023-12-29, from the column "weight". */
  readonly description: string;
}

export interface ByAssetOptions extends HoldingsOptions {
  /** The unit of the returns, to which a signal in percent is brought. */
  readonly unit: Unit;
}

// A row that sums to more than this is not in fractions.
const LARGEST_FRACTIONS = 10;

export function described(what: string, heading: string | null, unit: string | null): string {
  return [what, heading && `from the column ${quote(heading)}`, unit && `as ${unit}`]
    .filter(Boolean)
    .join(', ');
}

/**
 * Brings dated weights that state no unit to fractions, in place, and says what they were. They are money by their
 * heading, percent if every row sums to about 100, and otherwise fractions already.
 */
function toFractions({ values, names }: AssetTableData, heading: string, role: Role): string | null {
  if (COUNT_HEADING.test(heading))
    throw new TdccError(
      'AMBIGUOUS_FILE',
      `${quote(heading)} counts shares. Give dated weights as fractions, percent or money.`,
    );
  const rows = Array.from({ length: values.length / names.length }, (_, t) => rowOf(values, t, names.length));
  const totals = rows.map((row) => sum(row.filter(Boolean)));
  if (!totals.some((total) => total > LARGEST_FRACTIONS)) return null;
  if (totals.every((total) => total === 0 || Math.abs(total / 100 - 1) <= NEARLY_WHOLE)) {
    values.forEach((value, at) => (values[at] = 0.01 * value));
    return 'percent';
  }
  // A benchmark is scaled later, among the assets of the series.
  if (role === BENCHMARK || !isMoney(heading) || totals.some((total) => total < 0)) return null;
  rows.forEach((row, t) => row.forEach((value, i) => (row[i] = value / (totals[t] || 1))));
  return 'amounts of money';
}

export function datedValuesIn(
  table: OpenTable,
  layout: Exclude<TableLayout, { kind: 'rows' }>,
  unit: Unit,
): FileReading {
  const { role } = table;
  const { data, heading, hasPercentSigns, warnings } =
    layout.kind === 'spells'
      ? fromSpells(table, layout)
      : layout.kind === 'long'
        ? fromLong(table, layout)
        : fromPanel(panelOf(table, { column: fieldOfWide(table) }));
  const written = data.labels ? null : statedWhole(heading ?? '', hasPercentSigns);
  const whole = wholeFor(role, written, unit);
  // Checkpoints keep a hash of these values, so the order of the operations must stay.
  if (written && whole) data.values.forEach((value, at) => (data.values[at] = whole * (value / written)));
  const unitWords =
    written && whole
      ? UNIT_WORDS[written]
      : role.unit === 'share'
        ? toFractions(data, heading ?? '', role)
        : null;
  const dates = data.dates ?? [];
  return {
    table: new AssetTable({ ...data, heading }),
    description: described(
      `${counted(dates.length, 'dated row')}, ${dates[0]} to ${dates.at(-1)}`,
      heading,
      unitWords,
    ),
    notes: [],
    warnings: [...table.warnings, ...warnings],
  };
}

/** A portfolio or a benchmark from a table with a row for each asset. An export of one date keeps that date. */
async function weightsIn(
  opened: OpenTable,
  layout: TableLayout & { kind: 'rows' },
  options: HoldingsOptions,
): Promise<FileReading> {
  const table = entryTableOf(opened);
  const { names, role } = opened;
  const date = dateOfExport(table, layout);
  const { weights, reading, notes, warnings } =
    role === BENCHMARK
      ? await benchmarkIn(table, { ...options, ignoreUnknown: options.ignoreUnknown ?? date !== undefined })
      : await holdingsIn(table, options, 'any');
  const message =
    'Its dates are not used: its weights are fixed from the start, which looks ahead if they were chosen later.';
  return {
    table: new AssetTable({
      names,
      dates: date === undefined ? null : [date],
      values: weights,
      isSnapshot: true,
    }),
    description: `${counted(weights.filter(Boolean).length, 'weight')}${date ? ` of ${date}` : ''} ${reading}`,
    notes,
    warnings:
      layout.dateCount && date === undefined ? [...warnings, { code: 'LOOK_AHEAD', message }] : warnings,
  };
}

function undatedValuesIn(
  opened: OpenTable,
  layout: TableLayout & { kind: 'rows' },
  { unit, ignoreUnknown }: ByAssetOptions,
): FileReading {
  const { names, role } = opened;
  const table = entryTableOf(opened);
  // A list of a whole market, or of an index, names many assets that the series lacks.
  const others = role === PRICE ? 'pass' : role === MEMBER || ignoreUnknown ? 'warn' : 'refuse';
  const { heading, values, hasPercentSigns, warnings } = valuesIn(table, role, others);
  const written = statedWhole(heading, hasPercentSigns);
  const whole = wholeFor(role, written, unit);
  if (written && whole) values.forEach((value, i) => (values[i] = (whole * value) / written));
  const dates = role === PRICE && layout.dateCount ? datesOfRows(table, layout.dateHeading) : null;
  const changes = Array.from(dates ?? [], ([asset, date]) => ({
    date,
    name: names[asset],
    value: values[asset],
  }));
  const count = values.filter((value) => !Number.isNaN(value)).length;
  return {
    table: new AssetTable({
      ...(dates
        ? tableOfChanges(changes, sortedDates(dates.values()), false)
        : { names, dates: null, values }),
      heading,
    }),
    description: described(
      heading === '' && role.isMark
        ? `a list of ${counted(count, 'asset')}`
        : `values for ${counted(count, 'asset')}`,
      heading,
      written && whole ? UNIT_WORDS[written] : null,
    ),
    notes: [],
    warnings,
  };
}

export function readOpened(
  table: OpenTable,
  layout: TableLayout,
  options: ByAssetOptions,
): FileReading | Promise<FileReading> {
  if (layout.kind !== 'rows') return datedValuesIn(table, layout, options.unit);
  return table.role.unit === 'share'
    ? weightsIn(table, layout, options)
    : undatedValuesIn(table, layout, options);
}

export function withTableTaken<Values>(
  { tableTaken }: OpenTable,
  reading: FileReading<Values>,
): FileReading<Values> {
  return tableTaken === null
    ? reading
    : { ...reading, description: `${reading.description}, in ${tableTaken}` };
}

/** Reads a table of values in the unit of its role. `given` is a path, which may end in #COLUMN or #TABLE. */
export function readByAsset(given: string, purpose: Purpose, options: ByAssetOptions): Promise<FileReading> {
  return withTable(given, purpose, textOptionsIn(options), async (table) =>
    withTableTaken(table, await readOpened(table, layoutOfTable(table), options)),
  );
}
