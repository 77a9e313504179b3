// A user's own expected returns, matched to a fund's assets, dates and unit.
import { counted, listOf, quote, TdccError, type Warning } from '../base/errors';
import { rootMeanSquare, scaled } from '../linalg/vectors';
import { type Spacing, spacingWarnings } from '../model/updating/date-spacing';
import type { Rule } from '../portfolio/goal';
import { RULE_KINDS } from '../portfolio/rules/table';
import { type Calendar, firstWhere } from '../series/as-of';
import { AssetReader } from '../series/by-asset';
import { compareDates, timeOf } from '../series/calendar';
import { makeLayout } from '../series/layout';
import { placesByName } from '../series/names';
import { SIGNAL } from '../series/roles';
import { rowOf } from '../series/shape';
import { dateName, TensorSeries } from '../series/tensor-series';
import { tableOf, type Timeline, timelineFrom } from '../series/timeline';
import { wholeIn } from '../series/unit';
import type { Fund } from './fund';
import { isTradableOn } from './known';
import type { MarketData } from './market';

/** What expected returns are read for. */
export interface ExpectedUse {
  readonly reader: AssetReader;
  readonly market: MarketData;
  /** The rows of the series at which the fund trades. */
  readonly rows: readonly number[];
  /** The root mean square of one period's returns. */
  readonly usualReturn: () => number;
  /** For the period after the series: how many periods ahead the forecast is. Default 1. */
  readonly horizon?: number;
  /** For the period after the series: how its dates are spaced. */
  readonly spacing?: Spacing;
}

// No forecast of returns varies this many times more than the returns do.
const IMPLAUSIBLE_SIZE = 5;
// Even a perfect forecast is no larger than the returns. An annual one, or percent for decimals, is several times that.
const LARGEST_SIZE = 1.25;

/** Each asset's column in `expected`, or −1. Expected returns with no names of their own are in the series' order. */
function columnsOf(expected: TensorSeries, names: readonly string[]): Int32Array {
  const places = placesByName(expected.names, names);
  const isUnnamed = makeLayout(expected.shape).names.every((name, i) => name === expected.names[i]);
  return places.includes(-1) && isUnnamed && expected.names.length === names.length
    ? places.map((_, i) => i)
    : places;
}

/** The row of `expected` for a period after the series: the first that is dated after its end, or a later one. */
function nextRowOf(
  expected: TensorSeries,
  { reader, horizon = 1, spacing }: ExpectedUse,
  calendar: Calendar,
): number {
  const lastDate = calendar.dates?.at(-1);
  const first =
    lastDate === undefined || expected.dates === undefined
      ? calendar.firstRow
      : firstWhere(expected.length, (t) => compareDates(expected.dates?.[t] ?? '', lastDate) > 0);
  // Without dates, the rows can only be counted along those of the series.
  const isCounted = lastDate === undefined || expected.dates === undefined;
  const row = first + horizon - 1;
  if (row >= expected.length || (isCounted && calendar.firstRow <= 1))
    throw new TdccError(
      'INVALID_DATE',
      `expectedReturns has no row for ${horizon === 1 ? 'the period' : `period ${horizon}`} after ${lastDate ?? 'the last'}. Add it, or give one expected return for each asset.`,
    );
  if (spacingWarnings(spacing, lastDate ?? null, expected.dates?.slice(first, row + 1)).length > 0) {
    const message = `The rows of expectedReturns do not follow on from ${lastDate}, the last date of the returns. Bring the returns up to date, or check its dates.`;
    reader.warnings.push({ code: 'DATE_SPACING', message });
  }
  const date = expected.dates?.[row];
  if (date !== undefined)
    reader.dated.push({ subject: 'expectedReturns', rowDates: [date], starts: [calendar.firstRow] });
  return row;
}

