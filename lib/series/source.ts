import type { Warning } from '../base/errors';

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
  readonly files: readonly string[];
  readonly format: 'text' | 'xlsx' | 'npy' | 'json' | 'parquet';
  readonly encoding: string | null;
  readonly delimiter: string | null;
  readonly decimal: '.' | ',';
  /** Counted from 1. */
  readonly table: { readonly number: number; readonly count: number; readonly title: string };
  readonly layout: 'wide' | 'long';
  /** The field that was taken where the file has several, such as "Adj Close". */
  readonly column: string | null;
  readonly dateFormat: string | null;
  readonly shapeFrom: 'names' | 'option' | 'array' | 'files' | 'none';
  readonly prices: boolean;
  /** Whether prices became log returns, or the file was declared to hold those. */
  readonly logReturns: boolean;
  /** Whether an option or the file gave the unit. Otherwise it was guessed from the size of the returns. */
  readonly unitStated: boolean;
  /** The date of the prices that the first return starts from. */
  readonly firstPriceDate: string | null;
  readonly missing: MissingPolicy;
  readonly droppedDates: readonly string[];
  readonly droppedColumns: readonly string[];
  readonly filledCells: number;
}

/** What a model keeps of its source, so that later files are read as the first one was. */
export interface Origin extends Pick<Source, 'prices' | 'logReturns' | 'column'> {
  readonly table: number;
  readonly periodsPerYear: number | null;
  /** The usual gap between dates, if they are bars within a day. */
  readonly barMinutes?: number;
  /** Absent for `error`. */
  readonly missing?: MissingPolicy;
}

/** A fit does not know where its returns came from. From prices none is lost, since the next one spans a gap. */
export function holdsFor(source: Source | undefined, { code }: Warning): boolean {
  return code !== 'LOST_RETURNS' || source?.prices !== true;
}
