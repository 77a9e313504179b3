import { dirname } from 'node:path';
import { TdccError, type Warning } from '../base/errors';
import { parseOptions } from '../base/options';
import { rootMeanSquare } from '../linalg/vectors';
import { AssetTable } from '../series/asset-table';
import { checkRising } from '../series/calendar';
import { firstRepeated, makeLayout } from '../series/layout';
import { toReturns } from '../series/prices';
import { entryCount } from '../series/shape';
import { TensorSeries } from '../series/tensor-series';
import { guessUnit, type Unit } from '../series/unit';
import { areParts, loadParts, type Member, withFoldersOpened } from './bytes/folder';
import { naming, STANDARD_INPUT, withFile } from './bytes/load';
import { pathOf, stemOf } from './bytes/paths';
import { checkArrayHead } from './cells/arrays';
import { unmarkGaps } from './cells/numbers';
import { readNotes, withNotes } from './notes';
import {
  stack,
  withEntries,
  withOnly,
  withSameColumns,
  withShape,
  withShapeFromNames,
} from './panel/arrange';
import { calendarWarnings, withoutBlankRows } from './panel/calendars';
import { resolveMissing, withinDates } from './panel/missing';
import type { Panel } from './panel/panel';
import { dropImpossiblePrices, dropValues, inferPrices } from './panel/price-or-return';
import {
  lastImpossiblePrice,
  lossWarnings,
  lostReturnWarnings,
  splitWarnings,
  totalLossWarnings,
} from './panel/price-warnings';
import { readPanel } from './panel/read-panel';
import { type ReadOptions, readOptions } from './read-options';

/** Files that are to be stacked must hold the same kind of number, in the same unit. */
function checkAlike(panels: readonly Panel[], paths: readonly string[], options: ReadOptions): void {
  if (panels.length === 1) return;
  const dates = panels.flatMap((panel) => panel.dates ?? []);
  if (dates.length > 0 && panels[0].width > 1 && firstRepeated(dates) === undefined) {
    throw new TdccError(
      'AMBIGUOUS_FILE',
      `${paths[0]} and the other files have no date in common, so they seem to be parts of one table. Files are set side by side, and not end to end: join them into one.`,
    );
  }
  const other = panels.findIndex(({ logReturns = false }) => logReturns !== (panels[0].logReturns ?? false));
  if (other >= 0 && options.logReturns === undefined) {
    throw new TdccError(
      'AMBIGUOUS_FILE',
      `Only one of ${paths[0]} and ${paths[other]} is known to hold log returns. Convert one, or set logReturns (--log-returns) if both do.`,
    );
  }
  const kinds = panels.map((panel) => {
    if (inferPrices(panel, options.prices).prices) return 'prices';
    return rootMeanSquare(panel.values);
  });
  // Percent against decimals is a factor of 100, and markets differ by far less.
  const differs = kinds.findIndex((kind) =>
    kind === 'prices' || kinds[0] === 'prices'
      ? kind !== kinds[0]
      : options.unit === undefined && panels[0].width > 1 && Math.abs(Math.log10(kind / kinds[0])) > 1.5,
  );
  if (differs < 0) return;
  throw new TdccError(
    'AMBIGUOUS_FILE',
    `${paths[differs]} and ${paths[0]} do not hold the same kind of number: prices, percent or decimals. Convert one, or set prices and unit if they do.`,
  );
}

async function readOne({ path, choices }: Member, options: ReadOptions): Promise<Panel> {
  const name = path === STANDARD_INPUT ? 'value' : stemOf(path);
  const notes = await readNotes(path);
  return withFile(
    path,
    async (bytes) => {
      const plain = await readPanel(bytes, name, { ...options, choices });
      return notes === null ? plain : withNotes(plain, bytes, notes, path);
    },
    checkArrayHead,
  );
}

