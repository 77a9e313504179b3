// A user's own expected returns, matched to a backtest's assets, dates and unit.
import { counted, listOf, quote, TdccError } from '../base/errors';
import { rootMeanSquare, scaled } from '../linalg/vectors';
import { type Rule, usesMean } from '../portfolio/goal';
import { ownMeanWarnings } from '../portfolio/own-mean';
import { type AssetReader, SCORES } from '../series/by-asset';
import { timeOf } from '../series/calendar';
import { makeLayout, orderByName } from '../series/layout';
import { pickColumns, rowOf } from '../series/shape';
import { placeName, TensorSeries } from '../series/tensor-series';
import { isTimeline, timelineFrom, type Values } from '../series/timeline';
import { type Unit, wholeIn } from '../series/unit';

// No forecast of returns varies this many times more than the returns do.
const IMPLAUSIBLE_SIZE = 5;

function columnsOf(expected: TensorSeries, series: TensorSeries): Int32Array | null {
  const order = orderByName(expected.names, series.names);
  // Expected returns with no names of their own are in the order of the series.
  const unnamed = makeLayout(expected.shape).names.every((name, i) => name === expected.names[i]);
  if (order !== null || (unnamed && expected.names.length === series.names.length)) return order;
  const there = new Set(expected.names);
  throw new TdccError(
    'SHAPE_MISMATCH',
    `expectedReturns lacks ${listOf(series.names.filter((name) => !there.has(name)).map(quote))}. Give it a column for each asset, under the same name.`,
  );
}

/** Gives the function from a row of the series to its row in `expected`. */
function rowFinder(expected: TensorSeries, series: TensorSeries): (row: number) => number {
  const { dates } = series;
  if (!dates || !expected.dates) {
    if (expected.length === series.length) return (row) => row;
    throw new TdccError(
      'SHAPE_MISMATCH',
      `expectedReturns has ${counted(expected.length, 'row')}, and the series ${series.length}. Give both their dates, or the same rows.`,
    );
  }
  const rows = new Map(expected.dates.map((date, row) => [timeOf(date), row]));
  return (row) => {
    const found = rows.get(timeOf(dates[row]));
    if (found !== undefined) return found;
    throw new TdccError(
      'INVALID_DATE',
      `expectedReturns has no row for ${dates[row]}, on which the backtest trades. Give one for each such date, made from what was known before it.`,
    );
  };
}

/**
 * The factor that brings expected returns to `unit`. They are small in any unit, so a guess at their unit means
 * nothing, and that of the series is taken.
 */
function scaleOf(expected: TensorSeries, series: TensorSeries, unit: Unit): number {
  if (!expected.unitGuessed) return wholeIn(unit) / wholeIn(expected.unit);
  if (!(rootMeanSquare(expected.values) > IMPLAUSIBLE_SIZE * rootMeanSquare(series.values))) return 1;
  throw new TdccError(
    'INVALID_INPUT',
    `expectedReturns are far larger than the returns (${unit}). Give them for one period, and state their unit if it is another.`,
  );
}

/** The expected returns for each of the series' `rows`. An asset needs a value only where it `isTradable`. */
function expectedRows(
  expected: TensorSeries,
  series: TensorSeries,
  {
    rows,
    unit,
    isTradable,
  }: { rows: readonly number[]; unit: Unit; isTradable: (row: number, asset: number) => boolean },
): Float64Array {
  if (expected.source?.prices) {
    throw new TdccError(
      'LOOKS_LIKE_PRICES',
      'expectedReturns was read as prices, as slow positive numbers may be. Read it with prices: false.',
    );
  }
  const [order, rowFor, scale] = [
    columnsOf(expected, series),
    rowFinder(expected, series),
    scaleOf(expected, series, unit),
  ];
  const width = series.names.length;
  const table = new Float64Array(rows.length * width);
  rows.forEach((row, k) => {
    const values = pickColumns(
      rowOf(expected.values, rowFor(row), expected.names.length),
      order,
      expected.names.length,
    );
    values.forEach((value, asset) => {
      if (Number.isFinite(value)) table[k * width + asset] = scale * value;
      else if (isTradable(row, asset))
        throw new TdccError(
          'MISSING_VALUES',
          `expectedReturns has no value for ${placeName(series.names, series.dates, row * width + asset)}, which can be traded then. Fill it in.`,
        );
    });
  });
  return table;
}

/**
 * The checked expected returns, or null where none were given or the rule has no use for them. `rows` are the rows of
 * the series at which the backtest rebalances.
 */
export function expectedReturnsFrom(
  given: unknown,
  series: TensorSeries,
  reader: AssetReader,
  use: {
    rule: Rule;
    rows: readonly number[];
    unit: Unit;
    isTradable: (row: number, asset: number) => boolean;
  },
): Values | null {
  if (given === undefined) return null;
  const { rule, rows, unit } = use;
  const warnOf = (means: Float64Array): void =>
    void reader.warnings.push(...ownMeanWarnings(rule, means, rootMeanSquare(series.values)));
  if (!(given instanceof TensorSeries)) {
    const values = reader.values(given, 'expectedReturns', SCORES);
    warnOf((isTimeline(values) ? values.table : values).filter(Boolean));
    return usesMean(rule) ? values : null;
  }
  warnOf(scaled(given.values, scaleOf(given, series, unit)));
  if (!usesMean(rule)) return null;
  const [table, width] = [expectedRows(given, series, use), series.names.length];
  return timelineFrom(rows, width, (k) => rowOf(table, k, width));
}
