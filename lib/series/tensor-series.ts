import * as v from 'valibot';
import { counted, expected, quote, TdccError, type Warning } from '../base/errors';
import { fields, flag, oneOf, parseOptions, text, texts } from '../base/options';
import { owned } from '../linalg/allocate';
import { checkRising, isoDate } from './calendar';
import { dimensionsOf, flatten, type Nested } from './flatten';
import { type Layout, layoutOf, makeLayout, type Mode } from './layout';
import {
  checkSize,
  columnMajorOrder,
  entryCount,
  formatShape,
  invertOrder,
  pickColumns,
  sameShape,
  type Shape,
  shapeOption,
} from './shape';
import type { Source } from './source';
import { guessUnit, type Unit, UNITS } from './unit';

/** A series as plain data, which can go to another thread. */
export interface SeriesData extends Layout {
  /** The returns, as periods × assets. */
  readonly values: Float64Array;
  /** Each period's ISO date, oldest first, or undefined if the series has no dates. */
  readonly dates: readonly string[] | undefined;
  /** The unit of the returns. */
  readonly unit: Unit;
  /** Whether NaN is a missing return, and not a fault. */
  readonly keepsMissing?: boolean;
  /** Whether the values are log returns, and not simple ones. */
  readonly logReturns?: boolean;
  /** Whether the unit was guessed from the size of the values. */
  readonly unitGuessed?: boolean;
}

/** The options of `withPrices`, for a series with a base currency. */
export interface MorePricesOptions {
  /** The currencies of new assets, by name. */
  currencies?: Readonly<Record<string, string>>;
  /** Rates to add or correct, as `[{ date, values }]`. */
  exchangeRates?: readonly { readonly date: string; readonly values: Readonly<Record<string, number>> }[];
}

/**
 * The prices that a series was made from.
 * @internal
 */
export interface PriceHistory {
  /** The prices that give the returns of these dates. */
  within(from: string, to: string): PriceHistory;
  withRecords(records: unknown, options: unknown): TensorSeries;
  /** The series with one more asset for the cash in each of these currencies. */
  withCash(codes: readonly string[]): TensorSeries;
}

// These are kept beside the series, so that it stays plain data to those who compare, copy or print it.
const priceHistories = new WeakMap<TensorSeries, PriceHistory>();

/** @internal */
export function priceHistoryOf(series: TensorSeries): PriceHistory {
  const history = priceHistories.get(series);
  if (history) return history;
  throw new TdccError(
    'INVALID_INPUT',
    'This series has only returns. To add prices, make it with priceSeries, or with readReturns from a file of prices.',
  );
}

/**
 * Returns over time, with a tensor of assets for each period. `tensorSeries`, `readReturns` and `simulate` make one.
 */
export class TensorSeries implements SeriesData {
  /** The size of each mode. The product of the sizes is the number of assets. */
  readonly shape: Shape;
  /** The number of periods. */
  readonly length: number;
  /** The returns in the series' unit, as periods × assets, with the last mode moving fastest. */
  readonly values: Float64Array;
  /** Each period's ISO date, oldest first, or undefined if the series has no dates. */
  readonly dates: readonly string[] | undefined;
  /** Each asset's name, in the order of the values. */
  readonly names: readonly string[];
  /** Each mode's name and labels. */
  readonly modes: readonly Mode[];
  /** The unit of the returns. */
  readonly unit: Unit;
  /** Whether the series was made with `missing: 'keep'`, so that NaN is a missing return. */
  readonly keepsMissing: boolean;
  /** Whether the values are log returns, which a backtest converts for its accounts. */
  readonly logReturns: boolean;
  /** @internal */
  readonly unitGuessed: boolean;
  /** How the series was read, if it came from files or from records of prices. */
  readonly source: Source | undefined;
  /** The warnings from reading or building the series. */
  readonly warnings: readonly Warning[];

