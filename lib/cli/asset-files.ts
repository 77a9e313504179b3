// Files of values by asset: a row for each asset, or dated rows.
import { existsSync } from 'node:fs';
import { codeOf, counted, listOf, quote, TdccError, type Warning } from '../base/errors';
import { parseOptions } from '../base/options';
import { readEntryTable } from '../io/entry-table';
import { type DatedFile, readDatedFile } from '../io/read-dated';
import {
  type Holdings,
  type HoldingsOptions,
  readBenchmark,
  readHoldings,
  type Remarks,
  type Sums,
} from '../io/read-holdings';
import { type TextOptions, textOptions } from '../io/read-options';
import { type NamedHoldings, type PortfoliosOptions, readPortfolios } from '../io/read-portfolios';
import { sum } from '../linalg/vectors';
import { NEARLY_WHOLE } from '../portfolio/mandate';
import { type ByAsset, type Dated, isDated } from '../series/by-asset';
import { compareDates } from '../series/calendar';
import { stockFinder } from '../series/characteristics';
import { pick } from './flags';
import { tell, warn } from './output';
import { TEXT_KEYS } from './reading';

// A row that sums to more than this is not in fractions.
const LARGEST_FRACTIONS = 10;
const MOST_NOTES = 12;

export function textOptionsIn(flags: TextOptions): TextOptions {
  return parseOptions(textOptions, pick(flags, TEXT_KEYS));
}

export function holdingsOptionsIn(flags: HoldingsOptions): HoldingsOptions {
  return { ...textOptionsIn(flags), ignoreUnknown: flags.ignoreUnknown };
}

export function tellRemarks({ notes, warnings }: Remarks): void {
  notes.forEach(tell);
  warn(warnings);
}

/** Says how it read them. */
export async function holdingsIn(
  path: string,
  names: readonly string[],
  flags: HoldingsOptions,
  sums: Sums,
): Promise<Holdings> {
  const holdings = await readHoldings(path, names, holdingsOptionsIn(flags), sums);
  tell(`Read ${counted(holdings.weights.filter(Boolean).length, 'holding')} ${holdings.reading}.`);
  tellRemarks(holdings);
  return holdings;
}

/** One portfolio or many. It says how it read them, but leaves what it has to warn of to the caller. */
export async function portfoliosIn(
  path: string,
  names: readonly string[],
  flags: PortfoliosOptions,
): Promise<NamedHoldings[]> {
  const portfolios = await readPortfolios(path, names, {
    ...holdingsOptionsIn(flags),
    portfolios: flags.portfolios,
  });
  const [first] = portfolios;
  const count = sum(
    portfolios.map(({ weights }) => weights.reduce((held, weight) => held + Number(weight !== 0), 0)),
  );
  const isOne = portfolios.length === 1;
  const reading = portfolios.every((own) => own.reading === first.reading)
    ? first.reading
    : `as ${portfolios.find(({ weights }) => weights.some(Boolean))?.unit ?? first.unit}`;
  tell(`Read ${counted(count, 'holding')}${isOne ? '' : ` of ${portfolios.length} portfolios`} ${reading}.`);
  const notes = portfolios.flatMap((own) => own.notes.map((note) => (isOne ? note : `${own.name}: ${note}`)));
  notes.slice(0, MOST_NOTES).forEach(tell);
  if (notes.length > MOST_NOTES) tell(`There are ${notes.length} such notes in all.`);
  return portfolios;
}

/** `file#column` names one column of a long table. */
export function fileOf(given: string): { path: string; column?: string } {
  const cut = existsSync(given) ? -1 : given.lastIndexOf('#');
  return cut < 0 ? { path: given } : { path: given.slice(0, cut), column: given.slice(cut + 1) };
}

function tellDated(path: string, { rows, warnings = [] }: DatedFile, more = ''): void {
  tell(
    `Read ${counted(rows.length, 'dated row')} from ${path}, ${rows[0].date} to ${rows[rows.length - 1].date}${more}.`,
  );
  warn(warnings);
}

const totalOf = ({ values }: DatedFile['rows'][number]): number => sum(Object.values(values).map(Number));

/**
 * A file is dated wherever it can be read so. But a broker's `holdings` may have a column of dates too, so those are
 * dated only if they name an asset on two dates, have a whole portfolio on each, or run across the top.
 */
