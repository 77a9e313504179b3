// The holdings of many portfolios in one long table, with a column that names each row's portfolio.
import { appendTo } from '../../base/append-to';
import { listOf, quote, TdccError } from '../../base/errors';
import { sum } from '../../linalg/vectors';
import { NEARLY_WHOLE } from '../../portfolio/mandate';
import { WEIGHTS } from '../../series/roles';
import { isNumber } from '../cells/numbers';
import { isDateName, isQualifiedDateName } from '../cells/vocabulary';
import { textOptionsIn } from '../read-options';
import { columnsHeaded, COUNT_HEADING } from './columns';
import { decimalIn, type EntryRow, type EntryTable, entryTableOf, numbersIn } from './entry-table';
import {
  countColumn,
  dateOfExport,
  fromTable,
  heldColumn,
  type Holdings,
  holdingsIn,
  type HoldingsOptions,
} from './holdings';
import { layoutOfTable } from './layout';
import { withTable } from './open';

export interface NamedHoldings extends Holdings {
  readonly name: string;
}

export interface PortfoliosOptions extends HoldingsOptions {
  /** The headings of the columns that together name the portfolios. */
  portfolios?: readonly string[];
}

const headed = (nouns: string): RegExp =>
  new RegExp(`^(${nouns})([ _-]*(id|name|code|no\\.?|number|#))?$`, 'i');
const PORTFOLIO = headed('portfolio|port|client|customer');
// A broker's export has these too, and its accounts together are one person's portfolio.
const PERHAPS_PORTFOLIO = headed('account|acct|fund|strategy|book|sleeve|mandate|manager|id');

/** The rows under each name that the columns spell together, in the order of first appearance. A blank name is ''. */
function groupsOf({ body }: EntryTable, columns: readonly number[]): Map<string, EntryRow[]> {
  const groups = new Map<string, EntryRow[]>();
  for (const row of body) {
    const name = columns
      .map((c) => row.cells.at(c) ?? '')
      .filter(Boolean)
      .join(' / ');
    appendTo(groups, name, row);
  }
  return groups;
}

const withoutColumns = (table: EntryTable, columns: readonly number[]): EntryTable => ({
  ...table,
  numeric: table.numeric.filter((c) => !columns.includes(c)),
});

const isWhole = (total: number, whole: number): boolean => Math.abs(total / whole - 1) <= NEARLY_WHOLE;

/** A column of numbers may be the holdings' shares of the portfolio, under the heading Portfolio. */
function mayHoldNames({ body, header, numeric }: EntryTable, column: number): boolean {
  const cells = body.flatMap(({ entry, cells: own }) => (entry === undefined ? [] : (own.at(column) ?? '')));
  if (isDateName(header[column] ?? '') || isQualifiedDateName(header[column] ?? '')) return false;
  if (!numeric.includes(column) || !cells.every(isNumber)) return true;
  const areCodes = cells.every((cell) => /^\d+$/.test(cell)) && !isWhole(sum(cells.map(Number)), 100);
  return areCodes && numeric.length > 1;
}

/**
 * Whether the column cuts a table of weights into portfolios that each sum to 1 or to 100. Under a heading such as
 * Account, it is enough that they overlap and are not one whole together.
 */
function cutsWeights(table: EntryTable, column: number): boolean {
  const groups = [...groupsOf(table, [column])].flatMap(([name, rows]) => (name === '' ? [] : [rows]));
  const isHeaded = PERHAPS_PORTFOLIO.test(table.header[column] ?? '');
  const assets = groups.flatMap((rows) => [...new Set(rows.flatMap(({ entry }) => entry ?? []))]);
  if (groups.length < 2 || (!isHeaded && (table.numeric.includes(column) || groups.length === assets.length)))
    return false;
  const rest = withoutColumns(table, [column]);
  if (columnsHeaded(rest, [COUNT_HEADING]).length > 0 && columnsHeaded(rest, WEIGHTS.headings).length === 0)
    return false;
  const { column: held, areWeights } = heldColumn(rest);
  if (!areWeights) return false;
  const { values } = numbersIn(table, held);
  const totals = groups.map((rows) => sum(rows.map((row) => (values.get(row) ?? 0) || 0)));
  if ([1, 100].some((whole) => totals.every((total) => isWhole(total, whole)))) return true;
  return (
    isHeaded && new Set(assets).size < assets.length && ![1, 100].some((whole) => isWhole(sum(totals), whole))
  );
}

