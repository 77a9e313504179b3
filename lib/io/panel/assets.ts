// Which of a table's columns are assets, by their numbers. It leaves out what is surely none, and refuses in doubt.
import { counted, listOf, quote, TdccError } from '../../base/errors';
import { placesByName } from '../../series/layout';
import { entryCount, pickColumns } from '../../series/shape';
import { bestField } from '../cells/vocabulary';
import type { ReadOptions } from '../read-options';
import { type ColumnKind, FEWEST_JUDGED, kindOfColumn, revertsToMean } from './column-kinds';
import { type Panel, withColumns } from './panel';
import {
  closeOf,
  familiesAmong,
  type Level,
  levelOf,
  moveAlike,
  opensAfter,
  withinBars,
} from './price-fields';

const NO_ASSET: Partial<Record<ColumnKind, string>> = {
  counter: 'counts rows or time',
  count: 'looks like volumes or counts',
  still: 'looks like a count of shares',
};
// The last dates are enough, and bound the work.
const JUDGED_DATES = 250;

interface Choice {
  /** Columns of the panel. */
  readonly kept: readonly number[];
  readonly messages: readonly string[];
  /** The name of the one that was taken, where all were fields of one asset. */
  readonly field?: string;
}

function doubt(problem: string, ofOneAsset = false): TdccError {
  const remedy = ofOneAsset
    ? 'Name it with column (--column), or if they are assets list them'
    : 'List the assets';
  return new TdccError('AMBIGUOUS_FILE', `${problem}. ${remedy} in entries (--entries).`);
}

/** Families that are surely fields. Two that only move alike may be one stock twice, of which a fit warns. */
function fieldFamilies(levels: readonly Level[]): Level[][] {
  const all = familiesAmong(levels);
  const coverAll = all.flat().length === levels.length && all.every(({ length }) => length === all[0].length);
  // In a few weeks, two assets may stay together by chance.
  const isLong = (family: readonly Level[]): boolean => family[0].logs.length >= 2.5 * FEWEST_JUDGED;
  return all.filter(
    (family) =>
      withinBars(family).length > 0 ||
      (coverAll && (isLong(family) || moveAlike(family[0], family[1]))) ||
      family.some((a) => family.some((b) => a !== b && opensAfter(a, b, 0.6))),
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
    messages: [
      `By their numbers, the columns are fields of ${counted(kept.length, 'asset')}. Read as the close: ${taken}. Left out: ${listOf(others, 8)}.`,
    ],
    field: kept.length === 1 ? names[kept[0]] : undefined,
  };
}

/** `names` are what messages call the columns. */
function chooseAssets(panel: Panel, names: readonly string[]): Choice {
  const { values, width, dates } = panel;
  const all = [...names.keys()];
  if (width === 1 || values.length < FEWEST_JUDGED * width) return { kept: all, messages: [] };
  const recent = values.subarray(-JUDGED_DATES * width);
  const columns = all.map((column) => pickColumns(recent, Int32Array.of(column), width));
  let kinds = columns.map((own) => kindOfColumn(own, width));
  const prices = columns.filter((_, column) => kinds[column] === 'level');
  // As in won or rupiah.
  if (2 * prices.filter((own) => own.every((price) => !(price % 1 > 0))).length > prices.length)
    kinds = kinds.map((kind) => (kind === 'still' || kind === 'large' ? 'level' : kind));
  const levels = all.flatMap((column) =>
    kinds[column] === 'level' ? (levelOf(columns[column], column) ?? []) : [],
  );
  const isAsset = (column: number): boolean => kinds[column] === 'signed' || kinds[column] === 'level';
  // Columns are judged against one another, so a table that is all of one odd kind is taken as it is.
  if (!all.some(isAsset)) return { kept: all, messages: [] };

  const falling = all.find(
    (column) => kinds[column] === 'counter' && values[column] > values[values.length - width + column],
  );
  if (!dates && falling !== undefined) {
    throw new TdccError(
      'INVALID_DATE',
      `${quote(names[falling])} counts down, so the newest row may be first, but it holds no dates that can be read. Write dates as YYYY-MM-DD, or put the oldest row first.`,
    );
  }
  const families = fieldFamilies(levels);
  if (families.length > 0)
    return amongFields(
      columns.filter((_, column) => kinds[column] === 'signed'),
      names,
      families,
      levels,
    );
  const doubtful = kinds.findIndex((kind) => kind === 'doubtful' || kind === 'large');
  if (doubtful >= 0)
    throw doubt(`${quote(names[doubtful])} may be a time, a volume, a count or a dividend, and no asset`);
  const dropped = all
    .filter((column) => !isAsset(column))
    .map((column) => `${quote(names[column])} ${NO_ASSET[kinds[column]]}`);
  return {
    kept: all.filter(isAsset),
    messages:
      dropped.length > 0
        ? [
            `Columns that are no assets left out: ${listOf(dropped)}. To keep one, list the assets in entries (--entries).`,
          ]
        : [],
  };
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
  const { kept, messages, field } = chooseAssets(panel, names);
  if (kept.length === panel.width) return panel;
  const warnings = [
    ...panel.warnings,
    ...messages.map((message) => ({ code: 'COLUMNS_SKIPPED' as const, message })),
  ];
  const chosen = { ...withColumns(panel, Int32Array.from(kept)), warnings };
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
