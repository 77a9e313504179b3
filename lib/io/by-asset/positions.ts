// What the rows of a broker's or a fund's table are: lots of known assets, cash, or something unknown.
import { counted, listOf, quote, TdccError, type Warning } from '../../base/errors';
import { sum, sumOfMagnitudes } from '../../linalg/vectors';
import { folded } from '../../series/names';
import { writtenDate } from '../cells/date-forms';
import { CURRENCY_CODE, isMissing, isNumber, parseNumber } from '../cells/numbers';
import { isDateName, isLotDateName, isQualifiedDateName } from '../cells/vocabulary';
import { filled } from '../table/row-kinds';
import { decimalIn, type EntryRow, type EntryTable, notANumber, numbersIn, unknownName } from './entry-table';
import { checkShareCurrencies, currencyOfRow, rateOfRow, type Valuation } from './row-currencies';

export interface Positions {
  readonly heading: string;
  readonly hasPercentSigns: boolean;
  /** The sum of each asset's lots. */
  readonly values: Float64Array;
  /** The sum of the rows of cash, or null if there are none. */
  readonly cash: number | null;
  /** The part of `cash` that is in each foreign currency, where there are exchange rates. */
  readonly foreignCash: ReadonlyMap<string, number>;
  /** The currencies that the rows state, with those of the cash. Empty if no asset's row states one. */
  readonly currencies: readonly string[];
  /** The sum of the rows that were left out for their unknown names. */
  readonly leftOut: number;
  /** Whether some lot is negative, though its asset's sum may not be. */
  readonly hasShortLot: boolean;
  /** The rows of known assets. */
  readonly held: readonly EntryRow[];
  /** What was added up, and what was taken as cash, in sentences. */
  readonly notes: readonly string[];
  readonly warnings: readonly Warning[];
}

const CURRENCY_NAME =
  /^((u\.?s\.?|united states|canadian|australian|hong kong|singapore|new zealand) dollars?|euros?|(british )?pounds? sterling|british pounds?|japanese yen|swiss francs?)$/i;
const CASH_WORD =
  /^(f?cash|liquidität|barbestand|bargeld|kontoguthaben|kontostand|verrechnungskonto|guthaben|liquidités|espèces|efectivo|liquidez|liquidità|caixa|现金|現金|현금)$/i;
// Only these words may stand beside a word for cash, since First Cash and Cash Cows are securities.
const BESIDE_CASH =
  /^(and|or|in|at|of|other|net|total|us|u|s|dollars?|euros?|base|foreign|currency|equivalents?|investments?|balances?|position|account|held|core|free|available|settled|uninvested|collateral|margin|deposits?|bank|reserves?|money|market|derivatives|assets|liabilities|receivables?|payables?)$/i;
const MONEY_FUND =
  /money[ -]?(market|mkt|fund|account)|\b(mmf|mmkt|sweep)\b|liquidity fund|cash (fund|reserves?|management|mgm?t)\b|\b(govt?|government|treasury|trsy|prime) (cash|money|liq\w*|obl\w*)\b|short.term investment (fund|trust)|\bstif\b|\bcsh fnd\b|insured deposit|government (&|and) agency portfolio|geldmarkt|monétaire|货币基金/i;
// These are trades, payments or claims that have not settled.
const UNSETTLED =
  /^(pending (activity|transactions?|cash)|unsettled (cash|funds|activity)|net other assets|other assets (less|and) liabilities)$/i;
// In the United States, the ticker of a money fund has five letters and ends in XX.
const MONEY_FUND_TICKER = /^[A-Z]{3}XX\**$/;
const DESCRIPTION =
  /^((security|investment|company|issuer|instrument|stock|holding|constituent|asset|product|long|short|full)[\W_]*)?(name|description|desc)$|^(company|issuer|security|holding|bezeichnung|wertpapier|libellé|(证券|股票)?名称)$/i;
const IDENTIFIER = /^(isin|cusip|sedol|wkn|figi)\b/i;
const LISTING = /^(exchange|country|location)$/i;
const OF_MONEY =
  /\b(cash|dollars?|euros?|pounds?|francs?|kron[ae]r?|yen|yuan|renminbi|won|rupees?|pesos?|real|rand|zloty)\b/i;
