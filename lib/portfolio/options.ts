// What a user may ask of a portfolio.
import * as v from 'valibot';
import { TdccError } from '../base/errors';
import {
  checked,
  eachItem,
  fields,
  finite,
  finiteNumbers,
  flag,
  isList,
  nonNegative,
  numbersWhere,
  numberWhere,
  positive,
  text,
} from '../base/options';
import { filled } from '../linalg/vectors';

interface Range {
  min?: number;
  max?: number;
}

/** Limits the summed weights of one label of a mode, or with no `label` those of each. Either is a name or an index. */
export interface ModeGroup extends Range {
  mode: string | number;
  label?: string | number;
}

/** Limits the summed weights of some entries, given by name or index. `name` is what messages call them. */
export interface ListedGroup extends Range {
  entries: readonly (string | number)[];
  name?: string;
}

export type Group = ModeGroup | ListedGroup;

/** Weights, limits and turnover are fractions of the portfolio. */
export interface PortfolioOptions {
  /** The same as a `minWeight` of 0. With both, the higher counts. */
  longOnly?: boolean;
  /** One number, or one for each entry. */
  minWeight?: number | ArrayLike<number>;
  maxWeight?: number | ArrayLike<number>;
  groups?: readonly Group[];
  /** Limits Σ|w|. */
  maxLeverage?: number;
  /** The weights now, one for each entry. Those that are not `tradable` are kept. */
  holdings?: ArrayLike<number>;
  /** Limits Σ|w − holdings|, which counts both purchases and sales. */
  maxTurnover?: number;
  /** In the unit of the returns: for one period in a rule, and for a year in a backtest. Default 0. */
  riskFree?: number;
}

export interface UtilityOptions extends PortfolioOptions {
  /** For returns as decimals, whatever the forecast's unit. Usual values are 2 to 10. */
  riskAversion: number;
  /** The cost of trading, in basis points of the amount traded. */
  costBps?: number;
  /** For how many periods the portfolio will be held. It multiplies μ and Σ. Default 1. */
  holdingPeriod?: number;
}

export interface RiskParityOptions extends Pick<PortfolioOptions, 'holdings'> {
  /** Each entry's share of the variance, in any scale. By default all are equal. */
  budgets?: ArrayLike<number>;
}

const isNumber = (value: unknown): boolean => typeof value === 'number' && !Number.isNaN(value);
const bound = v.pipe(
  checked<number | ArrayLike<number>>(
    'a number, or an array of one for each entry',
    (value) => isList(value) || isNumber(value),
  ),
  eachItem('an array of numbers', isNumber),
);
const anyNumber = checked<number>('a number', isNumber);
const isReference = (value: unknown): boolean => typeof value === 'string' || Number.isInteger(value);
const reference = checked<string | number>('a name or an index', isReference);

const group = fields({
  mode: v.optional(reference),
  label: v.optional(reference),
  entries: v.optional(
    v.pipe(
      checked<ArrayLike<string | number>>(
        'an array of names or indices that is not empty',
        (value) => isList(value) && value.length > 0,
      ),
      eachItem('an array of names or indices', isReference),
    ),
  ),
  name: v.optional(text),
  min: v.optional(anyNumber),
  max: v.optional(anyNumber),
});

const groupsOption = v.array(group, 'an array');

/** @internal */
export const portfolioFields = {
  longOnly: v.optional(flag),
  minWeight: v.optional(bound),
  maxWeight: v.optional(bound),
  groups: v.optional(groupsOption),
  maxLeverage: v.optional(anyNumber),
  holdings: v.optional(finiteNumbers),
  maxTurnover: v.optional(numberWhere('a number of at least 0', (x) => x >= 0)),
  riskFree: v.optional(finite),
};

/** @internal */
export const ruleFields = {
  riskAversion: v.optional(positive),
  costBps: v.optional(nonNegative),
  holdingPeriod: v.optional(positive),
  budgets: v.optional(numbersWhere('an array of numbers of at least 0', (x) => x >= 0 && x < Infinity)),
};

/**
 * The options of any rule, once their types are checked.
 * @internal
 */
export type RuleOptions = v.InferOutput<
  v.ObjectSchema<typeof portfolioFields & typeof ruleFields, undefined>
>;

/** @internal */
export function perEntry(given: number | ArrayLike<number>, size: number, name: string): Float64Array {
  if (typeof given === 'number') return filled(size, given);
  if (given.length === size) return Float64Array.from(given);
  throw new TdccError(
    'SHAPE_MISMATCH',
    `${name} has ${given.length} values. Give one for each of the ${size} entries.`,
  );
}
