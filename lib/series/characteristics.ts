// A table of characteristics, matched to the stocks of a series.
import { counted, describe, listOf, quote, TdccError, type Warning, type WarningCode } from '../base/errors';
import { timeOf } from './calendar';
import { firstRepeated, type Mode } from './layout';
import { finderOf, folded } from './names';
import type { Profile, StyleMode } from './style-sort';

/** One row of a table of characteristics, by column name. An absent, null or empty value is missing. */
export type Characteristics = Readonly<Record<string, string | number | null | undefined>>;

export interface Columns {
  modes: readonly StyleMode[];
  ticker?: string;
  date?: string;
  size?: string;
}

export interface MatchedTable {
  /** The matched rows, oldest first. A row that lacks a value has no profile, and takes its stock out from then on. */
  rows: { stock: number; date: string | null; profile: Profile | null }[];
  modes: Mode[];
  unmatched: { returns: string[]; characteristics: string[] };
  warnings: Warning[];
}

const MOST_NUMBERS_AS_LABELS = 20;
const TICKER_COLUMN = /^(ticker|symbol|code|stock|id|permno|stkcd|ts_code)$/i;
const DATE_COLUMN = /^((as.?of|trade|effective|report|data|end).?)?date$|^as.?of$/i;

function columnNamed(wanted: string, columns: readonly string[]): string {
  const found =
    columns.find((column) => column === wanted) ??
    columns.find((column) => folded(column) === folded(wanted));
  if (found !== undefined) return found;
  throw new TdccError(
    'INVALID_OPTION',
    `The characteristics have no column ${quote(wanted)}. They have ${listOf(columns.map(quote), 30)}.`,
  );
}

function textIn(row: Characteristics, column: string): string {
  return Number.isNaN(row[column])
    ? ''
    : String(row[column] ?? '')
        .trim()
        .normalize('NFC');
}

/** The number in a row's column, or NaN if it is missing. */
function numberIn(row: Characteristics, column: string, ticker: string): number {
  const text = textIn(row, column);
  if (text === '' || Number.isFinite(Number(text))) return text === '' ? NaN : Number(text);
  throw new TdccError(
    'INVALID_INPUT',
    `${quote(column)} of ${ticker} is ${describe(row[column])}, not a number. Correct it, or use it as a category, to sort or to group by.`,
  );
}

function dateIn(row: Characteristics, column: string, ticker: string): string {
  const date = textIn(row, column);
  if (!Number.isNaN(timeOf(date))) return date;
  throw new TdccError(
    'INVALID_DATE',
    `${quote(column)} of ${ticker} is ${describe(row[column])}. Give an ISO date such as "2024-01-31".`,
  );
}

function checkCategories(column: string, labels: readonly string[], remedy: string | undefined): void {
  if (labels.length > MOST_NUMBERS_AS_LABELS && labels.some((label) => /^-?\d*\.\d+$/.test(label))) {
    throw new TdccError(
      'INVALID_OPTION',
      `${quote(column)} holds ${labels.length} different numbers, and not categories. ${remedy ?? `Give levels or breakpoints for it, as in --by "${column}:3".`}`,
    );
  }
  const twice = firstRepeated(labels.map((label) => label.toLowerCase()));
  if (twice === undefined) return;
  const spellings = labels.filter((label) => label.toLowerCase() === twice).map(quote);
  throw new TdccError(
    'INVALID_INPUT',
    `${quote(column)} has both ${spellings.join(' and ')}. Spell them alike, or rename one.`,
  );
}

function leftOut(code: WarningCode, tickers: readonly string[], why: string): Warning[] {
  return tickers.length === 0
    ? []
    : [{ code, message: `${counted(tickers.length, 'ticker')} left out, ${why}: ${listOf(tickers, 12)}.` }];
}