// In these columns, Cash is a kind of account, and a currency is that of a price.
const OF_ACCOUNT = /margin|account|acct|currency|ccy/i;

function saysCash(cell: string): boolean {
  const words = cell.match(/\p{L}+/gu) ?? [];
  const others = words.filter((word) => !CASH_WORD.test(word));
  return (
    (others.length < words.length &&
      others.every((word) => BESIDE_CASH.test(word) || CURRENCY_CODE.test(word))) ||
    CURRENCY_NAME.test(cell) ||
    UNSETTLED.test(cell) ||
    MONEY_FUND.test(cell)
  );
}

/** Gives the test of whether a row is cash. A word that the rows of stocks have too, such as the type Cash, proves nothing. */
function cashTest({ header, body, names, nameColumn }: EntryTable): (row: EntryRow) => boolean {
  const isCashName = (name: string): boolean => saysCash(name) || CURRENCY_CODE.test(name);
  const stocks = body.filter(({ entry, name }) => entry !== undefined && !isCashName(name));
  const tells = (cell: string, c: number): boolean =>
    c !== nameColumn &&
    saysCash(cell) &&
    !OF_ACCOUNT.test(header[c] ?? '') &&
    !stocks.some(({ cells }) => /^(cash|margin)$/i.test(cells[c] ?? '') && /^cash$/i.test(cell));
  // NOK is Nokia's ticker as well as a currency, and the description tells which.
  const described = header.findIndex((heading, c) => c !== nameColumn && DESCRIPTION.test(heading));
  const isSecurity = ({ name, cells }: EntryRow): boolean => {
    const text = cells[described] ?? '';
    return (
      /^[A-Z]+$/.test(name) && !isMissing(text) && text !== name && !saysCash(text) && !OF_MONEY.test(text)
    );
  };
  return (row) => {
    const { name, entry, cells } = row;
    return entry === undefined
      ? (isCashName(name) && !isSecurity(row)) || MONEY_FUND_TICKER.test(name) || cells.some(tells)
      : // There is a stock named CASH, and a fund named USD.
        isCashName(name) &&
          ((name !== names[entry] && saysCash(name)) ||
            cells.some((cell, c) => cell !== name && tells(cell, c)));
  };
}

/** Rows of one asset are no lots if they are its holdings on several dates, or its weights in several portfolios. */
function checkLots(
  { header, rows }: EntryTable,
  held: readonly EntryRow[],
  repeated: EntryRow,
  areWeights: boolean,
): void {
  const column = header.findIndex((name, c) => {
    const groups = new Set(held.map(({ cells }) => cells[c]));
    const pairs = new Set(held.map(({ cells, entry }) => `${entry} ${cells[c]}`));
    if (groups.size === 1 || pairs.size === new Set(held.map(({ entry }) => entry)).size) return false;
    if (/^(portfolio|fund|strategy)/i.test(name) && !held.some(({ cells }) => isNumber(cells[c] ?? '')))
      return areWeights;
    const isDate =
      (isDateName(name) || isQualifiedDateName(name) || /^as.?of/i.test(name)) && !isLotDateName(name);
    return isDate && (areWeights || (pairs.size === held.length && 2 * groups.size <= held.length));
  });
  if (column < 0) return;
  throw new TdccError(
    'DUPLICATE_ENTRY',
    `Line ${rows.line(repeated.position)}: ${quote(repeated.name)} has a row already, with another ${quote(header[column])}. Keep the rows of one portfolio on one date, or if they are lots remove that column.`,
  );
}

