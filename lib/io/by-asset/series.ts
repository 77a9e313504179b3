// The files by asset that may be series: an index's own returns, and expected returns for each period.
import { counted, listOf, quote, TdccError } from '../../base/errors';
import { AssetTable } from '../../series/asset-table';
import { makeLayout } from '../../series/layout';
import { BENCHMARK, SIGNAL } from '../../series/roles';
import { TensorSeries } from '../../series/tensor-series';
import type { Unit } from '../../series/unit';
import { unreadable } from '../bytes/load';
import { stemOf } from '../bytes/paths';
import { unmarkGaps } from '../cells/numbers';
import { withoutBlankRows } from '../panel/calendars';
import type { Panel } from '../panel/panel';
import { fromContent } from '../panel/read-panel';
import { textOptionsIn } from '../read-options';
import { seriesOfPanel } from '../series-of-panel';
import { filled, findDateColumn } from '../table/row-kinds';
import { statedWhole, UNIT_WORDS } from './columns';
import { fieldOfWide, panelOf, wishesForLong } from './dated';
import { layoutOfTable } from './layout';
import { assetsByColumn, type OpenTable, withTable } from './open';
import { type ByAssetOptions, described, type FileReading, readOpened, withTableTaken } from './read';

/** Levels may be headed Total Return. No returns are all positive and start from 1 or more. */
function areLevels({ values, percent }: Panel): boolean {
  const present = values.filter(Number.isFinite);
  return !percent && present.length > 0 && present[0] >= 1 && present.every((value) => value > 0);
}

/** An index's own levels or returns, which are read as those of any asset are. */
function indexIn(table: OpenTable): FileReading<TensorSeries> {
  const { content, path, options, column, names } = table;
  const given = { ...options, column, missing: 'keep' } as const;
  const asHeaded = fromContent(content, stemOf(path), given);
  const inBasisPoints = statedWhole(asHeaded.source.column ?? asHeaded.names?.[0] ?? '', false) === 10_000;
  const settings = inBasisPoints
    ? ({ ...given, prices: false, unit: 'percent' } as const)
    : { ...given, ...(areLevels(asHeaded) && { prices: true }) };
  const panel = inBasisPoints
    ? { ...asHeaded, values: asHeaded.values.map((value) => value / 100) }
    : asHeaded;
  if (panel.width > 1)
    throw new TdccError(
      'INVALID_INPUT',
      `It names none of the assets (${listOf(names.map(quote), 3)}), but ${listOf((panel.names ?? []).map(quote))}. Write its names as the returns have them, or if one column is an index choose that as FILE#COLUMN.`,
    );
  const index = seriesOfPanel(panel, { files: [path], settings, exchange: null, keys: null });
  const unit = inBasisPoints ? UNIT_WORDS[10_000] : index.unit === 'percent' ? 'percent' : 'decimals';
  const what = `an index's own ${index.source?.prices ? 'levels' : 'returns'} for ${counted(index.length, 'period')}`;
  return {
    table: index,
    description: described(what, panel.source.column ?? column ?? null, index.source?.prices ? null : unit),
    notes: [],
    // The backtest itself warns of a doubtful unit.
    warnings: [...table.warnings, ...index.warnings.filter(({ code }) => code !== 'UNIT_GUESSED')],
  };
}

/** Reads a benchmark's weights, or an index's own levels or returns: a dated table that has no weights of any asset. */
export function readBenchmark(
  given: string,
  names: readonly string[],
  options: ByAssetOptions,
): Promise<FileReading<AssetTable | TensorSeries>> {
  return withTable(given, { names, role: BENCHMARK }, textOptionsIn(options), async (table) => {
    const layout = layoutOfTable(table);
    const headings = table.section?.lines.at(0)?.cells ?? [];
    const isOneColumn = table.section?.lines.every(({ cells }) => filled(cells).length === 1) ?? false;
    const isDated = table.section !== null && findDateColumn(table.section.rows) !== null;
    const mayBeIndex =
      layout.kind === 'wide' ||
      (layout.kind !== 'spells' && isDated && !headings.some((heading) => /weight/i.test(heading))) ||
      isOneColumn;
    if (mayBeIndex && !table.namesAnyAsset) return withTableTaken(table, indexIn(table));
    const reading = await readOpened(table, layout, options);
    const { data } = reading.table;
    // The weight of a benchmark's only asset is never negative.
    const holdsReturns =
      layout.kind === 'wide' && data.names.length === 1 && data.values.some((value) => value < 0);
    return withTableTaken<AssetTable | TensorSeries>(table, holdsReturns ? indexIn(table) : reading);
  });
}

/** Reads expected returns of which each row is for its own period. A row for each asset gives a series of one row. */
export function readExpectedReturns(
  given: string,
  names: readonly string[],
  options: ByAssetOptions,
): Promise<FileReading<TensorSeries>> {
  return withTable(given, { names, role: SIGNAL }, textOptionsIn(options), async (table) => {
    const layout = layoutOfTable(table);
    // Expected returns are small and slow, so their unit cannot be guessed. It is the returns' own, unless the file says.
    const seriesOf = (
      data: Pick<Panel, 'values' | 'dates' | 'width'> & { names?: readonly string[] },
      unit: Unit,
      unitGuessed: boolean,
    ): TensorSeries =>
      new TensorSeries({
        ...makeLayout([data.width], undefined, data.names),
        values: data.values,
        dates: data.dates,
        unit,
        unitGuessed,
        keepsMissing: true,
      });
    const isByAsset =
      table.section !== null && assetsByColumn(table.section.lines.slice(1), names).some(Boolean);
    if (layout.kind === 'spells')
      throw unreadable('It has spells, where a row is wanted for each period. Give it as --signals.');
    if (layout.kind === 'rows' && isByAsset) {
      const reading = await readOpened(table, layout, options);
      const row = { values: reading.table.data.values, dates: undefined, width: names.length, names };
      return withTableTaken(table, { ...reading, table: seriesOf(row, options.unit, false) });
    }
    const panel = panelOf(
      table,
      layout.kind === 'long' ? wishesForLong(table, layout) : { column: fieldOfWide(table) },
    );
    unmarkGaps(panel.values);
    const written = statedWhole(panel.source.column ?? '', panel.percent ?? false);
    if (written === 10_000) panel.values.forEach((value, at) => (panel.values[at] = value / 100));
    const series = seriesOf(withoutBlankRows(panel), written ? 'percent' : options.unit, written === null);
    const what = `${counted(series.length, 'row')}, each for its own period`;
    const description = described(what, panel.source.column, written && UNIT_WORDS[written]);
    return withTableTaken(table, { table: series, description, notes: [], warnings: table.warnings });
  });
}
