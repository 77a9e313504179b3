// Which of a table's columns are assets, by their numbers. It leaves out what is surely none, and refuses in doubt.
import { counted, listOf, quote, TdccError, type Warning } from '../../base/errors';
import { median } from '../../linalg/vectors';
import { placesByName } from '../../series/names';
import { entryCount, pickColumns } from '../../series/shape';
import { bestField, fieldHoldsPrices, isField } from '../cells/vocabulary';
import type { ReadOptions } from '../read-options';
import { type ColumnKind, FEWEST_JUDGED, kindOfColumn, revertsToMean } from './column-kinds';
import { FEW_COLUMNS, type Panel, withColumns } from './panel';
import {
  areProportional,
  closeOf,
  familiesAmong,
  type Level,
  levelOf,
  opensAfter,
  withinBars,
} from './price-fields';

const NO_ASSET: Partial<Record<ColumnKind, string>> = {
  counter: 'counts rows or time',
  count: 'looks like volumes or counts',
  still: 'looks like a count of shares',
};
const QUOTE = /^(px_?)?(bid|ask|offer|mid)([\s_]?price)?$/i;
// The last dates are enough, and bound the work.
const JUDGED_DATES = 250;
const FEW_ASSETS = 5;
// Amid many prices, whole numbers below these are a penny stock that jumps or a stock that is halted.
const LARGEST_PRICE: Partial<Record<ColumnKind, number>> = { count: 1000, still: 1e6 };

interface Choice {
  /** The panel's columns that are assets. */
  readonly kept: readonly number[];
  readonly warnings: readonly Warning[];
  /** The name of the column that was taken, where all were fields of one asset. */
  readonly field?: string;
}

const skipping = (message: string): Warning[] => [{ code: 'COLUMNS_SKIPPED', message }];

function doubt(problem: string, ofOneAsset = false): TdccError {
  const remedy = ofOneAsset
    ? 'Name it with column (--column), or if they are assets list them'
    : 'List the assets';
  return new TdccError('AMBIGUOUS_FILE', `${problem}. ${remedy} in entries (--entries).`);
}

/** Families that are surely fields. Assets that only move together, as index funds do, are left for a fit to warn of. */
function fieldFamilies(levels: readonly Level[], names: readonly string[]): Level[][] {
  const all = familiesAmong(levels);
  const coverAll = all.flat().length === levels.length && all.every(({ length }) => length === all[0].length);
  return all.filter(
    (family) =>
      withinBars(family).length > 0 ||
      family.some((a) => family.some((b) => a !== b && opensAfter(a, b, 0.6))) ||
      (coverAll && family.every(({ column }) => isField(names[column]) || QUOTE.test(names[column]))) ||
      (coverAll &&
        family.some(
          (own, i) => fieldHoldsPrices(names[own.column]) ?? (i > 0 && areProportional(own, family[0])),
        )),
  );
}

function amongFields(
  changes: readonly Float64Array[],
  names: readonly string[],
  families: readonly Level[][],
  levels: readonly Level[],
): Choice {
  const listed = (family: readonly Level[]): string =>
    listOf(
      family.map(({ column }) => quote(names[column])),
      6,
    );
  const closes = families.map((family) => {
    const named = bestField(
      family.map(({ column }) => names[column]),
      true,
    );
    const close = named >= 0 ? family[named] : closeOf(family, changes);
    if (close) return close.column;
    throw doubt(
      `${listed(family)} look like prices of one asset, and it is not clear which is its close`,
      families.length === 1,
    );
  });
  // Beside bars, what does not wander as a price does is a volume or a ratio. What does may be another asset.
  const other = levels.find(
    (level) => !families.flat().includes(level) && !revertsToMean(level.logs.filter(Number.isFinite)),
  );
  if (other)
    throw doubt(
      `${listed(families[0])} look like prices of one asset, and ${quote(names[other.column])} may be another asset or another field`,
    );
  const kept = closes.sort((a, b) => a - b);
  const others = names.filter((_, column) => !kept.includes(column)).map(quote);
  const taken = listOf(kept.map((column) => quote(names[column])));
  return {
    kept,
    warnings: skipping(
      `By their numbers, the columns are fields of ${counted(kept.length, 'asset')}. Read as the close: ${taken}. Left out: ${listOf(others, 8)}.`,
    ),
    field: kept.length === 1 ? names[kept[0]] : undefined,
  };
}

