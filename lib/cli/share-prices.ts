// The prices at which shares are valued and ordered: those of --share-prices, or else the input's own.
import { listOf, quote, type Warning } from '../base/errors';
import { isFolder } from '../io/bytes/folder';
import { STANDARD_INPUT } from '../io/bytes/load';
import { type ReadOptions, textOptionsIn } from '../io/read-options';
import { readPrices } from '../io/read-returns';
import type { Orders } from '../portfolio/orders';
import { AssetTable } from '../series/asset-table';
import { compareDates, gapsBetween } from '../series/calendar';
import { placesByName } from '../series/names';
import { PRICE } from '../series/roles';
import { TensorSeries } from '../series/tensor-series';
import type { Unit } from '../series/unit';
import { AssetFiles, type FileFlags } from './asset-files';
import { pick } from './flags';
import { tell } from './output';
import { READ_KEYS } from './reading';

export interface PriceFlags extends ReadOptions {
  sharePrices?: string;
}

export interface SharePrices {
  /** Each asset's latest price, or NaN if it has none. */
  readonly prices: Float64Array;
  /** The date of each price, where the file has dates. */
  readonly dates: readonly (string | undefined)[];
  /** The last date that the file has any price for. */
  readonly lastDate: string | undefined;
}

/** The command's input, with the series if it was no saved model. */
export interface PricedInput {
  readonly files: readonly string[];
  readonly names: readonly string[];
  readonly series: TensorSeries | null;
  /** The last date whose price may be taken. By default any. */
  readonly until?: string;
}

export const SHARE_PRICES = [
  '--share-prices <file>',
  'for holdings in shares: a row for each asset, or a file of prices; by default the last in the input',
] as const;

// A price of the day before may only be that of a market on holiday.
const STALE_DAYS = 2;

function latestPrices(table: AssetTable, { names, until }: PricedInput): SharePrices {
  const { dates: rowDates, values, names: columns } = table.data;
  const prices = new Float64Array(names.length).fill(NaN);
  const dates = new Array<string | undefined>(names.length);
  const isKnown = (date: string): boolean => until === undefined || compareDates(date, until) <= 0;
  const rowCount = rowDates?.filter(isKnown).length ?? values.length / columns.length;
  placesByName(columns, names).forEach((column, asset) => {
    let row = column < 0 ? -1 : rowCount - 1;
    while (row >= 0 && !(values[row * columns.length + column] > 0)) row--;
    if (row < 0) return;
    prices[asset] = values[row * columns.length + column];
    dates[asset] = rowDates?.[row];
  });
  return { prices, dates, lastDate: rowDates?.[rowCount - 1] };
}

async function priceTableOf({ files, names }: PricedInput, flags: PriceFlags): Promise<AssetTable | null> {
  const { sharePrices: given } = flags;
  if (given === undefined) return readPrices(files, pick(flags, READ_KEYS));
  if (isFolder(given))
    return readPrices([given], { ...textOptionsIn(flags), prices: true, anyNumbers: true });
  return new AssetFiles(names, 'decimal', flags).values(given, PRICE);
}

/** Gives the function that reads the prices, once. Undefined where there are none to read. */
export function sharePricesOf(
  input: PricedInput,
  flags: PriceFlags,
): (() => Promise<SharePrices>) | undefined {
  const { files, series, until } = input;
  // A pipe cannot be read twice.
  if (flags.sharePrices === undefined && (!series?.source?.prices || files.includes(STANDARD_INPUT)))
    return undefined;
  const read = async (): Promise<SharePrices> => {
    const table =
      (await priceTableOf(input, flags)) ??
      new AssetTable({ names: [''], dates: null, values: new Float64Array(0) });
    if (table.data.dates !== null || flags.sharePrices === undefined)
      tell(
        `Took each asset's last price in ${flags.sharePrices ?? files.join(', ')}${until ? `, up to ${until}` : ''}.`,
      );
    return latestPrices(table, input);
  };
  let found: Promise<SharePrices> | undefined;
  return () => (found ??= read());
}

/** A reader of the files by asset, which values shares at these prices. */
export function assetFilesFor(
  names: readonly string[],
  unit: Unit,
  flags: FileFlags,
  sharePrices: (() => Promise<SharePrices>) | undefined,
): AssetFiles {
  return new AssetFiles(names, unit, flags, sharePrices && (async () => (await sharePrices()).prices));
}

/** Warns of the orders that rest on a price from before the last date, of the returns or of the other prices. */
export function stalePriceWarnings(
  { dates, lastDate }: SharePrices,
  { trades }: Orders,
  names: readonly string[],
  asOf: string | null,
): Warning[] {
  const today =
    asOf !== null && (lastDate === undefined || compareDates(asOf, lastDate) > 0) ? asOf : lastDate;
  const old = names.flatMap((name, i) => {
    const date = dates[i];
    if (trades[i] === 0 || date === undefined || today === undefined || compareDates(date, today) >= 0)
      return [];
    return { text: `${quote(name)} (${date})`, days: gapsBetween([date, today])[0] };
  });
  if (old.length === 0) return [];
  const message = `The orders for ${listOf(old.map(({ text }) => text))} rest on a price from before the last date, ${today}. Give today's with --share-prices.`;
  return [
    { code: old.some(({ days }) => days >= STALE_DAYS) ? 'STALE_PRICES' : 'CALENDARS_DIFFER', message },
  ];
}
