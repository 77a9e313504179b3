// What is held now, from a table of weights, of amounts of money, or of shares.
import { listOf, quote, TdccError } from '../../base/errors';
import { sum, sumOfMagnitudes, times } from '../../linalg/vectors';
import { NEARLY_WHOLE } from '../../portfolio/mandate';
import { checkPriced } from '../../portfolio/orders';
import { BENCHMARK, MONEY_HEADINGS, type Role, WEIGHT_HEADING, WEIGHTS } from '../../series/roles';
import { CURRENCY_CODES, isMissing } from '../cells/numbers';
import { type TextOptions, textOptionsIn } from '../read-options';
import {
  askedColumn,
  columnsHeaded,
  COUNT_HEADING,
  isMoney,
  statedWhole,
  UNIT_WORDS,
  valueColumn,
} from './columns';
import { datesOfRows, type EntryRow, type EntryTable, entryTableOf, numbersIn } from './entry-table';
import { layoutOfTable, type TableLayout } from './layout';
import { type OpenTable, withTable } from './open';
import { type Positions, positionsIn } from './positions';
import { currencyOfRow, type Valuation } from './row-currencies';

export interface HoldingsOptions extends TextOptions {
  /** Leave out the rows that are neither an asset nor cash, which are otherwise an error. */
  ignoreUnknown?: boolean;
  /** Gives each asset's price, or NaN, for a table that counts shares. Absent where no prices can be had. */
  pricesOf?: () => Promise<Float64Array>;
  /** Whether shares are wanted, and so are read even where the table has weights or money too. */
  prefersShares?: boolean;
  /** Where there is a base currency: the rates at which money is brought to it. */
  valuation?: Valuation;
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
  /** The weight of the cash in each foreign currency, where there are exchange rates. */
  readonly foreignCash: ReadonlyMap<string, number>;
  /** The shares of each asset, if the table counted those. */
  readonly shares?: Float64Array;
  /** Whether shares net to so little that `worth` is their gross value, and no capital. */
  readonly isOfGross?: boolean;
  /** What the numbers were: money, fractions, percent or basis points. */
  readonly unit: string;
  /** How the numbers were read, in words. */
  readonly reading: string;
  /** The one date that the rows have, if any. */
  readonly date?: string;
}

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

function refuse(problem: string): never {
  throw new TdccError(
    'AMBIGUOUS_FILE',
    `${problem}. Give fractions of the portfolio under the heading weight, money under amount, or counts under shares.`,
  );
}

const wordsIn = (held: readonly EntryRow[]): string[] =>
  held.flatMap(({ cells, name }) => cells.filter((cell) => cell !== name));

const asWeights = (amounts: ReadonlyMap<string, number>, worth: number): Map<string, number> =>
  new Map(Array.from(amounts, ([code, amount]) => [code, amount / worth]));

function checkSigns(held: readonly EntryRow[], hasShortLot: boolean): void {
  if (callsSomeShort(wordsIn(held)) && !hasShortLot)
    refuse('Some holdings are marked as short or sold, but none is negative. Give those a minus sign');
}

function checkNoCount(heading: string): void {
  if (COUNT_HEADING.test(heading))
    refuse(`${quote(heading)} counts shares, and the input has no prices. Give those with --share-prices`);
}

/** The table's one column of money, if the weights in `column` are only its shares, rounded for show or of each account apart. */
function moneyBehind(table: EntryTable, column: number): number | undefined {
  const found = columnsHeaded(table, MONEY_HEADINGS);
  if (table.column !== undefined || found.length !== 1 || found[0] === column) return undefined;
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
  role: Role = WEIGHTS,
): { column: number; areWeights: boolean; isChecked: boolean } {
  const headed = valueColumn(table, role);
  const money = moneyBehind(table, headed);
  const column = money ?? headed;
  return { column, areWeights: !isMoney(table.header[column] ?? ''), isChecked: money !== undefined };
}

/** The column that counts shares, if that is the one to read: by choice, or for want of weights and money. */
export function countColumn(
  table: EntryTable,
  role: Role,
  { pricesOf, prefersShares }: HoldingsOptions,
): number | undefined {
  const asked = askedColumn(table);
  if (pricesOf === undefined || asked !== undefined)
    return pricesOf && asked !== undefined && COUNT_HEADING.test(table.header[asked]) ? asked : undefined;
  const hasCounts = columnsHeaded(table, [COUNT_HEADING]).length > 0;
  if (!hasCounts || (!prefersShares && columnsHeaded(table, role.headings).length > 0)) return undefined;
  return valueColumn(table, { ...role, name: 'shares', headings: [COUNT_HEADING] });
}

/** Holdings in shares, at these prices. Cash is money, and stands in the column of money if there is one. */
function sharesIn(
  table: EntryTable,
  column: number,
  prices: Float64Array,
  { ignoreUnknown, valuation }: HoldingsOptions,
): Holdings {
  const isBlank = ({ entry, cells }: EntryRow): boolean =>
    entry !== undefined && isMissing(cells.at(column) ?? '');
  const body = table.body.filter((row) => !isBlank(row));
  const blanks = table.body.filter(isBlank).map(({ name }) => quote(name));
  const message = `${listOf(blanks)}: a row with no count of shares is left out. Fill it in, or write 0.`;
  const moneyColumn = columnsHeaded(table, MONEY_HEADINGS).find((c) => c !== column);
  const known = prices.map((price) => (price > 0 ? price : 0));
  const {
    heading,
    values: shares,
    cash,
    foreignCash,
    held,
    hasShortLot,
    notes,
    warnings,
  } = positionsIn({ ...table, body }, column, {
    areWeights: false,
    ignoreUnknown,
    prices: known,
    moneyColumn,
    valuation,
  });
  checkSigns(held, hasShortLot);
  checkPriced(known, [shares], table.names);
  const amounts = times(shares, known);
  const net = sum(amounts) + (cash ?? 0);
  const gross = sumOfMagnitudes(amounts);
  const netsToLittle = !(net > 0) || (cash === null && gross > LARGEST_LEVERAGE * net);
  const worth = netsToLittle ? gross : net;
  return {
    weights: amounts.map((amount) => amount && amount / worth),
    foreignCash: asWeights(foreignCash, worth),
    worth,
    shares,
    isOfGross: netsToLittle,
    unit: 'money',
    reading: `as shares, from the column ${quote(heading)}${netsToLittle ? '; they net to little or less, so weights are of their gross value' : ''}`,
    notes,
    warnings: blanks.length > 0 ? [...warnings, { code: 'VALUES_ABSENT', message }] : warnings,
  };
}

