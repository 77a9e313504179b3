// What is held now, from a table of weights or of amounts of money.
import { listOf, quote, TdccError } from '../base/errors';
import { sum, sumOfMagnitudes } from '../linalg/vectors';
import { NEARLY_WHOLE } from '../portfolio/mandate';
import { CURRENCY_CODE, CURRENCY_CODES, isMissing } from './cells/numbers';
import { columnsHeaded, type EntryTable, numbersIn, valueColumn, withEntryTable } from './entry-table';
import { type Positions, positionsIn } from './positions';
import type { TextOptions } from './read-options';

export interface HoldingsOptions extends TextOptions {
  /** Leave out the rows that are neither an asset nor cash, which are otherwise an error. */
  ignoreUnknown?: boolean;
}

/** What the user should be told of how the rows were taken. */
export type Remarks = Pick<Positions, 'notes' | 'warnings'>;

/** Whether the holdings must be about a whole portfolio, to trade from, or may have any sum, to be measured. */
export type Sums = 'whole' | 'any';

export interface Holdings extends Remarks {
  /** Each asset's fraction of the portfolio. An asset with no row has 0. */
  readonly weights: Float64Array;
  /** The money that a weight of 1 stands for, if the table gave amounts. */
  readonly worth: number | null;
  /** What the numbers were: money, fractions, percent or basis points. */
  readonly unit: string;
  /** How the numbers were read, in words. */
  readonly reading: string;
}

// A broker's export has many columns of numbers, so only these headings pick one. "Gain %" and "Unit value" must not.
const WEIGHT =
  /^((current|portfolio)[\W_]*)?(weight(s|ing)?|allocation|gewichtung)([\W_]|$)|^(depot)?anteil\W+(in\W+)?%|^%\W*(of\b|$)/i;
const IN_CURRENCY = String.raw`\W*(\(.*\)|(in\W+)?([a-z]{3}|euros?)|in\W+)?$`;
const AMOUNT = new RegExp(
  String.raw`^((current|market|mkt|position|total)[\W_]*)?(amount|value|val|worth|notional|(gesamt|depot)?wert)${IN_CURRENCY}`,
  'i',
);
// "Value in EUR" ranks with these headings, since an "Amount" beside it counts shares.
const MARKET_VALUE = new RegExp(
  String.raw`^((current|market|mkt|ending)[\W_]*(value|val)|(kurs|markt|aktueller )wert|市值|value(?= in ))${IN_CURRENCY}`,
  'i',
);
const MONEY = [MARKET_VALUE, AMOUNT];
const PERCENT_OF = /^percent(age)?[\W_]*of/i;
const COUNT = /shares|quantity|qty|units|lots/i;
const BASIS_POINTS = /(?<![a-z])(bps?|basis points)(?![a-z])/i;
const CURRENCY = new RegExp(`(?<![a-z])(${CURRENCY_CODES})(?![a-z])|€|\\beuro\\b`, 'i');
// Weights are shown to a tenth of a percent at least.
const ROUNDED_WEIGHT = 0.0006;
// No portfolio's fractions sum to more, and none's percentages or money to less.
const LARGEST_FRACTIONS = 2;
// This bounds the gross exposure. Beyond it the sum of a long-short book says nothing of its capital, and weights are no
// fractions.
const LARGEST_LEVERAGE = 10;

/** Whether some cell marks a holding as short. The letter S does so only beside L or B, since beside M it is a size. */
function callsSomeShort(words: readonly string[]): boolean {
  const has = (...some: string[]): boolean => words.some((word) => some.includes(word.toLowerCase()));
  return has('short', 'sell') || (has('s') && has('l', 'b') && !has('m'));
}

const isMoney = (heading: string): boolean => MONEY.some((pattern) => pattern.test(heading));

/** The table's one column of money, if the weights in `column` are only its shares, rounded for show or of each account apart. */
function moneyBehind(table: EntryTable, column: number): number | undefined {
  const found = columnsHeaded(table, MONEY);
  if (found.length !== 1 || found[0] === column) return undefined;
  try {
    const [{ heading, values: weights }, { values: amounts }] = [column, found[0]].map((c) =>
      numbersIn(table, c),
    );
    const pairs = Array.from(weights, ([row, weight]) => [weight || 0, amounts.get(row) ?? 0]);
    const [whole, worth] = [0, 1].map((side) => sum(pairs.map((pair) => pair[side])));
    const agree = [1, 100].some(
      (unit) =>
        Math.abs(whole / unit - 1) < 0.1 &&
        pairs.every(([weight, amount]) => Math.abs(weight / unit - amount / worth) <= ROUNDED_WEIGHT),
    );
    return worth > LARGEST_FRACTIONS && (agree || (/acc(oun)?t/i.test(heading) && whole > 150))
      ? found[0]
      : undefined;
  } catch (error) {
    // A fault in the column of money does not spoil the weights.
    if (error instanceof TdccError) return undefined;
    throw error;
  }
}

/** The column that says how much is held. `isChecked` says that the file's own weights vouch for its amounts. */
export function heldColumn(
  table: EntryTable,
  headings: readonly RegExp[] = [WEIGHT, ...MONEY, PERCENT_OF],
): { column: number; areWeights: boolean; isChecked: boolean } {
  const headed = valueColumn(table, headings, 'weight');
  const money = moneyBehind(table, headed);
  const column = money ?? headed;
  return { column, areWeights: !isMoney(table.header[column] ?? ''), isChecked: money !== undefined };
}