/** The columns that name the portfolios, or none if the table is one portfolio. */
function portfolioColumns(table: EntryTable, wanted: readonly string[] | undefined): number[] {
  const { header, body, nameColumn } = table;
  const columns = [...(header.length > 0 ? header : body[0].cells).keys()].filter((c) => c !== nameColumn);
  if (wanted === undefined) {
    const possible = columns.filter((c) => mayHoldNames(table, c));
    const named = possible.filter((c) => PORTFOLIO.test(header[c] ?? ''));
    return named.length > 0 ? named : possible.filter((c) => cutsWeights(table, c)).slice(0, 1);
  }
  return wanted.map((heading) => {
    const found = columns.find((c) => header.at(c)?.toLowerCase() === heading.toLowerCase());
    if (found !== undefined) return found;
    const others = header.filter((_, c) => c !== nameColumn).map(quote);
    throw new TdccError(
      'INVALID_OPTION',
      `--portfolios names ${quote(heading)}, but ${others.length > 0 ? `the other columns are ${listOf(others, 12)}` : 'the table has no header'}.`,
    );
  });
}

/** Each portfolio is judged by its own sum, and a small one in percent can look like fractions. */
function checkOneUnit(portfolios: readonly NamedHoldings[]): void {
  const [first, ...others] = portfolios.filter(({ weights }) => weights.some(Boolean));
  const other = others.find(({ unit }) => unit !== first.unit);
  if (other === undefined) return;
  throw new TdccError(
    'AMBIGUOUS_FILE',
    `${quote(first.name)} seems to be in ${first.unit}, but ${quote(other.name)} in ${other.unit}. Write them all in one way, and say which in the heading, as in "weight (%)" or "amount".`,
  );
}

async function portfoliosOf(
  whole: EntryTable,
  columns: readonly number[],
  options: HoldingsOptions,
): Promise<NamedHoldings[]> {
  const table = withoutColumns(whole, columns);
  const groups = groupsOf(table, columns);
  const held = countColumn(table, WEIGHTS, options) ?? heldColumn(table).column;
  // The whole column settles the decimal mark better than one portfolio's few cells can.
  const settled = { ...table, options: { ...table.options, decimal: decimalIn(table, held) } };
  const [stray] = numbersIn({ ...settled, body: groups.get('') ?? [] }, held).values.keys() as Iterable<
    EntryRow | undefined
  >;
  if (stray !== undefined)
    throw new TdccError(
      'INVALID_INPUT',
      `Line ${table.rows.line(stray.position)}: ${quote(stray.name)} is in no portfolio. Give every row its portfolio.`,
    );
  groups.delete('');
  const portfolios: NamedHoldings[] = [];
  for (const [name, body] of groups) {
    const holdings = await holdingsIn({ ...settled, body }, options, 'any').catch((error: unknown) => {
      throw error instanceof TdccError
        ? new TdccError(error.code, `In ${quote(name)}: ${error.message}`)
        : error;
    });
    portfolios.push({ name, ...holdings });
  }
  checkOneUnit(portfolios);
  return portfolios;
}

/** A table that names no portfolios is one, which has no name. */
export function readPortfolios(
  path: string,
  names: readonly string[],
  options: PortfoliosOptions,
): Promise<NamedHoldings[]> {
  return withTable(path, { names, role: WEIGHTS }, textOptionsIn(options), async (opened) => {
    const table = entryTableOf(opened);
    const columns = portfolioColumns(table, options.portfolios);
    const named = [...groupsOf(table, columns).keys()].filter(Boolean);
    if (named.length > 1)
      return (await portfoliosOf(table, columns, options)).map((portfolio) => fromTable(opened, portfolio));
    const holdings = fromTable(opened, await holdingsIn(withoutColumns(table, columns), options, 'any'));
    const accounts = table.header.filter(
      (heading, c) =>
        c !== table.nameColumn &&
        PERHAPS_PORTFOLIO.test(heading) &&
        mayHoldNames(table, c) &&
        groupsOf(table, [c]).size > 1,
    );
    const notes = accounts
      .slice(0, 1)
      .map((heading) => `It is one portfolio. To measure each ${quote(heading)} apart, give --portfolios.`);
    const date = dateOfExport(table, layoutOfTable(opened));
    return [{ name: named.at(0) ?? '', ...holdings, date, notes: [...holdings.notes, ...notes] }];
  });
}
