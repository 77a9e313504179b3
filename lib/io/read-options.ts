import * as v from 'valibot';
import { checked, fields, flag, integer, listOfAtLeastOne, oneOf, text } from '../base/options';
import { isoDate } from '../series/calendar';
import type { Mode } from '../series/layout';
import { shapeOption } from '../series/shape';
import { MISSING_POLICIES, type MissingPolicy, type Origin } from '../series/source';
import { modesOption } from '../series/tensor-series';
import { type Unit, UNITS } from '../series/unit';

export type DateOrder = 'day-first' | 'month-first' | 'year-first';
export const DATE_ORDERS: readonly DateOrder[] = ['day-first', 'month-first', 'year-first'];

/** Each is inferred if absent. */
export interface TextOptions {
  /** A label that `TextDecoder` knows, such as `gbk` or `shift_jis`. */
  encoding?: string;
  /** One character. A space means any run of spaces. */
  delimiter?: string;
  decimal?: '.' | ',';
  dateOrder?: DateOrder;
}

export interface ReadOptions extends TextOptions {
  /** By default from the column names. With several files: of one file, or of all with the files first. */
  shape?: readonly number[];
  /** With `shape`: `column-major` if the first mode moves fastest along the columns. */
  order?: 'row-major' | 'column-major';
  /** Names, or names and labels, in place of those inferred. */
  modes?: readonly (string | Partial<Mode>)[];
  /** Whether the file holds prices. Inferred if absent. */
  prices?: boolean;
  /** Turn prices into log returns, and not simple ones. For a file of returns: declare that they are log returns. */
  logReturns?: boolean;
  unit?: Unit;
  /** Default `error`. */
  missing?: MissingPolicy;
  /** ISO dates, both included. "2020" and "2020-06" stand for the whole period. */
  from?: string;
  to?: string;
  /** In a file with several tables: its number from 1, or part of its title. Default the first. */
  table?: number | string;
  /** Where each asset has several fields (open, close, …): the one to take. */
  column?: string;
  /** In a long file: the columns that say which asset a row belongs to. */
  keys?: readonly string[];
  /** Keep only these assets, in this order. */
  entries?: readonly string[];
  /**
   * For `tdcc update`: the model that the file continues. Dates before its last, and assets that it lacks, are
   * left out, and what the file does not settle is read as the model's own file was.
   * @internal
   */
  continuing?: { names: readonly string[]; lastDate: string | null; unit: Unit; origin?: Origin };
  /**
   * Whether the numbers need be neither returns nor prices, so that no column is judged by them.
   * @internal
   */
  anyNumbers?: boolean;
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
export const readOptions = fields({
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
});

/** @internal */
export const textOptions = fields(textFields);