/** Gives the function from a row of the series to its row in `expected`. One row with no date serves for all. */
function rowFinder(expected: TensorSeries, use: ExpectedUse): (row: number) => number {
  const { calendar } = use.reader.assets;
  if (calendar === undefined || (expected.length === 1 && !expected.dates)) return () => 0;
  if (calendar.isNext) return () => nextRowOf(expected, use, calendar);
  const { dates } = calendar;
  if (!dates || !expected.dates) {
    const length = use.market.values.length / use.market.width;
    if (expected.length === length) return (row) => row;
    throw new TdccError(
      'SHAPE_MISMATCH',
      `expectedReturns has ${counted(expected.length, 'row')}, and the series ${length}. Give both their dates, or the same rows.`,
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
 * The factor that brings expected returns to the market's unit. They are small in any unit, so a guess at their unit
 * means nothing, and that of the series is taken.
 */
function scaleOf(expected: TensorSeries, { market: { unit }, usualReturn }: ExpectedUse): number {
  if (!expected.unitGuessed) return wholeIn(unit) / wholeIn(expected.unit);
  if (!(rootMeanSquare(expected.values) > IMPLAUSIBLE_SIZE * usualReturn())) return 1;
  throw new TdccError(
    'INVALID_INPUT',
    `expectedReturns are far larger than the returns (${unit}). Give them for one period, and state their unit if it is another.`,
  );
}

/** The rows of a series of expected returns, each on its own date. An asset needs a value only where it can be traded. */
function ofSeries(expected: TensorSeries, scale: number, fund: Fund, use: ExpectedUse): Timeline {
  if (expected.source?.prices)
    throw new TdccError(
      'LOOKS_LIKE_PRICES',
      'expectedReturns was read as prices, as slow positive numbers may be. Read it with prices: false.',
    );
  const { reader, market, rows } = use;
  const { names = [], calendar } = reader.assets;
  const columns = columnsOf(expected, names);
  const rowFor = rowFinder(expected, use);
  return timelineFrom(rows, market.width, (k) => {
    const given = rowOf(expected.values, rowFor(rows[k]), expected.names.length);
    const values = Float64Array.from(columns, (column) => (column < 0 ? NaN : scale * given[column]));
    const lacking = [...values.keys()].filter(
      (i) => !Number.isFinite(values[i]) && isTradableOn(fund, market, rows[k], i),
    );
    if (lacking.length === 0) return values.map((value) => (Number.isFinite(value) ? value : 0));
    const absent = lacking.filter((i) => columns[i] < 0);
    const listed = listOf((absent.length > 0 ? absent : lacking).map((i) => quote(names[i])));
    if (absent.length > 0)
      throw new TdccError(
        'SHAPE_MISMATCH',
        `expectedReturns lacks ${listed}. Give it each asset that can be traded, under the same name.`,
      );
    const when = calendar?.isNext ? ' in the next period' : ` on ${dateName(calendar?.dates, rows[k])}`;
    throw new TdccError(
      'MISSING_VALUES',
      `expectedReturns has no value for ${listed}${when}, which can be traded then. Fill it in.`,
    );
  });
}

function sizeWarnings(rule: Rule, means: Float64Array, { usualReturn }: ExpectedUse): Warning[] {
  if (!RULE_KINDS[rule].usesMean) {
    const message = `expectedReturns change no weight under ${rule}. To use them, set rule (--rule), as to max-utility.`;
    return [{ code: 'OPTION_UNUSED', message }];
  }
  const size = rootMeanSquare(means) / usualReturn();
  if (!(size > LARGEST_SIZE)) return [];
  const message = `expectedReturns are ${Number(size.toPrecision(2))} times as large as a period's returns themselves. Check that they are for one period and not a year, and in the returns' unit.`;
  return [{ code: 'IMPLAUSIBLE_MEAN', message }];
}

/** The fund with the checked expected returns, unless none were given or its rule has no use for them. */
export function withExpectedReturns(fund: Fund, given: unknown, use: ExpectedUse): Fund {
  if (given === undefined) return fund;
  const { rule } = fund.goal;
  const { usesMean } = RULE_KINDS[rule];
  const { reader } = use;
  if (given instanceof TensorSeries) {
    const scale = scaleOf(given, use);
    reader.warnings.push(...sizeWarnings(rule, scaled(given.values, scale), use));
    return usesMean ? { ...fund, expectedReturns: ofSeries(given, scale, fund, use) } : fund;
  }
  const expectedReturns = reader.values(given, 'expectedReturns', SIGNAL);
  reader.warnings.push(...sizeWarnings(rule, tableOf(expectedReturns).filter(Boolean), use));
  return usesMean ? { ...fund, expectedReturns } : fund;
}
