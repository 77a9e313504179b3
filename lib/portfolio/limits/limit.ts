// What a kind of limit provides. Each kind has a file here, a line in table.ts, and a field in `PortfolioOptions`. The
// option's checks, its flag, its place in a checkpoint and a result, and its words in a report all follow from it.
import type * as v from 'valibot';
import { TdccError } from '../../base/errors';
import { checked } from '../../base/options';
import { shortPercent } from '../../base/table';
import type { Range, Region, WeightedRow } from '../../optimize/polytope';
import type { AssetReader } from '../../series/by-asset';
import type { Layout } from '../../series/layout';
import type { Role } from '../../series/roles';

/** One condition on the weights of one rebalance, under the name that messages give it. */
export interface Constraint extends Partial<
  Pick<Region, 'lower' | 'upper' | 'total' | 'maxNorm' | 'maxDistance'>
> {
  readonly name: string;
  readonly row?: WeightedRow;
  /** What the row's coefficients and range were divided by. */
  readonly scale?: number;
  /** Whether its bounds fix weights that no limit of the user's does, as those of assets that cannot be traded. */
  readonly isFrozen?: boolean;
  /** Whether its bounds are the holdings of a restricted list, which other limits give way to in a fund. */
  readonly isRestriction?: boolean;
  /** The most assets to hold. This and `minSize`, the smallest position, are met by a search over the assets. */
  readonly maxCount?: number;
  readonly minSize?: number;
}

/** A limit that holds the portfolio back. */
export interface BindingLimit {
  /** The limit as messages name it, such as `maxWeight 0.1`. */
  readonly limit: string;
  /** For a bound: the number of assets that it holds back. */
  readonly assets?: number;
  /**
   * How much better the rule's aim would be for each unit by which the limit were loosened. The aim is the raw risk,
   * the utility, the expected return after costs, or the ratio, for one period and in the unit of the returns.
   */
  readonly cost: number;
}

/** What is known on the date that a portfolio is made for. */
export interface Setting {
  readonly size: number;
  /** The date's row in the series, for values that are dated. */
  readonly row: number;
  /** The weights after any forced sale. Null for a first portfolio, which no turnover limits. */
  readonly holdings: Float64Array | null;
  /** The turnover that forced sales have used. */
  readonly sold: number;
  readonly benchmark: Float64Array | null;
  /** Gives the forecast's betas, or null where there is no forecast. */
  readonly betas: () => Float64Array | null;
}

export interface Reading {
  readonly reader: AssetReader;
  readonly hasBenchmark: boolean;
  /** Whether the weights sum to 1, as they do without `netExposure`. */
  readonly isWhole: boolean;
}

/** `Kept` is plain data, which goes to other threads and machines. `Stated` is what a result says of the option. */
export interface LimitKind<Given = unknown, Kept = unknown, Stated = unknown> {
  readonly schema: v.GenericSchema<unknown, Given>;
  /** The command's flag for the option. With a `role`, the flag also takes a list or a file. */
  readonly flag?: { readonly value: string; readonly help: string; readonly role?: Role };
  /** Whether the weights that meet the limit depend on the holdings. */
  readonly needsHoldings?: boolean;
  /** What a result says where the option was not given. By default null. */
  readonly unset?: Stated;
  /** Checks the option, and gives what is kept of it, or undefined where it limits nothing. */
  read(given: Given, reading: Reading): Kept | undefined;
  constraints(kept: Kept, setting: Setting): Constraint[];
  /** What a result says of the option. By default it states what was kept. */
  state?(kept: Kept, given: Given, names?: readonly string[]): Stated;
  words(stated: Stated, layout: Layout): string[];
}

export const anyNumber = checked<number>(
  'a number',
  (value) => typeof value === 'number' && !Number.isNaN(value),
);
export const tidy = (value: number): number => Number(value.toPrecision(12));

export function needBenchmark({ hasBenchmark }: Reading, subject: string): void {
  if (hasBenchmark) return;
  throw new TdccError(
    'INVALID_OPTION',
    `${subject} is measured from a benchmark. Give its weights as benchmark (--benchmark), and not an index's own levels.`,
  );
}

/** Checks a range, and leaves out any infinite end, since JSON has no infinity. */
export function rangeFrom({ min, max }: Range, subject: string): Range {
  if (min === undefined && max === undefined)
    throw new TdccError('INVALID_OPTION', `${subject} limits nothing. Give it a min, a max, or both.`);
  if ((min ?? -Infinity) > (max ?? Infinity) || min === Infinity || max === -Infinity) {
    throw new TdccError(
      'INFEASIBLE_BOUNDS',
      `No sum lies between the min ${min ?? -Infinity} and the max ${max ?? Infinity} of ${subject}. Lower the one, or raise the other.`,
    );
  }
  return { ...(Number.isFinite(min) && { min }), ...(Number.isFinite(max) && { max }) };
}

/** A limit on a weighted sum. An `active` one is measured from the benchmark's own sum. */
export function rowConstraint(
  subject: string,
  { entries, coefficients, min, max, active }: WeightedRow & { readonly active?: boolean },
  { benchmark }: Setting,
): Constraint {
  const scale = coefficients?.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  const origin =
    active && benchmark
      ? entries.reduce((total, i, a) => total + (coefficients?.[a] ?? 1) * benchmark[i], 0)
      : 0;
  const ends = [min !== undefined && `min ${tidy(min)}`, max !== undefined && `max ${tidy(max)}`].filter(
    Boolean,
  );
  const row = {
    entries,
    coefficients: coefficients?.map((value) => value / scale),
    min: (origin + (min ?? -Infinity)) / scale,
    max: (origin + (max ?? Infinity)) / scale,
  };
  return { name: `${subject}, with ${ends.join(' and ')}${active ? ' from the benchmark' : ''}`, row, scale };
}

export function rangeText(
  { min = -Infinity, max = Infinity, active }: Range & { active?: boolean },
  textOf: (value: number) => string = shortPercent,
): string {
  if (active && min === -max && max < Infinity) return `within ${textOf(max)} of the benchmark`;
  const from = active ? ' from the benchmark' : '';
  if (min === max) return `exactly ${textOf(min)}${from}`;
  if (min === -Infinity) return max === Infinity ? 'unlimited' : `at most ${textOf(max)}${from}`;
  return max === Infinity
    ? `at least ${textOf(min)}${from}`
    : `from ${textOf(min)} to ${textOf(max)}${active ? ' above the benchmark' : ''}`;
}