  /** @internal */
  constructor(data: SeriesData, source?: Source, warnings: readonly Warning[] = [], prices?: PriceHistory) {
    this.shape = data.shape;
    this.length = lengthOf(data);
    this.values = data.values;
    this.dates = data.dates && Object.freeze(data.dates);
    this.names = data.names;
    this.modes = data.modes;
    this.unit = data.unit;
    this.keepsMissing = data.keepsMissing ?? false;
    this.logReturns = data.logReturns ?? false;
    this.unitGuessed = data.unitGuessed ?? false;
    this.source = source;
    this.warnings = warnings;
    if (prices) priceHistories.set(this, prices);
    Object.freeze(this);
  }

  /** A copy of the rows from `start` up to, but without, `end`. A negative index counts from the end, as for arrays. */
  slice(start = 0, end: number = this.length): TensorSeries {
    const position = (index: unknown, name: string): number => {
      if (typeof index !== 'number' || Number.isNaN(index)) throw expected('a number', name, index);
      const whole = Math.trunc(index);
      return whole < 0 ? Math.max(0, this.length + whole) : Math.min(this.length, whole);
    };
    const rows = windowOf(this, position(start, 'start'), position(end, 'end'));
    const { dates = [] } = rows;
    const prices =
      dates.length > 0 ? priceHistories.get(this)?.within(dates[0], dates[dates.length - 1]) : undefined;
    return new TensorSeries({ ...rows, values: rows.values.slice() }, this.source, this.warnings, prices);
  }

  /**
   * A new series with these records of prices added or corrected, also for new assets. It takes the keys and the options
   * that this series was made with. A price of null withdraws an earlier one.
   */
  withPrices(records: readonly object[], options?: MorePricesOptions): TensorSeries {
    return priceHistoryOf(this).withRecords(records, options);
  }
}

export function lengthOf(series: SeriesData): number {
  return series.values.length / series.names.length;
}

/** Rows `start` to `end`, sharing the series' memory. */
export function windowOf(series: SeriesData, start: number, end: number): SeriesData {
  const width = series.names.length;
  const values = series.values.subarray(start * width, end * width);
  return {
    ...layoutOf(series),
    values,
    dates: series.dates?.slice(start, end),
    unit: series.unit,
    keepsMissing: series.keepsMissing,
    logReturns: series.logReturns,
    unitGuessed: series.unitGuessed,
  };
}

export function dateName(dates: readonly string[] | undefined, t: number): string {
  return dates?.[t] ?? `row ${t}`;
}

export function placeName(
  names: readonly string[],
  dates: readonly string[] | undefined,
  at: number,
): string {
  const t = Math.floor(at / names.length);
  return `asset ${quote(names[at % names.length])} ${dates ? `on ${dates[t]} (row ${t})` : `in row ${t}`}`;
}

export function checkSeries(series: unknown, name = 'series'): asserts series is TensorSeries {
  if (!(series instanceof TensorSeries)) {
    throw expected(
      'a TensorSeries, from tensorSeries() or an awaited readReturns(),',
      name,
      series,
      'INVALID_INPUT',
    );
  }
  if (series.values.length !== series.length * series.names.length) {
    throw new TdccError(
      'INVALID_INPUT',
      `The values of ${name} were transferred away. Make the series again.`,
    );
  }
}

/** The options of `tensorSeries`. */
export interface SeriesOptions {
  /** The size of each mode. By default it comes from the modes' labels, or else from the nesting of the values. */
  shape?: readonly number[];
  /** Each period's ISO date, oldest first. By default the series has no dates. */
  dates?: readonly string[];
  /** Each mode's name, or its name and labels. The default names are mode1, mode2 and so on. */
  modes?: readonly (string | Partial<Mode>)[];
  /** Each asset's name, in the order of the values. By default the modes' labels are joined by "_". */
  names?: readonly string[];
  /** The unit of the returns. By default it is inferred from their size. */
  unit?: Unit;
  /** Whether the values are log returns. Default false. */
  logReturns?: boolean;
  /**
   * The order within a flat row. Default `row-major`. With `column-major` the first mode moves fastest, as in R and
   * MATLAB.
   */
  order?: 'row-major' | 'column-major';
  /** Whether NaN and null are refused (`error`, the default), or are missing returns (`keep`). */
  missing?: 'error' | 'keep';
}