/** Rows with one ticker are no lots if they are of different companies. Other names are only a doubt, but another ISIN is proof. */
function sharedTickerWarnings(
  { header, rows, nameColumn }: EntryTable,
  held: readonly EntryRow[],
): Warning[] {
  const columnsOf = (pattern: RegExp): number[] =>
    [...header.keys()].filter((c) => c !== nameColumn && pattern.test(header[c]));
  const identifiers = columnsOf(IDENTIFIER);
  const named = columnsOf(DESCRIPTION);
  const descriptions = named.length + identifiers.length > 0 ? named : columnsOf(LISTING);
  // A spreadsheet drops the zeros before a number.
  const textIn = ({ cells }: EntryRow, c: number): string => folded(cells[c]).replace(/^0+/, '');
  const differ = (a: EntryRow, b: EntryRow, c: number): boolean =>
    !isMissing(a.cells[c] ?? '') && !isMissing(b.cells[c] ?? '') && textIn(a, c) !== textIn(b, c);
  const called = ({ cells }: EntryRow): string =>
    quote(filled([...descriptions, ...identifiers].map((c) => cells[c] ?? '')).join(', '));
  const firsts = new Map<number | undefined, EntryRow>();
  const doubts: string[] = [];
  for (const row of held) {
    const first = firsts.get(row.entry) ?? row;
    firsts.set(row.entry, first);
    const fact = (): string => `${quote(row.name)} is both ${called(first)} and ${called(row)}`;
    if (identifiers.some((c) => differ(first, row, c)))
      throw new TdccError(
        'DUPLICATE_ENTRY',
        `Line ${rows.line(row.position)}: ${fact()}, which are different securities. Give one of them another ticker, or remove its row.`,
      );
    if (descriptions.some((c) => differ(first, row, c))) doubts.push(fact());
  }
  const message = `${listOf(doubts, 3)}. Such rows are added up as lots. If they are different companies, give one another ticker.`;
  return doubts.length > 0 ? [{ code: 'SHARED_TICKER', message }] : [];
}

/** The money of a row of cash that has none in the column, but one amount in another, as Fidelity's Pending Activity may. */
function strayCash(table: EntryTable, { cells }: EntryRow): number {
  const amounts = cells.filter((cell) => isNumber(cell) && /[$€£¥]/.test(cell));
  return amounts.length === 1 ? parseNumber(amounts[0], decimalIn(table, cells.indexOf(amounts[0]))) : NaN;
}

/** What a row is called: its ticker, or else its first words that `asset`, the row of an asset, does not share. */
function labelOf({ name, cells }: EntryRow, asset: EntryRow | undefined): string {
  if (!isMissing(name)) return name;
  const isWord = (cell: string): boolean => !isMissing(cell) && !isNumber(cell) && writtenDate(cell) === null;
  return cells.find((cell, c) => isWord(cell) && cell !== asset?.cells[c]) ?? cells.find(isWord) ?? name;
}

export interface PositionsOptions {
  /** Whether the column holds shares of the portfolio. */
  readonly areWeights: boolean;
  readonly ignoreUnknown?: boolean;
  /** Where the column counts shares: each asset's price, by which the rows' parts of the whole are told. */
  readonly prices?: Float64Array;
  /** Where the column counts shares: the column that has the other rows' money, if there is one. */
  readonly moneyColumn?: number;
  readonly valuation?: Valuation;
  /** Whether the file's own weights show that its amounts are all in one currency. */
  readonly isChecked?: boolean;
}