async function readDataset(files: readonly Member[], options: ReadOptions): Promise<Panel> {
  const [{ path, keys, choices }] = files;
  const folder = [...keys].reduce((inner) => dirname(inner), dirname(path));
  const parts = await loadParts(files);
  return naming(folder, () => readPanel(parts, stemOf(folder), { ...options, choices }));
}

/** A panel for each file, or one for them all where they are the parts of a table. */
async function readPanels(files: readonly Member[], options: ReadOptions): Promise<Panel[]> {
  if (areParts(files)) return [await readDataset(files, options)];
  // Parquet's parts may have any names. They are parts if they make one table, in which no value is given twice.
  if (files.length > 1 && files.every(({ path }) => /\.(parquet|pq)$/i.test(path))) {
    const whole = await readDataset(files, options).catch((error: unknown) => {
      if (!(error instanceof TdccError) || error.code === 'LIMIT_EXCEEDED') throw error;
    });
    if (whole?.dates && whole.width > 1) return [whole];
  }
  const panels: Panel[] = [];
  for (const file of files) panels.push(await readOne(file, options));
  return panels;
}

async function readStack(files: readonly Member[], options: ReadOptions): Promise<Panel> {
  const { shape, order } = options;
  let panels = (await readPanels(files, options)).map((panel) => withEntries(panel, options.entries));
  const paths = files.slice(0, panels.length).map(({ path, choices = [] }) => [path, ...choices].join('#'));
  checkAlike(panels, paths, options);
  if (options.continuing && options.missing === 'keep') panels = withSameColumns(panels);
  if (shape === undefined) return stack(panels.with(0, withShapeFromNames(panels[0])), paths);
  const ofOneFile =
    paths.length > 1 && shape.length > 1 && shape[0] === paths.length && entryCount(shape) !== panels[0].width
      ? shape.slice(1)
      : shape;
  if (entryCount(ofOneFile) !== panels[0].width) return withShape(stack(panels, paths), shape, order);
  return stack(
    panels.map((panel, f) => (f === 0 || !panel.names ? withShape(panel, ofOneFile, order) : panel)),
    paths,
  );
}

function asReturns(panel: Panel, prices: boolean, logReturns: boolean, unit: Unit): Panel & { unit: Unit } {
  if (!prices) return { ...panel, unit };
  const values = toReturns(panel.values, panel.width, logReturns);
  if (values.length === 0)
    throw new TdccError('TOO_FEW_DATES', 'There is only one date of prices, and a return needs two.');
  if (values.includes(Infinity) || values.includes(-Infinity))
    throw new TdccError(
      'NOT_FINITE',
      'Some prices differ by too much for their return to be a number. Correct them.',
    );
  if (unit === 'percent') values.forEach((value, at) => (values[at] = 100 * value));
  return { ...panel, values, dates: panel.dates?.slice(1), unit };
}

/**
 * Reads returns or prices from CSV, .xlsx, Parquet, JSON or NumPy's files, or from standard input as "-". Several
 * files with the same columns, or those in a folder, stack into a new first mode, unless they are the parts of a dataset.
 * A path may end in #COLUMN or #TABLE. What was inferred is in the series' `source`.
 */
export async function readReturns(
  paths: string | URL | readonly (string | URL)[],
  options?: ReadOptions,
): Promise<TensorSeries> {
  const files = (Array.isArray(paths) && paths.length > 0 ? paths : [paths]).map(pathOf);
  return readFiles(files, parseOptions(readOptions, options));
}

/** The unit of a file that states none: the model's unit, or else a guess. */
function assumedUnit(
  { values, width, dates }: Panel,
  { continuing }: ReadOptions,
): { unit: Unit; warnings: Warning[] } {
  return continuing ? { unit: continuing.unit, warnings: [] } : guessUnit(values, width, dates);
}

/** @internal */
export async function readFiles(paths: readonly string[], settings: ReadOptions): Promise<TensorSeries> {
  const { files, warnings } = await withFoldersOpened(paths);
  const panel = await readStack(files, settings);
  return seriesOfPanel(
    { ...panel, warnings: [...warnings, ...panel.warnings] },
    files.map(({ path }) => path),
    settings,
  );
}