async function datedOr<Plain>(
  given: string,
  flags: TextOptions,
  areHoldings: boolean,
  plainly: (path: string, column?: string) => Promise<Plain>,
): Promise<{ dated: DatedFile } | { plain: Plain }> {
  const { path, column } = fileOf(given);
  const dated = await readDatedFile(path, { ...textOptionsIn(flags), column }).catch((error: unknown) => {
    if (error instanceof TdccError) return error;
    throw error;
  });
  if (!(dated instanceof TdccError) && !areHoldings) return { dated };
  if (!(dated instanceof TdccError) && dated.rows.length > 1) {
    const named = dated.rows.flatMap(({ values }) => Object.keys(values));
    if (
      new Set(named).size < named.length ||
      dated.rows.every((row) => Math.abs(totalOf(row) - 1) <= NEARLY_WHOLE)
    )
      return { dated };
  }
  try {
    const plain = await plainly(path, column);
    if (!(dated instanceof TdccError))
      warn([
        `The dates in ${path} are not used: its weights are fixed from the start, which looks ahead if they were chosen later.`,
      ]);
    return { plain };
  } catch (error) {
    const [isAcross, hasNoDates] = [error, dated].map((own) => codeOf(own) === 'SHAPE_MISMATCH');
    if (!(dated instanceof TdccError)) {
      if (isAcross || dated.rows.length > 1) return { dated };
      throw error;
    }
    // Where a name repeats, or the names run across, it was surely meant as dated.
    throw !hasNoDates &&
      (isAcross || codeOf(error) === 'DUPLICATE_ENTRY') &&
      codeOf(dated) !== 'DUPLICATE_DATE'
      ? dated
      : error;
  }
}

/** Weights of any sum. Dated ones are fractions, unless every row that is not empty sums to about 100. */
export async function weightsIn(
  given: string,
  names: readonly string[],
  flags: HoldingsOptions,
  role: 'holdings' | 'benchmark',
): Promise<Float64Array | Dated> {
  const found = await datedOr(given, flags, role === 'holdings', async (path) => {
    if (role === 'holdings') return holdingsIn(path, names, flags, 'any');
    const benchmark = await readBenchmark(path, names, holdingsOptionsIn(flags));
    tell(
      `Read the benchmark's ${counted(benchmark.weights.filter(Boolean).length, 'weight')}, which are scaled to sum to 1.`,
    );
    tellRemarks(benchmark);
    return benchmark;
  });
  if ('plain' in found) return found.plain.weights;
  const totals = found.dated.rows.map(totalOf).filter(Boolean);
  const inPercent =
    totals.some((total) => total > LARGEST_FRACTIONS) &&
    totals.every((total) => Math.abs(total / 100 - 1) <= NEARLY_WHOLE);
  tellDated(given, found.dated, inPercent ? ', as percent' : '');
  return scaledRows(found.dated.rows, inPercent ? 0.01 : 1);
}

function scaledRows(rows: DatedFile['rows'], factor: number): Dated {
  if (factor === 1) return rows as Dated;
  return rows.map(({ date, values }) => ({
    date,
    values: Object.fromEntries(Object.entries(values).map(([name, value]) => [name, factor * Number(value)])),
  }));
}

/** `heading` says which column is meant where there are several. A number marked as percent has `whole` for 100%. */
export async function valuesIn(
  given: string,
  names: readonly string[],
  flags: TextOptions,
  heading: RegExp,
  whole = 1,
): Promise<ByAsset | Dated> {
  const found = await datedOr(given, flags, false, (path, column) => {
    const headings = [
      column === undefined ? heading : new RegExp(`^${column.replace(/[^\w ]/g, '\\$&')}$`, 'i'),
    ];
    return readEntryTable(path, names, {
      ...textOptionsIn(flags),
      headings,
      example: column ?? 'value',
      blanksAllowed: true,
    });
  });
  if ('dated' in found) {
    tellDated(given, found.dated);
    return scaledRows(found.dated.rows, found.dated.percent ? whole : 1);
  }
  const { values, percent } = found.plain;
  return Object.fromEntries(
    names.flatMap((name, i) =>
      Number.isNaN(values[i]) ? [] : [[name, percent ? (whole * values[i]) / 100 : values[i]]],
    ),
  );
}

/** For one portfolio: the last of any dated rows that is known on `date`, without the names that the model lacks. */
export function knownOn(
  given: unknown,
  subject: string,
  date: string | null,
  names: readonly string[],
  warnings: Warning[],
): ByAsset {
  if (!isDated(given)) return given as ByAsset;
  const row = given.findLast((own) => date === null || compareDates(own.date, date) <= 0);
  if (row === undefined)
    throw new TdccError(
      'INVALID_DATE',
      `${subject} begins on ${given[0].date}, after the model's last date, ${date}. Update the model, or give an earlier row.`,
    );
  tell(`Took the row of ${row.date} for ${subject}.`);
  const [find, all] = [stockFinder(names), Object.entries(row.values)];
  const unknown = all.flatMap(([name]) => (find(name) === undefined ? quote(name) : []));
  const message = `${subject} names ${counted(unknown.length, 'asset')} that the model lacks, which ${unknown.length === 1 ? 'is' : 'are'} left out: ${listOf(unknown)}.`;
  if (unknown.length > 0) warnings.push({ code: 'UNMATCHED_TICKERS', message });
  return Object.fromEntries(all.filter(([name]) => find(name) !== undefined)) as ByAsset;
}
