// The layout of a table by asset. It is found once, from the table's first rows.
import { sum } from '../../linalg/vectors';
import { NEARLY_WHOLE } from '../../portfolio/mandate';
import { finderOf } from '../../series/names';
import { PRICE, WEIGHT_HEADING } from '../../series/roles';
import { isMissing, isNumber, isTruth, parseNumber } from '../cells/numbers';
import { isAssetHeading, isLotDateName, isTickerName } from '../cells/vocabulary';
import { turnedUpright } from '../table/dates-across';
import { findRecords, type Records } from '../table/records';
import { filled, findDateColumn, isDate } from '../table/row-kinds';
import { columnsHeaded, type ValueColumns } from './columns';
import { assetsByColumn, type OpenTable, type Purpose } from './open';
import type { Section } from './sections';

/** `rows` has a row for each asset, and `wide` a column. `long` has a row for each date and asset, and `spells` one for each stay. */
export type TableLayout =
  | { readonly kind: 'rows'; readonly dateHeading?: string; readonly dateCount?: number }
  | { readonly kind: 'wide' }
  | LongLayout
  | {
      readonly kind: 'spells';
      readonly sample: ValueColumns;
      readonly ticker: string;
      readonly start: string;
      readonly end: string;
    };

export interface LongLayout {
  readonly kind: 'long';
  readonly sample: ValueColumns;
  readonly tickerColumn: number;
  readonly dateColumn: number;
}

const plain = (name: string): string => name.toLowerCase().replace(/[\s_.-]+|date/g, '');
const START = /^(start|from|begin|added|entry|entered|joined|since|mbrstartdt)$/;
const END = /^(end|ending|stop|to|thru|through|until|removed|exit|exited|left|mbrenddt)$/;

const presentIn = ({ body }: Pick<ValueColumns, 'body'>, column: number): string[] =>
  body.map(({ cells }) => cells[column] ?? '').filter((cell) => !isMissing(cell));

export function holdsText(sample: Pick<ValueColumns, 'body'>, column: number): boolean {
  const cells = presentIn(sample, column);
  return cells.length > 0 && !cells.some((cell) => isNumber(cell) || isTruth(cell) || isDate(cell, false));
}

/** Whether a column's cells could name assets: as text, or as whole numbers that are more than flags. */
function mayHoldNames(records: Records, column: number): boolean {
  const cells = presentIn(records, column);
  const isValue = (cell: string): boolean => isNumber(cell) && !/^\d+(\.0+)?$/.test(cell);
  const isFlag = (cell: string): boolean => isTruth(cell) || /^[01](\.0+)?$/.test(cell);
  return !cells.every(isFlag) && (!cells.some(isValue) || !cells.every(isNumber));
}

/** The column that names the most assets, if one does so more than once or by its heading. Otherwise −1. */
function tickerColumnOf(records: Records, names: readonly string[]): number {
  const { header, body } = records;
  const counts = assetsByColumn(body, names);
  const most = counts.reduce((largest, count) => Math.max(largest, count), 0);
  const isBest = (c: number): boolean => (counts.at(c) ?? 0) === most;
  // A price may happen to equal a stock's numeric code.
  const isOfText = (c: number): boolean => holdsText({ body }, c);
  // A wide table may have a stock called RIC or CODE, which is then no heading for tickers.
  const find = finderOf(names);
  if (2 * header.filter((cell) => find(cell) !== undefined).length > header.length && most === 0) return -1;
  const isHeaded = (c: number): boolean =>
    isTickerName(header[c]) && (Boolean(counts.at(c)) || mayHoldNames(records, c));
  const tests = [
    (c: number): boolean => isHeaded(c) && isBest(c),
    (c: number): boolean => most > 0 && isBest(c) && (isOfText(c) || isAssetHeading(header[c])),
    isHeaded,
    (c: number): boolean => isAssetHeading(header[c]) && isOfText(c),
  ];
  return tests.map((test) => header.findIndex((_, c) => test(c))).find((c) => c >= 0) ?? -1;
}