/** A benchmark's weights, in any unit and without its cash. */
export async function benchmarkIn(
  table: EntryTable,
  options: HoldingsOptions,
): Promise<Pick<Holdings, 'weights' | 'reading' | keyof Remarks>> {
  const count = countColumn(table, BENCHMARK, { ...options, prefersShares: false });
  if (count !== undefined && options.pricesOf)
    return sharesIn(table, count, await options.pricesOf(), options);
  const { column, areWeights } = heldColumn(table, BENCHMARK);
  const { heading, values, notes, warnings } = positionsIn(table, column, {
    areWeights,
    ignoreUnknown: options.ignoreUnknown,
    valuation: options.valuation,
  });
  checkNoCount(heading);
  return {
    weights: values,
    reading: `${heading && `from the column ${quote(heading)}, `}which are scaled to sum to 1`,
    notes,
    warnings,
  };
}

/** Reads what is held now. `given` is a path, which may end in #COLUMN or #TABLE. */
export function readHoldings(
  given: string,
  names: readonly string[],
  options: HoldingsOptions,
  sums: Sums,
): Promise<Holdings> {
  return withTable(given, { names, role: WEIGHTS }, textOptionsIn(options), async (opened) => {
    const table = entryTableOf(opened);
    const holdings = await holdingsIn(table, options, sums);
    return fromTable(opened, { ...holdings, date: dateOfExport(table, layoutOfTable(opened)) });
  });
}

/** The date of an export, whose rows all have the same. */
export function dateOfExport(table: EntryTable, layout: TableLayout): string | undefined {
  if (layout.kind !== 'rows' || layout.dateCount !== 1) return undefined;
  return datesOfRows(table, layout.dateHeading)?.values().next().value;
}

/** The holdings, with a word on which of several tables they are from. */
export function fromTable<Read extends Holdings>({ tableTaken }: OpenTable, holdings: Read): Read {
  return tableTaken === null ? holdings : { ...holdings, reading: `${holdings.reading}, in ${tableTaken}` };
}

export async function holdingsIn(table: EntryTable, options: HoldingsOptions, sums: Sums): Promise<Holdings> {
  // Where a price is in pence, the value beside it may be in pence or in pounds. The shares leave no doubt.
  const hasPence =
    options.valuation && table.body.some((row) => (currencyOfRow(table, row, -1, false)?.scale ?? 1) < 1);
  const count = countColumn(table, WEIGHTS, hasPence ? { ...options, prefersShares: true } : options);
  if (count === undefined || options.pricesOf === undefined) return amountsIn(table, options, sums);
  return sharesIn(table, count, await options.pricesOf(), options);
}

function amountsIn(table: EntryTable, { ignoreUnknown, valuation }: HoldingsOptions, sums: Sums): Holdings {
  const { column, areWeights, isChecked } = heldColumn(table);
  const {
    heading,
    values,
    hasPercentSigns,
    cash,
    foreignCash,
    currencies,
    leftOut,
    hasShortLot,
    held,
    notes,
    warnings,
  } = positionsIn(table, column, {
    areWeights,
    ignoreUnknown,
    valuation,
    isChecked,
  });
  const total = sum(values) + (cash ?? 0) + leftOut;
  const gross = sumOfMagnitudes(values);
  // With a row of cash, the file states its capital.
  const statesCapital = cash !== null && total > 0;
  const read = (whole: number, kind: string, inMoney = false): Holdings => {
    const rest = whole - leftOut;
    if (!(rest > 0)) refuse('Without the rows that were left out, the portfolio is worth nothing');
    return {
      weights: values.map((value) => value / rest),
      foreignCash: asWeights(foreignCash, rest),
      worth: inMoney ? rest : null,
      unit: inMoney ? 'money' : whole === 1 ? 'fractions' : kind,
      reading: `as ${kind}${heading && `, from the column ${quote(heading)}`}`,
      notes,
      warnings,
    };
  };
  checkNoCount(heading);
  checkSigns(held, hasShortLot);

  const isNear = (whole: number): boolean => Math.abs(total / whole - 1) <= NEARLY_WHOLE;
  const isWeight = WEIGHT_HEADING.test(heading);
  const stated = statedWhole(heading, hasPercentSigns);
  if (stated !== null) return read(stated, UNIT_WORDS[stated]);
  const isAmount = isMoney(heading);
  const signs = [...new Set(held.flatMap(({ cells }) => /[$€£¥₹]/.exec(cells[column]) ?? []))];
  const mixed = valuation ? undefined : [currencies, signs].find(({ length }) => length > 1);
  if (isAmount && !isChecked && mixed && !CURRENCY.test(heading))
    refuse(
      `The amounts may be in ${listOf(mixed)}. Give a column of currencies with --currency and --exchange-rates, or convert them and name the currency, as in "amount (USD)"`,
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