/** Sorts a table's rows into lots, cash and unknown names. */
export function positionsIn(table: EntryTable, column: number, options: PositionsOptions): Positions {
  const { areWeights, ignoreUnknown, prices, moneyColumn, valuation, isChecked } = options;
  const { heading, hasPercentSigns, values } = numbersIn(table, column);
  const isCash = cashTest(table);
  const found = new Map(values);
  if (moneyColumn !== undefined)
    for (const [row, money] of numbersIn(table, moneyColumn).values)
      if (!Number.isNaN(money) && (row.entry === undefined || isCash(row))) found.set(row, money);
  for (const row of areWeights ? [] : table.body)
    if (!found.has(row) && row.cells.some((cell) => UNSETTLED.test(cell)))
      found.set(row, strayCash(table, row));
  const valueOf = (row: EntryRow): number => found.get(row) ?? 0;
  const cash = [...found.keys()].filter((row) => isCash(row) && !Number.isNaN(valueOf(row)));
  const others = [...found.keys()].filter((row) => !isCash(row));
  const held = others.filter(({ entry }) => entry !== undefined);
  const unknown = others.filter((row) => row.entry === undefined && Boolean(valueOf(row)));
  const blank = held.find((row) => Number.isNaN(valueOf(row)));
  if (blank) throw notANumber(table.rows, blank, blank.cells.at(column) ?? '');

  const warnings = [...table.warnings];
  const stated = new Map(
    [...held, ...cash].filter(valueOf).map((row) => [row, currencyOfRow(table, row, column, isCash(row))]),
  );
  const currencies = [...new Set([...stated.values()].flatMap((quotation) => quotation?.code ?? []))];
  if (prices) checkShareCurrencies(table, stated, held, valuation);
  const foreignCash = new Map<string, number>();
  if (valuation) {
    const inMoney =
      areWeights || (isChecked && currencies.length > 1) ? [] : prices ? cash : [...held, ...cash];
    for (const row of inMoney.filter(valueOf)) {
      found.set(
        row,
        valueOf(row) *
          rateOfRow(table, row, stated.get(row) ?? null, moneyColumn ?? column, valuation, warnings),
      );
    }
    for (const row of cash) {
      const code = stated.get(row)?.code ?? valuation.exchange.base;
      if (code !== valuation.exchange.base)
        foreignCash.set(code, (foreignCash.get(code) ?? 0) + valueOf(row));
    }
  }

  const moneyOf = (row: EntryRow): number =>
    valueOf(row) * (prices && row.entry !== undefined && !isCash(row) ? prices[row.entry] : 1);
  const sizeOf = (some: readonly EntryRow[]): number => sumOfMagnitudes(Float64Array.from(some, moneyOf));
  // Shares of an unknown name have no price.
  const isPriced = prices === undefined || moneyColumn !== undefined;
  const gross = sizeOf([...held, ...cash, ...(isPriced ? unknown : [])]);
  const described = (some: readonly EntryRow[]): string => {
    const labels = listOf([...new Set(some.map((row) => quote(labelOf(row, held.at(0)))))]);
    const share = Number(((100 * sizeOf(some)) / (gross || 1)).toPrecision(3));
    return some === unknown && !isPriced ? labels : `${labels}, with ${share}% of the table's gross total`;
  };
  if (unknown.length > 0) {
    const rows = `${counted(unknown.length, 'row')} with an unknown name`;
    if (!ignoreUnknown || held.length === 0)
      throw unknownName(
        table,
        { ...unknown[0], name: labelOf(unknown[0], held.at(0)) },
        held.length === 0
          ? 'No row names one, so check that the tickers are written as in the returns.'
          : `Correct it, or give --ignore-unknown to leave out ${rows}: ${described(unknown)}.`,
      );
    warnings.push({
      code: 'UNMATCHED_TICKERS',
      message: `Left out ${rows}: ${described(unknown)}. The rest is taken as the whole portfolio.`,
    });
  }
  for (const { name } of held.filter((row) => CASH_WORD.test(row.name)).slice(0, 1))
    warnings.push({
      code: 'ODD_ROW',
      message: `${quote(name)} is read as the asset of that name. If that row is money, call it "Cash balance".`,
    });

  const sums = new Float64Array(table.names.length);
  const counts = new Int32Array(table.names.length);
  const repeats = held.filter((row) => {
    sums[row.entry ?? 0] += valueOf(row);
    return ++counts[row.entry ?? 0] === 2;
  });
  if (repeats.length > 0) {
    checkLots(table, held, repeats[0], areWeights);
    warnings.push(...sharedTickerWarnings(table, held));
  }
  const notes = [
    ...(repeats.length > 0
      ? [`Added up the lots of ${listOf(repeats.map(({ name }) => quote(name)))}.`]
      : []),
    ...(cash.length > 0 ? [`Taken as cash: ${described(cash)}.`] : []),
  ];
  return {
    heading,
    hasPercentSigns,
    values: sums,
    cash: cash.length > 0 ? sum(cash.map(valueOf)) : null,
    foreignCash,
    currencies: held.some((row) => stated.get(row)) ? currencies : [],
    leftOut: sum(unknown.map(valueOf)),
    hasShortLot: held.some((row) => valueOf(row) < 0),
    held,
    notes,
    warnings,
  };
}
