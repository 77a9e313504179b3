// What is held now, from a table of weights or of amounts of money.
import { listOf, quote, TdccError } from '../base/errors';
import { sum, sumOfMagnitudes } from '../linalg/vectors';
import { NEARLY_WHOLE } from '../portfolio/mandate';
import { stockFinder } from '../series/characteristics';
import { type EntryColumn, readEntryTable } from './entry-table';
import type { TextOptions } from './read-options';

/** Whether the holdings must be about a whole portfolio, to trade from, or may have any sum, to be measured. */
export type Sums = 'whole' | 'any';

export interface Holdings {
  /** Fractions of the portfolio. An entry with no row has 0. */
  readonly weights: Float64Array;
  /** The money that a weight of 1 stands for, if the table gave amounts. */
  readonly worth: number | null;
  /** How the numbers were read, in words. */
  readonly reading: string;
}

// A broker's export has many columns of numbers, so only these headings pick one. "Gain %" and "Unit value" must not.
const WEIGHT = /^((current|portfolio)[\W_]*)?(weights?|allocation)([\W_]|$)|^%\W*(of\b|$)/i;
const AMOUNT =
  /^((current|market|mkt|position|total)[\W_]*)?(amount|value|val|worth|notional)\W*(\(.*\)|[a-z]{3})?$/i;
const COUNT = /shares|quantity|qty|units|lots/i;
const BASIS_POINTS = /(?<![a-z])(bps?|basis points)(?![a-z])/i;
const CURRENCY = /(?<![a-z])(USD|EUR|GBP|JPY|CHF|CAD|AUD|CNY|HKD|SEK|NOK|DKK|INR|KRW|SGD|BRL)(?![a-z])/i;
const CASH = 'Cash';
// No portfolio's fractions sum to more, and none's percentages or money to less.
const LARGEST_FRACTIONS = 2;
// Of Σ|w|. Beyond it the sum of a long-short book says nothing of its capital, and weights are no fractions.
const LARGEST_LEVERAGE = 10;

/** S is also a size, beside M. */
function callsSomeShort(words: readonly string[]): boolean {
  const has = (...some: string[]): boolean => words.some((word) => some.includes(word.toLowerCase()));
  return has('short', 'sell') || (has('s') && has('l', 'b') && !has('m'));
}

/** Null unless the table has a column that counts shares. A row named Cash is money. */
export async function readShares(
  path: string,
  names: readonly string[],
  options: TextOptions,
): Promise<{ shares: Float64Array; cash: number | null } | null> {
  const rows = stockFinder(names)(CASH) === undefined ? [...names, CASH] : names;
  const read = (headings: RegExp[]): Promise<EntryColumn> =>
    readEntryTable(path, rows, { ...options, headings, example: 'shares', blanksAllowed: true });
  const { heading, values } = await read([COUNT, WEIGHT, AMOUNT]);
  if (!COUNT.test(heading)) return null;
  // Where there is a column of money too, the cash stands in that.
  const money = await read([AMOUNT, COUNT]);
  const cash = [money.values, values].map((own) => own.at(names.length) ?? NaN).find(Number.isFinite);
  return { shares: values.slice(0, names.length).map((count) => count || 0), cash: cash ?? null };
}

export async function readHoldings(
  path: string,
  names: readonly string[],
  options: TextOptions,
  sums: Sums,
): Promise<Holdings> {
  const rows = stockFinder(names)(CASH) === undefined ? [...names, CASH] : names;
  const { heading, values, percent, words } = await readEntryTable(path, rows, {
    ...options,
    headings: [WEIGHT, AMOUNT],
    example: 'weight',
  });
  const total = sum(values.map((value) => value || 0));
  const gross = sumOfMagnitudes(values.slice(0, names.length).map((value) => value || 0));
  // With a row of cash, the file states its capital.
  const statesCapital = values.length > names.length && !Number.isNaN(values[names.length]) && total > 0;
  const refuse = (problem: string): never => {
    throw new TdccError(
      'AMBIGUOUS_FILE',
      `${path}: ${problem}. Give fractions of the portfolio under the heading weight, or money under amount.`,
    );
  };
  const read = (whole: number, kind: string, worth: number | null = null): Holdings => ({
    weights: values.slice(0, names.length).map((value) => (value || 0) / whole),
    worth,
    reading: `as ${kind}${heading && `, from the column ${quote(heading)}`}`,
  });
  if (COUNT.test(heading))
    refuse(
      `${quote(heading)} counts shares, whose prices are not known. tdcc weights takes shares with --worth, --share-prices or --orders-out`,
    );
  if (callsSomeShort(words) && !values.some((value) => value < 0))
    refuse('Some holdings are marked as short or sold, but none is negative. Give those a minus sign');

  const isNear = (whole: number): boolean => Math.abs(total / whole - 1) <= NEARLY_WHOLE;
  const isWeight = WEIGHT.test(heading);
  if (percent) return read(100, 'percent');
  if (BASIS_POINTS.test(heading)) return read(10_000, 'basis points');
  const isAmount = AMOUNT.test(heading);
  const currencies = [...new Set(words.filter((word) => word.length === 3 && CURRENCY.test(word)))];
  if (isAmount && currencies.length > 1 && !CURRENCY.test(heading))
    refuse(
      `The amounts may be in ${listOf(currencies)}. Convert them to one currency, and name it, as in "amount (USD)"`,
    );
  if (isAmount && sums === 'any' && !statesCapital && gross > LARGEST_LEVERAGE * Math.max(0, total))
    return read(
      gross,
      'amounts of money that net to little or less, so weights are of their gross value',
      gross,
    );
  if (isAmount && total > (sums === 'any' ? 0 : LARGEST_FRACTIONS))
    return read(total, 'amounts of money', total);
  if (isNear(1)) return read(1, 'fractions');
  if (gross <= LARGEST_LEVERAGE && (sums === 'any' || (isWeight && Math.abs(total) <= LARGEST_FRACTIONS))) {
    const doubt = ` (they come to ${Math.round(100 * total)}% of the portfolio; if they are in percent, say so in the heading)`;
    return read(1, `fractions${Math.abs(total) > LARGEST_FRACTIONS ? doubt : ''}`);
  }
  const mayBePercent =
    sums === 'any' ? gross <= 100 * LARGEST_LEVERAGE : total > 10 && total <= 100 * LARGEST_FRACTIONS;
  if (isNear(100) || (isWeight && mayBePercent)) return read(100, 'percent');
  return refuse(`The numbers sum to ${Number(total.toPrecision(6))}, and not to 1 or 100`);
}
