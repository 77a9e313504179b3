// What is held now, from a table of weights or of amounts of money.
import { quote, TdccError } from '../base/errors';
import { sum } from '../linalg/vectors';
import { NEARLY_WHOLE } from '../portfolio/given-holdings';
import { stockFinder } from '../series/characteristics';
import { readEntryTable } from './entry-table';
import type { TextOptions } from './read-options';

export interface Holdings {
  /** Fractions of the portfolio. An entry with no row has 0. */
  readonly weights: Float64Array;
  /** Their worth in all, if the table gave amounts. */
  readonly worth: number | null;
  /** How the numbers were read, in words. */
  readonly reading: string;
}

// A broker's export has many columns of numbers, so only these headings pick one. "Gain %" and "Unit value" must not.
const WEIGHT = /^((current|portfolio)\W*)?(weights?|allocation)(\W|$)|^%\W*(of\b|$)/i;
const AMOUNT =
  /^((current|market|mkt|position|total)[\W_]*)?(amount|value|val|worth|notional)\W*(\(.*\)|[a-z]{3})?$/i;
const COUNT = /shares|quantity|qty|units|lots/i;
const CASH = 'Cash';
// No portfolio's fractions sum to more, and none's percentages or money to less.
const LARGEST_FRACTIONS = 2;

export async function readHoldings(
  path: string,
  names: readonly string[],
  options: TextOptions,
): Promise<Holdings> {
  const rows = stockFinder(names)(CASH) === undefined ? [...names, CASH] : names;
  const { heading, values, percent, words } = await readEntryTable(path, rows, {
    ...options,
    headings: [WEIGHT, AMOUNT],
    example: 'weight',
  });
  const total = sum(values.map((value) => value || 0));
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
  if (COUNT.test(heading)) refuse(`${quote(heading)} counts shares, whose prices are not known`);
  if (words.some((word) => /^short$/i.test(word)) && !values.some((value) => value < 0))
    refuse('Some holdings are called short, but none is negative. Give those a minus sign');

  const isNear = (whole: number): boolean => Math.abs(total / whole - 1) <= NEARLY_WHOLE;
  const isWeight = WEIGHT.test(heading);
  if (percent) return read(100, 'percent');
  if (AMOUNT.test(heading) && total > LARGEST_FRACTIONS) return read(total, 'amounts of money', total);
  if (isNear(1) || (isWeight && Math.abs(total) <= LARGEST_FRACTIONS)) return read(1, 'fractions');
  if (isNear(100) || (isWeight && total > 10 && total <= 100 * LARGEST_FRACTIONS))
    return read(100, 'percent');
  return refuse(`The numbers sum to ${Number(total.toPrecision(6))}, and not to 1 or 100`);
}