/**
 * Whether a long table is a history. A broker's or a fund's export has a column of dates too, but names each asset
 * on one date, and has many other columns.
 */
function isHistory(
  { sample, tickerColumn, dateColumn }: LongLayout,
  dates: readonly string[],
  { role, names }: Purpose,
): boolean {
  if (role.unit !== 'share' && role !== PRICE) return true;
  const find = finderOf(names);
  const held = sample.body.filter(({ cells }) => find(cells[tickerColumn] ?? '') !== undefined);
  const assets = new Set(held.map(({ cells }) => cells[tickerColumn]));
  const pairs = new Set(held.map(({ cells }) => `${cells[tickerColumn]}\n${cells[dateColumn]}`));
  if (pairs.size > assets.size) return true;
  if (role === PRICE) return false;
  // A benchmark has no lots, and so its dates are always those of its weights.
  if (role.goesStale) return dates.length > 1 || sample.numeric.length === 1;
  const isWholeOn = (date: string, c: number, whole: number): boolean => {
    const texts = held.flatMap(({ cells }) => (cells[dateColumn] === date ? cells[c] : []));
    const total = sum(texts.map((text) => parseNumber(text, text.includes('.') ? '.' : ',')));
    return Math.abs(total / whole - 1) <= NEARLY_WHOLE;
  };
  const weights = sample.numeric.length === 1 ? sample.numeric : columnsHeaded(sample, [WEIGHT_HEADING]);
  return (
    dates.length > 1 &&
    weights.some((c) => [1, 100].some((whole) => dates.every((date) => isWholeOn(date, c, whole))))
  );
}

/** Whether names stand one below another in a list, whose only dates are then in the notes around it. */
function isPlainList({ role, names }: Purpose, { lines }: Section): boolean {
  const alone = lines.filter(({ cells }) => filled(cells).length === 1);
  return role.isMark === true && assetsByColumn(alone, names).some(Boolean);
}

export function layoutOfTable(table: OpenTable): TableLayout {
  const { section, names, column } = table;
  if (section === null || turnedUpright(section.rows) !== null) return { kind: 'wide' };
  const records = findRecords(section.rows, section.lines);
  const { header, body } = records;
  const tickerColumn = tickerColumnOf(records, names);
  const sampleWithout = (...taken: number[]): ValueColumns => {
    const isNumeric = (c: number): boolean =>
      !taken.includes(c) &&
      !isTickerName(header[c]) &&
      presentIn(records, c).some((cell) => isNumber(cell) || isTruth(cell));
    return { header, body, column, numeric: [...header.keys()].filter(isNumeric) };
  };
  const start = header.findIndex((heading) => START.test(plain(heading)));
  const end = header.findIndex((heading) => END.test(plain(heading)));
  if (tickerColumn >= 0 && start >= 0 && end >= 0 && start !== tickerColumn)
    return {
      kind: 'spells',
      sample: sampleWithout(tickerColumn, start, end),
      ticker: header[tickerColumn],
      start: header[start],
      end: header[end],
    };

  const dateColumn = findDateColumn(section.rows)?.column;
  if (dateColumn === undefined || dateColumn === tickerColumn) return { kind: 'rows' };
  if (tickerColumn < 0) {
    // Numeric codes of stocks can look like dates.
    const holdsCodes =
      2 * (assetsByColumn(section.lines, names).at(dateColumn) ?? 0) > Math.min(names.length, body.length);
    return { kind: holdsCodes || isPlainList(table, section) ? 'rows' : 'wide' };
  }
  const dateHeading = header.at(dateColumn) ?? '';
  if (isLotDateName(dateHeading)) return { kind: 'rows', dateHeading };
  const long = {
    kind: 'long',
    sample: sampleWithout(tickerColumn, dateColumn),
    tickerColumn,
    dateColumn,
  } as const;
  const dates = [...new Set(presentIn(records, dateColumn).filter((cell) => isDate(cell, true)))];
  return !section.isWhole || isHistory(long, dates, table)
    ? long
    : { kind: 'rows', dateHeading, dateCount: dates.length };
}
