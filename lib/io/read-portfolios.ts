// The holdings of many portfolios in one long table, with a column that names each row's portfolio.
import { listOf, quote, TdccError } from '../base/errors';
import { sum } from '../linalg/vectors';
import { NEARLY_WHOLE } from '../portfolio/mandate';
import { isMissing } from './cells/numbers';
import { decimalIn, type EntryRow, type EntryTable, numbersIn, withEntryTable } from './entry-table';
import { heldColumn, type Holdings, holdingsFrom, type HoldingsOptions } from './read-holdings';

export interface NamedHoldings extends Holdings {
  readonly name: string;
}

export interface PortfoliosOptions extends HoldingsOptions {
  /** The heading of the column that names the portfolios. */
  portfolios?: string;
}

const PORTFOLIO = /^(portfolio|client|customer)([\W_]*(id|name|code|no|number))?\W*$/i;
// A broker's export has these too, and its accounts together are one person's portfolio.
const PERHAPS_PORTFOLIO =
  /^(account|acct|fund|strategy|book|sleeve|mandate|id)([\W_]*(id|name|code|no|number))?\W*$/i;

/** In the order in which their names first appear. */
function groupsOf({ body }: EntryTable, column: number): Map<string, EntryRow[]> {
  const groups = new Map<string, EntryRow[]>();
  for (const row of body) {
    const cell = row.cells.at(column) ?? '';
    const name = isMissing(cell) ? '' : cell;
    if (!groups.get(name)?.push(row)) groups.set(name, [row]);
  }
  return groups;
}

const withoutColumn = (table: EntryTable, column: number): EntryTable => ({
  ...table,
  numeric: table.numeric.filter((c) => c !== column),
});

/** Whether the column cuts a table of weights into portfolios that overlap, or that each sum to 1 or to 100. */
function cutsWeights(table: EntryTable, column: number): boolean {
  const { column: held, areWeights } = heldColumn(withoutColumn(table, column));
  const groups = [...groupsOf(table, column)].flatMap(([name, rows]) => (name === '' ? [] : [rows]));
  if (!areWeights || groups.length < 2) return false;
  const { values } = numbersIn(table, held);
  const totals = groups.map((rows) => sum(rows.map((row) => (values.get(row) ?? 0) || 0)));
  const assets = groups.flatMap((rows) => [...new Set(rows.flatMap(({ entry }) => entry ?? []))]);
  const eachIs = (whole: number): boolean =>
    totals.every((total) => Math.abs(total / whole - 1) <= NEARLY_WHOLE);
  const all = sum(totals);
  const togetherAreOne = [1, 100].some((whole) => Math.abs(all / whole - 1) <= NEARLY_WHOLE);
  return eachIs(1) || eachIs(100) || (new Set(assets).size < assets.length && !togetherAreOne);
}

/** Undefined if the table is one portfolio. */
function portfolioColumn(table: EntryTable, wanted: string | undefined): number | undefined {
  const { header, nameColumn } = table;
  const columns = [...header.keys()].filter((c) => c !== nameColumn);
  if (wanted === undefined)
    return (
      columns.find((c) => PORTFOLIO.test(header[c])) ??
      columns.find((c) => PERHAPS_PORTFOLIO.test(header[c]) && cutsWeights(table, c))
    );
  const found = columns.find((c) => header[c].toLowerCase() === wanted.trim().toLowerCase());
  if (found !== undefined) return found;
  throw new TdccError(
    'INVALID_OPTION',
    `--portfolios names ${quote(wanted)}, but its other columns are ${listOf(
      columns.map((c) => quote(header[c])),
      12,
    )}.`,
  );
}

/** Each portfolio is judged by its own sum, and a small one in percent can look like fractions. */
function checkOneUnit(portfolios: readonly NamedHoldings[]): void {
  const [first] = portfolios;
  const other = portfolios.find(({ unit }) => unit !== first.unit);
  if (other === undefined) return;
  throw new TdccError(
    'AMBIGUOUS_FILE',
    `${quote(first.name)} seems to be in ${first.unit}, but ${quote(other.name)} in ${other.unit}. Write them all in one way, and say which in the heading, as in "weight (%)" or "amount".`,
  );
}

function portfoliosOf(whole: EntryTable, column: number, options: HoldingsOptions): NamedHoldings[] {
  const table = withoutColumn(whole, column);
  const [groups, held] = [groupsOf(table, column), heldColumn(table).column];
  // The whole column settles the decimal mark better than one portfolio's few cells can.
  const settled = { ...table, options: { ...table.options, decimal: decimalIn(table, held) } };
  const [stray] = numbersIn({ ...settled, body: groups.get('') ?? [] }, held).values.keys() as Iterable<
    EntryRow | undefined
  >;
  if (stray !== undefined)
    throw new TdccError(
      'INVALID_INPUT',
      `Line ${table.rows.line(stray.position)}: ${quote(stray.name)} has no ${quote(table.header[column])}. Give every row its portfolio.`,
    );
  groups.delete('');
  const portfolios = Array.from(groups, ([name, body]) => {
    try {
      return { name, ...holdingsFrom({ ...settled, body }, options, 'any') };
    } catch (error) {
      throw error instanceof TdccError
        ? new TdccError(error.code, `In ${quote(name)}: ${error.message}`)
        : error;
    }
  });
  checkOneUnit(portfolios);
  return portfolios;
}

/** A table that names no portfolios is one, which has no name. */
export function readPortfolios(
  path: string,
  names: readonly string[],
  options: PortfoliosOptions,
): Promise<NamedHoldings[]> {
  return withEntryTable(path, names, { ...options, example: 'weight' }, (table) => {
    const column = portfolioColumn(table, options.portfolios);
    const named = column === undefined ? [] : [...groupsOf(table, column).keys()].filter(Boolean);
    if (column !== undefined && named.length > 1) return portfoliosOf(table, column, options);
    const holdings = holdingsFrom(
      column === undefined ? table : withoutColumn(table, column),
      options,
      'any',
    );
    const accounts = table.header.filter(
      (heading, c) =>
        c !== table.nameColumn && PERHAPS_PORTFOLIO.test(heading) && groupsOf(table, c).size > 1,
    );
    const notes = accounts
      .slice(0, 1)
      .map((heading) => `It is one portfolio. To measure each ${quote(heading)} apart, give --portfolios.`);
    return [{ name: named.at(0) ?? '', ...holdings, notes: [...holdings.notes, ...notes] }];
  });
}
