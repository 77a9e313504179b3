// A user's own weights, in the order of the entries or by name.
import { describe, expected, listOf, quote, TdccError } from '../base/errors';
import { isList, numbersWhere, numberWhere, parse } from '../base/options';
import { perEntry } from '../portfolio/options';
import { stockFinder } from '../series/characteristics';

/** One for each entry, or an object of weights by name, in which an absent entry has 0. They need not sum to 1. */
export type Weights = ArrayLike<number> | Readonly<Record<string, number>>;

/** @internal Weights whose sizes sum to more than this are amounts of money, or in percent. */
export const LARGEST_GROSS_FRACTION = 50;

// Far above any amount of money, and its square is still a number.
const LARGEST_WEIGHT = 1e100;

const isWeight = (value: number): boolean => Math.abs(value) <= LARGEST_WEIGHT;

/** @internal */
export function weightsFrom(given: unknown, names: readonly string[], subject = 'weights'): Float64Array {
  if (isList(given)) {
    const list = parse(numbersWhere('an array of finite numbers', isWeight), given, subject, 'INVALID_INPUT');
    return perEntry(list, names.length, subject);
  }
  if (describe(given) !== 'an object')
    throw expected('an array of numbers, or an object of numbers by name,', subject, given, 'INVALID_INPUT');
  const [find, weights] = [stockFinder(names), new Float64Array(names.length)];
  const seen = new Set<number>();
  for (const [name, value] of Object.entries(given as object)) {
    const entry = find(name);
    if (entry === undefined) {
      throw new TdccError(
        'INVALID_INPUT',
        `${subject} has ${quote(name)}, which is none of the entries (${listOf(names.map(quote), 3)}). Correct it, or leave it out.`,
      );
    }
    if (seen.size === seen.add(entry).size)
      throw new TdccError('DUPLICATE_ENTRY', `${subject} names ${quote(names[entry])} twice. Merge the two.`);
    weights[entry] = parse(
      numberWhere('a finite number', isWeight),
      value,
      `${subject}[${quote(name)}]`,
      'INVALID_INPUT',
    );
  }
  return weights;
}