/** Reads a benchmark's weights, in any unit and without its cash. */
export function readBenchmark(
  path: string,
  names: readonly string[],
  options: HoldingsOptions,
): Promise<Remarks & { weights: Float64Array }> {
  return withEntryTable(path, names, { ...options, example: 'weight' }, (table) => {
    const { column, areWeights } = heldColumn(table, [/weight/i, WEIGHT, MARKET_VALUE, /value|amount|cap/i]);
    const { values, notes, warnings } = positionsIn(table, column, areWeights, options.ignoreUnknown);
    return { weights: values, notes, warnings };
  });
}

/** Reads the number of shares of each asset, and the cash as money. The result is null unless a column counts shares. */
export function readShares(
  path: string,
  names: readonly string[],
  options: HoldingsOptions,
): Promise<(Remarks & { shares: Float64Array; cash: number | null }) | null> {
  return withEntryTable(path, names, { ...options, example: 'shares' }, (table) => {
    if (columnsHeaded(table, [COUNT]).length === 0) return null;
    const count = valueColumn(table, [COUNT], 'shares');
    const taken = (column: number): Positions => {
      const body = table.body.filter(
        ({ entry, cells }) => entry === undefined || !isMissing(cells.at(column) ?? ''),
      );
      return positionsIn({ ...table, body }, column, false, options.ignoreUnknown);
    };
    // Where there is a column of money too, the cash stands in that, and the rows' shares of the whole come from it.
    const money = columnsHeaded(table, MONEY).at(0) ?? count;
    const [inShares, inMoney] = [taken(count), taken(money)];
    const { notes, warnings } = inMoney.held.length > 0 ? inMoney : inShares;
    return { shares: inShares.values, cash: inMoney.cash ?? inShares.cash, notes, warnings };
  });
}

export function readHoldings(
  path: string,
  names: readonly string[],
  options: HoldingsOptions,
  sums: Sums,
): Promise<Holdings> {
  return withEntryTable(path, names, { ...options, example: 'weight' }, (table) =>
    holdingsFrom(table, options, sums),
  );
}

export function holdingsFrom(table: EntryTable, options: HoldingsOptions, sums: Sums): Holdings {
  const { column, areWeights, isChecked } = heldColumn(table);
  const { heading, values, percent, cash, leftOut, hasShortLot, held, notes, warnings } = positionsIn(
    table,
    column,
    areWeights,
    options.ignoreUnknown,
  );
  const words = held.flatMap(({ cells, name }) => cells.filter((cell) => cell !== name));
  const total = sum(values) + (cash ?? 0) + leftOut;
  const gross = sumOfMagnitudes(values);
  // With a row of cash, the file states its capital.
  const statesCapital = cash !== null && total > 0;
  const refuse = (problem: string): never => {
    throw new TdccError(
      'AMBIGUOUS_FILE',
      `${problem}. Give fractions of the portfolio under the heading weight, or money under amount.`,
    );
  };
  const read = (whole: number, kind: string, inMoney = false): Holdings => {
    const rest = whole - leftOut;
    if (!(rest > 0)) refuse('Without the rows that were left out, the portfolio is worth nothing');
    return {
      weights: values.map((value) => value / rest),
      worth: inMoney ? rest : null,
      unit: inMoney ? 'money' : whole === 1 ? 'fractions' : kind,
      reading: `as ${kind}${heading && `, from the column ${quote(heading)}`}`,
      notes,
      warnings,
    };
  };
  if (COUNT.test(heading))
    refuse(
      `${quote(heading)} counts shares, whose prices are not known. tdcc weights takes shares with --worth, --share-prices or --orders-out`,
    );
  if (callsSomeShort(words) && !hasShortLot)
    refuse('Some holdings are marked as short or sold, but none is negative. Give those a minus sign');

  const isNear = (whole: number): boolean => Math.abs(total / whole - 1) <= NEARLY_WHOLE;
  const isWeight = WEIGHT.test(heading);
  if (percent) return read(100, 'percent');
  if (BASIS_POINTS.test(heading)) return read(10_000, 'basis points');
  const isAmount = isMoney(heading);
  const codes = held.flatMap(({ cells }) => /[A-Z]{3}/.exec(cells[column]) ?? []);
  const currencies = [...new Set([...words, ...codes].filter((word) => CURRENCY_CODE.test(word)))];
  const signs = [...new Set(held.flatMap(({ cells }) => /[$€£¥₹]/.exec(cells[column]) ?? []))];
  const mixed = [currencies, signs].find(({ length }) => length > 1);
  if (isAmount && !isChecked && mixed && !CURRENCY.test(heading))
    refuse(
      `The amounts may be in ${listOf(mixed)}. Convert them to one currency, and name it, as in "amount (USD)"`,
    );
  if (isAmount && sums === 'any' && !statesCapital && gross > LARGEST_LEVERAGE * Math.max(0, total))
    return read(
      gross + leftOut,
      'amounts of money that net to little or less, so weights are of their gross value',
      true,
    );
  if (isAmount && total > (sums === 'any' ? 0 : LARGEST_FRACTIONS))
    return read(total, 'amounts of money', true);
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