export function matchTable(
  table: readonly Characteristics[],
  tickers: readonly string[],
  wanted: Columns,
  remedyForNumbers?: string,
): MatchedTable {
  const columns = [...new Set(table.flatMap((row) => Object.keys(row)))];
  const dateColumn =
    wanted.date === undefined
      ? columns.find((column) => DATE_COLUMN.test(column))
      : columnNamed(wanted.date, columns);
  const tickerColumn = columnNamed(
    wanted.ticker ??
      columns.find((column) => TICKER_COLUMN.test(column)) ??
      columns.find((column) => column !== dateColumn) ??
      'ticker',
    columns,
  );
  const sizeColumn = wanted.size === undefined ? undefined : columnNamed(wanted.size, columns);
  const findStock = finderOf(tickers);
  const listed = table.map((row) => ({ row, stock: findStock(textIn(row, tickerColumn)) }));
  const matched = listed.flatMap(({ row, stock }) => (stock === undefined ? [] : [{ row, stock }]));
  if (matched.length === 0) {
    throw new TdccError(
      'INVALID_INPUT',
      `No value in the column ${quote(tickerColumn)} is a ticker of the returns (${listOf(tickers, 3)}). Name the right column with ticker (--ticker).`,
    );
  }

  const needed = [
    ...wanted.modes.map(({ column }) => columnNamed(column, columns)),
    ...(sizeColumn === undefined ? [] : [sizeColumn]),
  ];
  const complete = matched.filter(({ row }) => needed.every((column) => textIn(row, column) !== ''));
  if (complete.length === 0)
    throw new TdccError(
      'INVALID_INPUT',
      `No stock has all of ${listOf(needed.map(quote))}. Fill them in, or sort by other columns.`,
    );
  const sorts = wanted.modes.map(({ column: given, name = given, levels, breakpoints }) => {
    const column = columnNamed(given, columns);
    const count = breakpoints ? breakpoints.length + 1 : levels;
    if (count !== undefined) {
      const labels = Array.from({ length: count }, (_, i) => `${name}${i + 1}`);
      return {
        name,
        labels,
        traitOf: (row: Characteristics, ticker: string) => numberIn(row, column, ticker),
      };
    }
    const labels = [...new Set(complete.map(({ row }) => textIn(row, column)))].sort(
      new Intl.Collator('en', { numeric: true }).compare,
    );
    checkCategories(column, labels, remedyForNumbers);
    const positions = new Map(labels.map((label, i) => [label, i]));
    return { name, labels, traitOf: (row: Characteristics) => positions.get(textIn(row, column)) ?? NaN };
  });

  const seen = new Set<string>();
  const rows = matched.map(({ row, stock }) => {
    const ticker = tickers[stock];
    const date = dateColumn === undefined ? null : dateIn(row, dateColumn, ticker);
    if (seen.size === seen.add(`${stock} ${date}`).size) {
      throw new TdccError(
        'DUPLICATE_ENTRY',
        `The characteristics have two rows for ${ticker}${date ? ` on ${date}` : ''}. Keep one, or name their date column with date (--date).`,
      );
    }
    const profile = {
      stock,
      traits: sorts.map(({ traitOf }) => traitOf(row, ticker)),
      size: sizeColumn === undefined ? 0 : numberIn(row, sizeColumn, ticker),
    };
    return { stock, date, profile: [...profile.traits, profile.size].some(Number.isNaN) ? null : profile };
  });

  const found = new Set(rows.map(({ stock }) => stock));
  const unmatched = {
    returns: tickers.filter((_, stock) => !found.has(stock)),
    characteristics: [
      ...new Set(
        listed.flatMap(({ row, stock }) => (stock === undefined ? [textIn(row, tickerColumn)] : [])),
      ),
    ],
  };
  const incomplete = [...new Set(rows.flatMap(({ stock, profile }) => (profile ? [] : [tickers[stock]])))];
  const respelled = [
    ...new Set(
      matched.flatMap(({ row, stock }) =>
        textIn(row, tickerColumn) === tickers[stock]
          ? []
          : [`${textIn(row, tickerColumn)} as ${tickers[stock]}`],
      ),
    ),
  ];
  return {
    rows: rows.sort((a, b) => (a.date === null || b.date === null ? 0 : timeOf(a.date) - timeOf(b.date))),
    modes: sorts.map(({ name, labels }) => ({ name, labels })),
    unmatched,
    warnings: [
      ...(respelled.length > 0
        ? [
            {
              code: 'TICKERS_RESPELLED' as const,
              message: `Matched despite their spelling: ${listOf(respelled)}.`,
            },
          ]
        : []),
      ...leftOut('UNMATCHED_TICKERS', unmatched.returns, 'with returns but no characteristics'),
      ...leftOut('UNMATCHED_TICKERS', unmatched.characteristics, 'with characteristics but no returns'),
      ...leftOut('MISSING_CHARACTERISTICS', incomplete, 'while a characteristic is missing'),
    ],
  };
}
