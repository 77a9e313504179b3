// What is held now, from a table of weights or of amounts of money.
import { quote, TdccError } from '../base/errors';
import { scaled, sum } from '../linalg/vectors';
import { NEARLY_WHOLE } from '../portfolio/given-holdings';
import { readEntryTable } from './entry-table';
import type { TextOptions } from './read-options';

export interface Holdings {
  /** Fractions of the portfolio. An entry with no row has 0. */
  readonly weights: Float64Array;
  /** Their worth in all, if the table gave amounts. */
  readonly worth: number | null;
  readonly kind: 'fractions' | 'percent' | 'amounts of money';
}

const WEIGHT = /weight|alloc|%/i;
const AMOUNT = /amount|value|money|worth|notional/i;
const COUNT = /shares|quantity|qty|units|lots/i;

export async function readHoldings(
  path: string,
  names: readonly string[],
  options: TextOptions,
): Promise<Holdings> {
  const { heading, values, percent } = await readEntryTable(path, names, {
    ...options,
    headings: [WEIGHT, AMOUNT],
    example: 'weight',
  });
  const given = values.map((value) => value || 0);
  const total = sum(given);
  const refuse = (problem: string): never => {
    throw new TdccError(
      'AMBIGUOUS_FILE',
      `${path}: ${problem}. Give fractions of the portfolio under the heading weight, or money under amount.`,
    );
  };
  const isNear = (whole: number): boolean => Math.abs(total / whole - 1) <= NEARLY_WHOLE;
  if (percent) return { weights: scaled(given, 0.01), worth: null, kind: 'percent' };
  if (!WEIGHT.test(heading) && AMOUNT.test(heading)) {
    if (!(total > 0)) refuse(`The amounts sum to ${total}, so they have no shares`);
    return { weights: scaled(given, 1 / total), worth: total, kind: 'amounts of money' };
  }
  if (COUNT.test(heading) && !WEIGHT.test(heading))
    refuse(`${quote(heading)} counts shares, whose prices are not known`);
  if (isNear(100) || (heading.includes('%') && total > 2))
    return { weights: scaled(given, 0.01), worth: null, kind: 'percent' };
  if (!isNear(1) && !(Math.abs(total) <= 2 && WEIGHT.test(heading)))
    refuse(`The numbers sum to ${Number(total.toPrecision(6))}, and not to 1 or 100`);
  return { weights: given, worth: null, kind: 'fractions' };
}