/** @internal */
export const modesOption = v.array(
  v.pipe(
    v.unknown(),
    v.transform((mode) => (typeof mode === 'string' ? { name: mode } : mode)),
    fields({ name: v.optional(text), labels: v.optional(texts) }),
  ),
  'an array',
);

const seriesOptions = fields({
  shape: v.optional(shapeOption),
  dates: v.optional(v.array(isoDate, 'an array of ISO dates')),
  modes: v.optional(modesOption),
  names: v.optional(texts),
  unit: v.optional(oneOf(UNITS)),
  logReturns: v.optional(flag),
  order: v.optional(oneOf(['row-major', 'column-major']), 'row-major'),
  missing: v.optional(oneOf(['error', 'keep']), 'error'),
});

function shapeFromLabels(modes: readonly Partial<Mode>[] | undefined): Shape | undefined {
  const sizes = modes?.map((mode) => mode.labels?.length ?? 0);
  return sizes?.length && !sizes.includes(0) ? sizes : undefined;
}

/** The number of periods, where values of these dimensions can be read with this shape. */
function dateCount(dimensions: readonly number[], shape: Shape): number {
  const entries = entryCount(shape);
  const [count, ...inner] = dimensions;
  if (inner.length === 0 && count % entries === 0) return count / entries;
  if (sameShape(inner, shape) || sameShape(inner, [entries])) return count;
  const held =
    inner.length === 0
      ? `${counted(count, 'value')} do not fill whole periods`
      : `each row has ${formatShape(inner)} values`;
  throw new TdccError(
    'SHAPE_MISMATCH',
    `The shape ${formatShape(shape)} has ${entries} assets, but ${held}. Correct the shape.`,
  );
}

/** Makes a series from a copy of `values`: a Float64Array, flat rows, or nested arrays with periods outermost. */
export function tensorSeries(values: Nested, options?: SeriesOptions): TensorSeries {
  const { dates, modes, names, unit, logReturns, order, missing, ...given } = parseOptions(
    seriesOptions,
    options,
  );
  const keepsMissing = missing === 'keep';
  const dimensions = dimensionsOf(values, 'values');
  if (dimensions.includes(0))
    throw new TdccError('TOO_FEW_DATES', 'values is empty. Give a row for each period.');
  const flat = dimensions.length === 1;
  const shape =
    given.shape ??
    shapeFromLabels(modes) ??
    (flat
      ? [names?.length || Math.ceil(dimensions[0] / (dates?.length || dimensions[0]))]
      : dimensions.slice(1));
  const length = dateCount(dimensions, shape);
  checkSize(shape, length, 'The series');
  if (dates !== undefined && dates.length !== length) {
    throw new TdccError(
      'SHAPE_MISMATCH',
      `There are ${dates.length} dates for ${length} rows. Give one date a row.`,
    );
  }
  if (dates !== undefined) checkRising(dates);
  if (order === 'column-major' && dimensions.length > 2) {
    throw new TdccError(
      'INVALID_OPTION',
      'Nested arrays carry their own order. Leave out order, or give flat rows.',
    );
  }

  const columns = order === 'column-major' ? columnMajorOrder(shape) : null;
  const asGiven = makeLayout(shape, modes, names);
  const layout =
    columns && names
      ? makeLayout(
          shape,
          modes,
          Array.from(columns, (i) => names[i]),
        )
      : asGiven;
  const columnNames = columns ? Array.from(invertOrder(columns), (i) => layout.names[i]) : layout.names;
  const numbers = pickColumns(
    flatten(values, dimensions, 'values', (at) => placeName(columnNames, dates, at), { keepsMissing }),
    columns,
  );
  const guess = unit ? { unit, warnings: [] } : guessUnit(numbers, layout.names.length, dates);
  return new TensorSeries(
    {
      ...layout,
      values: owned(numbers),
      keepsMissing,
      dates,
      unit: guess.unit,
      unitGuessed: !unit,
      logReturns,
    },
    undefined,
    guess.warnings,
  );
}