/** Chooses the columns that are assets. `names` are what messages call the columns. */
function chooseAssets(panel: Panel, names: readonly string[]): Choice {
  const { values, width, dates } = panel;
  const all = [...names.keys()];
  if (width === 1 || values.length < FEWEST_JUDGED * width) return { kept: all, warnings: [] };
  const recent = values.subarray(-JUDGED_DATES * width);
  const columns = all.map((column) => pickColumns(recent, Int32Array.of(column), width));
  let kinds = columns.map((own) => kindOfColumn(own, width));
  const prices = columns.filter((_, column) => kinds[column] === 'level');
  // Prices may all be whole numbers, as they are in won or rupiah.
  if (2 * prices.filter((own) => own.every((price) => !(price % 1 > 0))).length > prices.length)
    kinds = kinds.map((kind) => (kind === 'still' || kind === 'large' ? 'level' : kind));
  const isWide = width > FEW_COLUMNS;
  const isPanel = isWide || prices.length > FEW_ASSETS;
  if (isPanel && 2 * prices.length > width)
    kinds = kinds.map((kind, column) =>
      kind in LARGEST_PRICE && median(columns[column].filter(Number.isFinite)) < (LARGEST_PRICE[kind] ?? 0)
        ? 'doubtful'
        : kind,
    );
  const levels = all.flatMap((column) =>
    kinds[column] === 'level' ? (levelOf(columns[column], column) ?? []) : [],
  );
  const isAsset = (column: number): boolean => kinds[column] === 'signed' || kinds[column] === 'level';
  // Columns are judged against one another, so a table that is all of one odd kind is taken as it is.
  if (!all.some(isAsset)) return { kept: all, warnings: [] };

  const falling = all.find(
    (column) => kinds[column] === 'counter' && values[column] > values[values.length - width + column],
  );
  if (!dates && falling !== undefined) {
    throw new TdccError(
      'INVALID_DATE',
      `${quote(names[falling])} counts down, so the newest row may be first, but it holds no dates that can be read. Write dates as YYYY-MM-DD, or put the oldest row first.`,
    );
  }
  const families = fieldFamilies(levels, names);
  const warnings: Warning[] = [];
  // A panel is never refused for a doubt about some of its columns.
  const doubting = (error: unknown, isKept: boolean): void => {
    if (!isKept || !(error instanceof TdccError)) throw error;
    warnings.push({ code: 'ODD_COLUMNS', message: `Read as assets, but in doubt: ${error.message}` });
  };
  try {
    if (2 * families.flat().length > (isWide ? levels.length : 0))
      return amongFields(
        columns.filter((_, column) => kinds[column] === 'signed'),
        names,
        families,
        levels,
      );
  } catch (error) {
    doubting(error, isWide);
  }
  const doubtful = all.filter((column) => kinds[column] === 'doubtful' || kinds[column] === 'large');
  if (doubtful.length > 0)
    doubting(
      doubt(
        `${listOf(doubtful.map((column) => quote(names[column])))} may be a time, a volume, a count or a dividend, and no asset`,
      ),
      isPanel,
    );
  const dropped = all
    .filter((column) => kinds[column] in NO_ASSET)
    .map((column) => `${quote(names[column])} ${NO_ASSET[kinds[column]]}`);
  if (dropped.length > 0)
    warnings.push(
      ...skipping(
        `Columns that are no assets left out: ${listOf(dropped)}. To keep one, list the assets in entries (--entries).`,
      ),
    );
  return { kept: all.filter((column) => !(kinds[column] in NO_ASSET)), warnings };
}

/** Whether the user, or the model that the file continues, has said what the columns are. */
export function areChosen(
  { entries, shape, continuing, anyNumbers }: ReadOptions,
  { names, width }: Panel,
): boolean {
  if (anyNumbers) return true;
  const ofModel =
    continuing &&
    (names
      ? placesByName(names, continuing.names).some((place) => place >= 0)
      : continuing.names.length === width);
  return (
    entries !== undefined || (shape !== undefined && entryCount(shape) % width === 0) || ofModel === true
  );
}

/** The panel with its assets alone. A lone one that was picked from its fields is called `fallbackName`. */
export function onlyAssets(panel: Panel, names: readonly string[], fallbackName: string): Panel {
  const { kept, warnings, field } = chooseAssets(panel, names);
  const chosen = { ...withColumns(panel, Int32Array.from(kept)), warnings: [...panel.warnings, ...warnings] };
  return field === undefined
    ? chosen
    : {
        ...chosen,
        names: [fallbackName],
        prices: true,
        percent: false,
        source: { ...panel.source, column: field },
      };
}
