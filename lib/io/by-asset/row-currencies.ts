// The currencies that a table of holdings states, and what its rows are worth in the base currency.
import { listOf, quote, TdccError, type Warning } from '../../base/errors';
import { type Exchange, type Quotation, quotationOf } from '../../series/exchange';
import { CURRENCY_CODE, CURRENCY_CODES, isMissing, isNumber } from '../cells/numbers';
import type { EntryRow, EntryTable } from './entry-table';

/** The exchange rates, and the date on which holdings are valued at them. */
export interface Valuation {
  readonly exchange: Exchange;
  readonly date: string;
}

const CURRENCY_HEADING = /currency|währung|devise|^(ccy|crncy|curr?)\b/i;
// In such a column every row has the account's currency.
const OF_ACCOUNT = /base|account|reporting/i;
const CODE_IN_TEXT = new RegExp(`(?<![A-Za-z])(${CURRENCY_CODES})(?![A-Za-z])`, 'i');
// A dollar or a yen may be of several countries.
const CURRENCY_WORDS: readonly (readonly [RegExp, string])[] = [
  [/€|\beuros?\b/i, 'EUR'],
  [/£|sterling|british pound/i, 'GBP'],
  [/₹/, 'INR'],
  [/\byen\b/i, 'JPY'],
  [/swiss franc/i, 'CHF'],
  [/\bu\.?s\.? dollar/i, 'USD'],
  [/canadian dollar/i, 'CAD'],
  [/australian dollar/i, 'AUD'],
  [/hong kong dollar/i, 'HKD'],
];

const SIGNS: Readonly<Record<string, RegExp | undefined>> = {
  $: /D$|MXN|BRL/,
  '¥': /JPY|CN[YH]/,
  '￥': /JPY|CN[YH]/,
};

/** The signs or codes that the rows write beside their numbers, if there are several of one kind. */
function mixedMarks(rows: readonly EntryRow[]): string[] {
  const amounts = rows.flatMap(({ cells }) =>
    cells.filter((cell) => /^[^a-z]*\d[^a-z]*$|^[$€£¥₹]$/.test(cell)),
  );
  const marksBy = (pattern: RegExp): string[] => [
    ...new Set(amounts.flatMap((cell) => pattern.exec(cell)?.[0] ?? [])),
  ];
  return [marksBy(/[$€£¥₹]/), marksBy(CODE_IN_TEXT)].find(({ length }) => length > 1) ?? [];
}

/** A sign that several currencies share is that of the base currency, or else of the asset. Anything else is refused. */
function unstatedCurrency(
  { header }: EntryTable,
  row: EntryRow,
  column: number,
  exchange: Exchange,
): Quotation | null {
  const ofColumn = row.cells.find(
    (cell, c) =>
      CURRENCY_HEADING.test(header[c] ?? '') &&
      !OF_ACCOUNT.test(header[c]) &&
      !isMissing(cell) &&
      !isNumber(cell),
  );
  const mark = ofColumn ?? /[$¥￥]/.exec(row.cells[column] ?? '')?.[0];
  if (mark === undefined) return null;
  const code = [exchange.base, exchange.quotationFor(row.name)?.code ?? ''].find((candidate) =>
    SIGNS[mark]?.test(candidate),
  );
  if (code !== undefined) return { code, scale: 1 };
  throw new TdccError(
    'AMBIGUOUS_FILE',
    `The currency of ${quote(row.name)} is written as ${quote(mark)}. Give its code, such as JPY, in a column headed currency.`,
  );
}

export function currencyIn(text: string): Quotation | null {
  return quotationOf(
    CODE_IN_TEXT.exec(text)?.[1] ?? CURRENCY_WORDS.find(([words]) => words.test(text))?.[1] ?? '',
  );
}

/** The currency that a row states: in a column for it, beside its number, or for cash in its name. */
export function currencyOfRow(
  { header, nameColumn }: EntryTable,
  { name, cells }: EntryRow,
  column: number,
  isCash: boolean,
): Quotation | null {
  const ofColumns = cells.flatMap((cell, c) => {
    const heading = header[c] ?? '';
    const isStated = CURRENCY_HEADING.test(heading) || (c !== nameColumn && CURRENCY_CODE.test(cell));
    return (
      (isStated &&
        !OF_ACCOUNT.test(heading) &&
        (currencyIn(cell) && !/^[a-z]{3}$/i.test(cell) ? currencyIn(cell) : quotationOf(cell))) ||
      []
    );
  });
  return (
    (isCash ? currencyIn(name) : null) ??
    ofColumns.at(0) ??
    currencyIn(cells[column] ?? '') ??
    (isCash ? currencyIn(cells.join(' ')) : null)
  );
}

/** Refuses to value shares at prices that are not in the currencies which the table states. */
export function checkShareCurrencies(
  { names }: EntryTable,
  stated: ReadonlyMap<EntryRow, Quotation | null>,
  held: readonly EntryRow[],
  valuation: Valuation | undefined,
): void {
  const codes = new Set(
    [...stated.values()].flatMap((quotation) =>
      quotation ? quotation.code + (quotation.scale < 1 ? ' in hundredths' : '') : [],
    ),
  );
  const mixed = codes.size > 1 ? [...codes] : mixedMarks([...stated.keys()]);
  if (valuation === undefined && mixed.length > 0)
    throw new TdccError(
      'AMBIGUOUS_FILE',
      `The holdings are in ${listOf(mixed)}, so their prices cannot be added up. Give --currency, --currencies and --exchange-rates.`,
    );
  for (const row of valuation ? held : []) {
    const { code } = stated.get(row) ?? {};
    const ofPrices =
      valuation?.exchange.quotationFor(names[row.entry ?? 0])?.code ?? valuation?.exchange.base;
    if (code !== undefined && code !== ofPrices)
      throw new TdccError(
        'AMBIGUOUS_FILE',
        `${quote(row.name)} is held in ${code}, but its prices are taken to be in ${ofPrices}. Correct --currencies, or the row.`,
      );
  }
}

/** What one unit of a row's money is worth. A currency in the column's heading holds for every row. */
export function rateOfRow(
  table: EntryTable,
  row: EntryRow,
  stated: Quotation | null,
  column: number,
  { exchange, date }: Valuation,
  warnings: Warning[],
): number {
  const heading = table.header.at(column) ?? '';
  const quotation = /\bbase\b/i.test(heading)
    ? null
    : (currencyIn(heading) ?? stated ?? unstatedCurrency(table, row, column, exchange));
  return quotation ? exchange.rateOn(quotation, date, quote(row.name), warnings) : 1;
}
