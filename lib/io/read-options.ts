import * as v from 'valibot';
import { checked, fields, flag, integer, listOfAtLeastOne, oneOf, parseOptions, text } from '../base/options';
import { isoDate } from '../series/calendar';
import type { Mode } from '../series/layout';
import { shapeOption } from '../series/shape';
import { MISSING_POLICIES, type MissingPolicy, type Origin } from '../series/source';
import { modesOption } from '../series/tensor-series';
import { type Unit, UNITS } from '../series/unit';
import { currencyFields, type CurrencyOptions } from './currency-options';

/** The order of the three numbers in a date such as 03/04/05. */
export type DateOrder = 'day-first' | 'month-first' | 'year-first';
export const DATE_ORDERS: readonly DateOrder[] = ['day-first', 'month-first', 'year-first'];

/** How a file's text is written. Each setting is inferred if it is absent. */
export interface TextOptions {
  /** The text's encoding, by its name in `TextDecoder` or in Python, such as `gbk` or `cp949`. */
  encoding?: string;
  /** The one character between cells. A space means any run of spaces. */
  delimiter?: string;
  /** The decimal mark. */
  decimal?: '.' | ',';
  /** The order of day, month and year in dates that are written as three numbers. */
  dateOrder?: DateOrder;
}

/** The options of `readReturns`. */
export interface ReadOptions extends TextOptions, CurrencyOptions {
  /**
   * The tensor's shape, by default from the column names. With several files it is one file's, or that of all with the
   * files first.
   */
  shape?: readonly number[];
  /** The order in which the columns fill `shape`. It is `column-major` if the first mode moves fastest. */
  order?: 'row-major' | 'column-major';
  /** The modes' names, or their names and labels, in place of those that are inferred. */
  modes?: readonly (string | Partial<Mode>)[];
  /** Whether the file holds prices. By default this is inferred. */
  prices?: boolean;
  /** Whether the returns are logarithmic. Prices then become log returns, and a file of returns is taken to hold them. */
  logReturns?: boolean;
  /** The unit of the returns. By default it is inferred, and prices give decimals. */
  unit?: Unit;
  /** The treatment of missing values. The default is `error`. */
  missing?: MissingPolicy;
  /** The first date to keep, as an ISO date. "2020" and "2020-06" run from the start of that period. */
  from?: string;
  /** The last date to keep, as an ISO date. "2020" and "2020-06" run to the end of that period. */
  to?: string;
  /** The table to read from a file with several: its number from 1, or part of its title. The default is the first. */
  table?: number | string;
  /** The field to take, where each asset has several (open, close, …). */
  column?: string;
  /** The columns of a long file that say which asset a row belongs to. */
  keys?: readonly string[];
  /** The names of the only assets to keep, in the order that they are to have. */
  entries?: readonly string[];
  /**
   * For `tdcc update`: the model that the file continues. Dates before `lastDate`, and assets that it lacks, are
   * left out, and what the file does not settle is read as the model's own file was.
   * @internal
   */
  continuing?: { names: readonly string[]; lastDate: string | null; unit: Unit; origin?: Origin };
  /**
   * Whether the numbers need be neither returns nor prices, so that no column is judged by them.
   * @internal
   */
  anyNumbers?: boolean;
  /**
   * The words after the path's #, which name a table or a column.
   * @internal
   */
  choices?: readonly string[];
}

/** @internal */
export const textFields = {
  encoding: v.optional(text),
  delimiter: v.optional(
    checked<string>(
      'one character such as ";"',
      (value) => typeof value === 'string' && /^[\t !#-/:-@[-`{-~]$/.test(value),
    ),
  ),
  decimal: v.optional(oneOf(['.', ','])),
  dateOrder: v.optional(oneOf(DATE_ORDERS)),
};

/** @internal */
export const readFields = {
  shape: v.optional(shapeOption),
  order: v.optional(oneOf(['row-major', 'column-major'])),
  modes: v.optional(modesOption),
  prices: v.optional(flag),
  logReturns: v.optional(flag),
  unit: v.optional(oneOf(UNITS)),
  missing: v.optional(oneOf(MISSING_POLICIES)),
  from: v.optional(isoDate),
  to: v.optional(isoDate),
  table: v.optional(v.union([integer(1), text], 'a number from 1, or part of a title,')),
  column: v.optional(text),
  keys: v.optional(listOfAtLeastOne(text)),
  entries: v.optional(listOfAtLeastOne(text)),
  ...textFields,
  ...currencyFields,
};

/** @internal */
export const readOptions = fields(readFields);

/** @internal */
export const textOptions = fields(textFields);

/**
 * The options for text alone, checked.
 * @internal
 */
export function textOptionsIn({ encoding, delimiter, decimal, dateOrder }: TextOptions): TextOptions {
  return parseOptions(textOptions, { encoding, delimiter, decimal, dateOrder });
}
