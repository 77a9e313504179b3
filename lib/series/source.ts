import type { Warning } from '../base/errors';

/** What a reader does with a missing return: refuse it, keep it as NaN, drop its date, drop its asset, or make it 0. */
export type MissingPolicy = 'error' | 'keep' | 'drop-dates' | 'drop-columns' | 'zero';
export const MISSING_POLICIES: readonly MissingPolicy[] = [
  'error',
  'keep',
  'drop-dates',
  'drop-columns',
  'zero',
];

/** How a series was read: all that was inferred from the files, or set by an option. */
export interface Source {
  /** The files that were read. */
  readonly files: readonly string[];
  /** The files' format. `text` is CSV and its like, and `records` are those of `priceSeries`. */
  readonly format: 'text' | 'xlsx' | 'npy' | 'json' | 'parquet' | 'records';
  /** The character encoding of a text file, or null where none applies. */
  readonly encoding: string | null;
  /** The separator between a text file's cells, or null where none applies. */
  readonly delimiter: string | null;
  /** The decimal mark of the numbers. */
  readonly decimal: '.' | ',';
  /** The table that was read: its number counted from 1, how many tables the file has, and its title. */
  readonly table: { readonly number: number; readonly count: number; readonly title: string };
  /** Whether the table has a column for each asset (`wide`), or a row for each date and asset (`long`). */
  readonly layout: 'wide' | 'long';
  /** The field that was taken where the file has several, such as "Adj Close". */
  readonly column: string | null;
  /** The form in which the dates were written, or null if there are no dates. */
  readonly dateFormat: string | null;
  /** Where the shape came from: the assets' names, an option, the array's dimensions, several files, or nowhere. */
  readonly shapeFrom: 'names' | 'option' | 'array' | 'files' | 'none';
  /** Whether the files held prices, which were turned into returns. */
  readonly prices: boolean;
  /** Whether prices became log returns, or the file was declared to hold those. */
  readonly logReturns: boolean;
  /** Whether an option or the file gave the unit. Otherwise it was guessed from the size of the returns. */
  readonly unitStated: boolean;
  /** The date of the prices that the first return starts from. */
  readonly firstPriceDate: string | null;
  /** The base currency, where one was given. */
  readonly currency?: string;
  /** What was done with missing returns. */
  readonly missing: MissingPolicy;
  /** The dates that were dropped for their missing returns. */
  readonly droppedDates: readonly string[];
  /** The assets that were dropped for their missing returns. */
  readonly droppedColumns: readonly string[];
  /** The number of missing returns that were set to 0. */
  readonly filledCells: number;
  /**
   * Where prices were converted: by date, the share of them that had not changed in their own currency.
   * @internal
   */
  readonly unchangedShares?: Readonly<Record<string, number>>;
  /**
   * The latest price that fell to zero or below, which was read as missing.
   * @internal
   */
  readonly lastImpossiblePrice?: { readonly date: string; readonly cell: string };
}

/** What a model keeps of its source, so that later files are read as the first one was. */
export interface Origin extends Pick<Source, 'prices' | 'logReturns' | 'column' | 'currency'> {
  readonly table: number;
  readonly periodsPerYear: number | null;
  /** The usual gap between dates, if they are bars within a day. */
  readonly barMinutes?: number;
  /** The policy for missing returns, which is absent for `error`. */
  readonly missing?: MissingPolicy;
}

/** Whether a fit's warning holds for this source. No return is lost from prices, since the next return spans a gap. */
export function holdsFor(source: Source | undefined, { code }: Warning): boolean {
  return code !== 'LOST_RETURNS' || source?.prices !== true;
}
