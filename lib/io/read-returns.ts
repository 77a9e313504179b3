import { dirname } from 'node:path';
import { TdccError } from '../base/errors';
import { parseOptions } from '../base/options';
import { rootMeanSquare } from '../linalg/vectors';
import { AssetTable } from '../series/asset-table';
import { firstRepeated } from '../series/layout';
import { entryCount } from '../series/shape';
import { TensorSeries } from '../series/tensor-series';
import { areParts, loadParts, type Member, withFoldersOpened } from './bytes/folder';
import { naming, STANDARD_INPUT, withFile } from './bytes/load';
import { pathOf, stemOf } from './bytes/paths';
import { checkArrayHead } from './cells/arrays';
import { unmarkGaps } from './cells/numbers';
import { readNotes, withNotes } from './notes';
import { stack, withEntries, withSameColumns, withShape, withShapeFromNames } from './panel/arrange';
import { withoutBlankRows } from './panel/calendars';
import { withinDates } from './panel/missing';
import type { Panel } from './panel/panel';
import { inferPrices } from './panel/price-or-return';
import { readPanel } from './panel/read-panel';
import { readExchange } from './prices/exchange-of';
import { type ReadOptions, readOptions } from './read-options';
import { seriesOfPanel, USUAL_KEYS } from './series-of-panel';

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
  return readFiles(files, parseOptions(readOptions, options), true);
}

/**
 * With `keepsPrices` the series holds a copy of any prices, which `withPrices` needs.
 * @internal
 */
export async function readFiles(
  paths: readonly string[],
  settings: ReadOptions,
  keepsPrices = settings.currency !== undefined,
): Promise<TensorSeries> {
  const { files, warnings } = await withFoldersOpened(paths);
  const exchange = await readExchange(settings);
  const panel = await readStack(files, settings);
  return seriesOfPanel(
    { ...panel, warnings: [...warnings, ...panel.warnings] },
    { files: files.map(({ path }) => path), settings, exchange, keys: keepsPrices ? USUAL_KEYS : null },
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
