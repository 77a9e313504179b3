// Reads the files that a command's flags name, each for its role, and says how it read them.
import { counted, type Warning } from '../base/errors';
import { type Holdings, readHoldings, type Sums } from '../io/by-asset/holdings';
import { type NamedHoldings, readPortfolios } from '../io/by-asset/portfolios';
import { type ByAssetOptions, type FileReading, readByAsset } from '../io/by-asset/read';
import { readBenchmark, readExpectedReturns } from '../io/by-asset/series';
import { isFolder } from '../io/bytes/folder';
import { splitPath } from '../io/bytes/paths';
import { characteristicsIn } from '../io/read-characteristics';
import { type TextOptions, textOptionsIn } from '../io/read-options';
import { readReturns } from '../io/read-returns';
import { sum } from '../linalg/vectors';
import { dateInForce } from '../series/as-of';
import { AssetTable } from '../series/asset-table';
import { AssetReader } from '../series/by-asset';
import { daysFrom } from '../series/calendar';
import type { Characteristics } from '../series/characteristics';
import type { Role } from '../series/roles';
import { TensorSeries } from '../series/tensor-series';
import type { Unit } from '../series/unit';
import { tell, warn } from './output';

export interface FileFlags extends TextOptions {
  ignoreUnknown?: boolean;
}

const MOST_NOTES = 12;
// A shorter time may be a long weekend.
const OLD_DAYS = 5;

export class AssetFiles {
  /** The warnings about the files, which have been printed already. */
  readonly warnings: Warning[] = [];
  readonly #options: ByAssetOptions;

  /** `pricing` has the prices and the exchange rates at which holdings are valued, where there are any. */
  constructor(
    readonly names: readonly string[],
    unit: Unit,
    flags: FileFlags,
    pricing: Pick<ByAssetOptions, 'pricesOf' | 'valuation'> = {},
  ) {
    this.#options = { ...textOptionsIn(flags), ignoreUnknown: flags.ignoreUnknown, unit, ...pricing };
  }

  warn(warnings: readonly Warning[]): void {
    const added = warnings.filter(({ message }) => !this.warnings.some((told) => told.message === message));
    this.warnings.push(...added);
    warn(added);
  }

  async values(given: string, role: Role): Promise<AssetTable> {
    return this.#told(given, await readByAsset(given, { names: this.names, role }, this.#options));
  }

  async benchmark(given: string): Promise<AssetTable | TensorSeries> {
    return this.#told(given, await readBenchmark(given, this.names, this.#options));
  }

  async expectedReturns(given: string): Promise<TensorSeries> {
    if (isFolder(given))
      return readReturns(given, { ...textOptionsIn(this.#options), prices: false, missing: 'keep' });
    return this.#told(given, await readExpectedReturns(given, this.names, this.#options));
  }

  async holdings(given: string, sums: Sums, prefersShares = false): Promise<Holdings> {
    const holdings = await readHoldings(given, this.names, { ...this.#options, prefersShares }, sums);
    tell(`Read ${counted(holdings.weights.filter(Boolean).length, 'holding')} ${holdings.reading}.`);
    holdings.notes.forEach(tell);
    this.warn(holdings.warnings);
    return holdings;
  }

  /** One portfolio or many. Their warnings are left to the caller, since each concerns its own portfolio. */
  async portfolios(given: string, columns: readonly string[] | undefined): Promise<NamedHoldings[]> {
    const portfolios = await readPortfolios(given, this.names, { ...this.#options, portfolios: columns });
    const [first] = portfolios;
    const count = sum(
      portfolios.map(({ weights }) => weights.reduce((held, weight) => held + Number(weight !== 0), 0)),
    );
    const isOne = portfolios.length === 1;
    const reading = portfolios.every((portfolio) => portfolio.reading === first.reading)
      ? first.reading
      : `as ${portfolios.find(({ weights }) => weights.some(Boolean))?.unit ?? first.unit}`;
    tell(
      `Read ${counted(count, 'holding')}${isOne ? '' : ` of ${portfolios.length} portfolios`} ${reading}.`,
    );
    const notes = portfolios.flatMap(({ name, notes: all }) =>
      all.map((note) => (isOne ? note : `${name}: ${note}`)),
    );
    notes.slice(0, MOST_NOTES).forEach(tell);
    if (notes.length > MOST_NOTES) tell(`There are ${notes.length} such notes in all.`);
    return portfolios;
  }

  /** The foreign currencies in which the file's portfolios hold cash. It prints nothing. */
  async foreignCashIn(given: string, columns: readonly string[] | undefined): Promise<string[]> {
    const portfolios = await readPortfolios(given, this.names, { ...this.#options, portfolios: columns });
    return [...new Set(portfolios.flatMap(({ foreignCash }) => [...foreignCash.keys()]))];
  }

  /** Weights and money of an earlier date have moved since, while shares have not. */
  warnIfOld({ date, shares }: Holdings, lastDate: string | null): void {
    if (date === undefined || shares || lastDate === null || daysFrom(date, lastDate) < OLD_DAYS) return;
    const message = `The holdings are dated ${date}, but are taken as those of ${lastDate}, and do not drift. Give today's, or their shares as FILE#COLUMN.`;
    this.warn([{ code: 'NOT_DRIFTED', message }]);
  }

  #told<Values>(given: string, { table, description, notes, warnings }: FileReading<Values>): Values {
    const { path } = splitPath(given);
    tell(`Read ${path}: ${description}.`);
    notes.forEach(tell);
    this.warn(warnings.map(({ code, message }) => ({ code, message: `${path}: ${message}` })));
    return table;
  }
}

/** Reads a table of characteristics, and says which it took of several. */
export async function characteristicsFrom(given: string, flags: TextOptions): Promise<Characteristics[]> {
  const { table, tableTaken } = await characteristicsIn(given, textOptionsIn(flags));
  if (tableTaken !== null) tell(`Read ${splitPath(given).path}: ${tableTaken}.`);
  return table;
}

/** Says which row of each dated input was taken for the next period. */
export function tellRowsTaken({ dated, assets }: AssetReader): void {
  const row = assets.calendar?.firstRow ?? 0;
  const taken = dated.map((input) => `${dateInForce(input, row)} for ${input.subject}`);
  if (taken.length > 0) tell(`Took the row of ${taken.join(', of ')}.`);
}