/**
 * The returns of a panel that was read from these files.
 * @internal
 */
export function seriesOfPanel(whole: Panel, files: readonly string[], settings: ReadOptions): TensorSeries {
  const { continuing } = settings;
  const stacked = withoutBlankRows(withOnly(whole, continuing?.names));
  // Prices are told from returns on the whole file, so that a narrow range of dates is read as the whole is.
  const { prices, odd } = inferPrices(stacked, settings.prices, continuing?.origin?.prices);
  const ofOdd = dropValues(stacked, odd, 'prices amid returns');
  const logReturns = settings.logReturns ?? stacked.logReturns ?? continuing?.origin?.logReturns === true;
  const stated = settings.unit ?? (prices ? 'decimal' : stacked.percent ? 'percent' : stacked.unit);
  const narrowing = settings.from !== undefined || settings.to !== undefined;
  const ofWhole = !stated && narrowing ? assumedUnit(stacked, settings) : undefined;
  const narrowed = withinDates(stacked, settings, prices);
  const ended = prices ? totalLossWarnings(narrowed) : [];
  const impossible = prices && lastImpossiblePrice(narrowed);
  const causes = [...calendarWarnings(narrowed), ...ofOdd, ...(prices ? dropImpossiblePrices(narrowed) : [])];
  const { missing = 'error' } = settings;
  const ofWords = narrowed.warnings.filter(({ code }) => code === 'VALUES_DROPPED');
  const { panel, losses, warnings } = resolveMissing(narrowed, missing, prices, [...ofWords, ...causes]);
  const lost = prices && settings.continuing ? lostReturnWarnings(panel) : [];
  const splits = prices ? splitWarnings(panel) : [];
  const { unit, warnings: ofUnit } = stated
    ? { unit: stated, warnings: [] }
    : (ofWhole ?? assumedUnit(panel, settings));
  const returns = asReturns(panel, prices, logReturns, unit);
  if (returns.dates) checkRising(returns.dates);

  const { tensor } = returns;
  const modes =
    settings.modes?.map((mode, k) => ({
      ...tensor?.modes[k],
      ...(typeof mode === 'string' ? { name: mode } : mode),
    })) ?? tensor?.modes;
  const layout = makeLayout(tensor?.shape ?? [returns.width], modes, returns.names);
  const source = {
    files,
    ...returns.source,
    shapeFrom: tensor?.from ?? (settings.shape ? 'option' : 'none'),
    prices,
    logReturns,
    unitStated: stated !== undefined,
    firstPriceDate: prices ? (panel.dates?.[0] ?? null) : null,
    missing,
    ...losses,
    ...(impossible && { lastImpossiblePrice: impossible }),
  };
  return new TensorSeries(
    {
      ...layout,
      values: returns.values,
      dates: returns.dates,
      unit: returns.unit,
      unitGuessed: stated === undefined,
      logReturns,
      keepsMissing: missing === 'keep',
    },
    source,
    [
      ...returns.warnings,
      ...causes,
      ...warnings,
      ...ended,
      ...lost,
      ...splits,
      ...ofUnit,
      ...(prices ? [] : lossWarnings(returns, logReturns)),
    ],
  );
}

/**
 * The files' prices as they stand, or null if they hold returns.
 * @internal
 */
export async function readPrices(
  paths: readonly string[],
  settings: ReadOptions,
): Promise<AssetTable | null> {
  const panel = await readStack((await withFoldersOpened(paths)).files, settings);
  if (settings.anyNumbers) unmarkGaps(panel.values);
  const stacked = withoutBlankRows(panel);
  if (!inferPrices(stacked, settings.prices).prices) return null;
  const { values, names = [], dates = null } = withinDates(stacked, settings, true);
  return new AssetTable({ names, dates, values });
}
