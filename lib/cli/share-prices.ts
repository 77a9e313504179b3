// The prices at which shares are valued and ordered: those of --share-prices, or else the input's own.
import { listOf, quote, TdccError, type Warning } from '../base/errors';
import { parseOptions } from '../base/options';
import { currencyIn, type Valuation } from '../io/by-asset/row-currencies';
import { isFolder } from '../io/bytes/folder';
import { STANDARD_INPUT } from '../io/bytes/load';
import { readExchange } from '../io/prices/exchange-of';
import { type ReadOptions, readOptions, textOptionsIn } from '../io/read-options';
import { readPrices } from '../io/read-returns';
import { dataOf } from '../model/model';
import type { Orders } from '../portfolio/orders';
import { AssetTable } from '../series/asset-table';
import { compareDates, daysFrom } from '../series/calendar';
import { placesByName } from '../series/names';
import { PRICE } from '../series/roles';
import { TensorSeries } from '../series/tensor-series';
import type { Unit } from '../series/unit';
import { AssetFiles, type FileFlags } from './asset-files';
import { pick } from './flags';
import type { ModelInput } from './model-input';
import { tell } from './output';
import { CURRENCY_KEYS, READ_KEYS, TEXT_KEYS } from './reading';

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
  /** The warnings of the exchange rates that the prices were converted at. */
  readonly warnings: readonly Warning[];
}

/** The command's input, with the series if it was no saved model. */
export interface PricedInput {
  readonly files: readonly string[];
  readonly names: readonly string[];
  readonly series: TensorSeries | null;
  /** The last date whose price may be taken. By default any. */
  readonly until?: string;
  /** For a saved model: its last date, and its base currency if it has one. */
  readonly lastDate?: string | null;
  readonly currency?: string;
  /** Whether to say nothing of the prices, since they will be read again. */
  readonly isQuiet?: boolean;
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
  return { prices, dates, lastDate: rowDates?.[rowCount - 1], warnings: [] };
}

/** Each price takes the latest rate up to its own date. A currency in the prices' heading holds for them all. */
function converted(
  local: SharePrices,
  names: readonly string[],
  { exchange, date }: Valuation,
  heading?: string | null,
): SharePrices {
  const warnings: Warning[] = [];
  const ofHeading = currencyIn(heading ?? '');
  const known = new Map<string, number>();
  const prices = local.prices.map((price, i) => {
    const quotation = ofHeading ?? exchange.quotationFor(names[i]);
    if (quotation === undefined || Number.isNaN(price)) return price;
    const day = local.dates[i] ?? date;
    const key = `${quotation.code} ${day}`;
    const rate =
      known.get(key) ?? exchange.rateOn({ ...quotation, scale: 1 }, day, quote(names[i]), warnings);
    known.set(key, rate);
    return price * quotation.scale * rate;
  });
  return { ...local, prices, warnings };
}

/** The rates at which holdings are valued. Undefined without a base currency. */
async function valuationOf(
  { series, until, lastDate, currency }: PricedInput,
  flags: PriceFlags,
): Promise<Valuation | undefined> {
  const given = parseOptions(readOptions, pick(flags, [...CURRENCY_KEYS, ...TEXT_KEYS]));
  const base = given.currency ?? currency;
  if (series === null && base !== currency)
    throw new TdccError(
      'INVALID_OPTION',
      `The model is ${currency ? `in ${currency}` : 'of prices that were not converted'}. Fit it again for ${base}.`,
    );
  if (
    series === null &&
    base !== undefined &&
    given.currencies === undefined &&
    flags.sharePrices !== undefined
  )
    throw new TdccError(
      'INVALID_OPTION',
      `The model is in ${base}. Say what the share prices are in with --currencies, which may be just ${base}.`,
    );
  const exchange = await readExchange({ ...given, currency: base });
  const date = until ?? series?.dates?.at(-1) ?? lastDate;
  return exchange && date ? { exchange, date } : undefined;
}

async function priceTableOf({ files, names }: PricedInput, flags: PriceFlags): Promise<AssetTable | null> {
  const { sharePrices: given } = flags;
  if (given === undefined) return readPrices(files, pick(flags, READ_KEYS));
  if (isFolder(given))
    return readPrices([given], { ...textOptionsIn(flags), prices: true, anyNumbers: true });
  return new AssetFiles(names, 'decimal', flags).values(given, PRICE);
}

/** Gives the function that reads the prices, once. Undefined where there are none to read. */
function sharePricesOf(
  input: PricedInput,
  flags: PriceFlags,
  valuation: Valuation | undefined,
): (() => Promise<SharePrices>) | undefined {
  const { files, series, until } = input;
  // A pipe cannot be read twice.
  if (flags.sharePrices === undefined && (!series?.source?.prices || files.includes(STANDARD_INPUT)))
    return undefined;
  const read = async (): Promise<SharePrices> => {
    const table =
      (await priceTableOf(input, flags)) ??
      new AssetTable({ names: [''], dates: null, values: new Float64Array(0) });
    if (!input.isQuiet && (table.data.dates !== null || flags.sharePrices === undefined))
      tell(
        `Took each asset's last price in ${flags.sharePrices ?? files.join(', ')}${until ? `, up to ${until}` : ''}.`,
      );
    const local = latestPrices(table, input);
    if (valuation && !input.isQuiet) tell(`Prices and amounts are in ${valuation.exchange.base}.`);
    return valuation ? converted(local, input.names, valuation, table.data.heading) : local;
  };
  let found: Promise<SharePrices> | undefined;
  return () => (found ??= read());
}

/** A reader of the files by asset, and the prices at which it values shares. */
export async function pricedFiles(
  input: PricedInput,
  unit: Unit,
  flags: PriceFlags & FileFlags,
): Promise<{ assetFiles: AssetFiles; sharePrices: (() => Promise<SharePrices>) | undefined }> {
  const valuation = await valuationOf(input, flags);
  const sharePrices = sharePricesOf(input, flags, valuation);
  const pricesOf = sharePrices && (async (): Promise<Float64Array> => (await sharePrices()).prices);
  return { assetFiles: new AssetFiles(input.names, unit, flags, { pricesOf, valuation }), sharePrices };
}

/** The input of a command that has a model, which may be a saved one. */
export function pricedInputOf(files: readonly string[], { model, series }: ModelInput): PricedInput {
  return {
    files,
    series,
    names: model.names,
    lastDate: model.lastDate,
    currency: dataOf(model).origin?.currency,
  };
}

/** Warns of the orders that rest on a price from before the last date, of the returns or of the other prices. */
export function stalePriceWarnings(
  { dates, lastDate, warnings }: SharePrices,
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
    return { text: `${quote(name)} (${date})`, days: daysFrom(date, today) };
  });
  if (old.length === 0) return [...warnings];
  const message = `The orders for ${listOf(old.map(({ text }) => text))} rest on a price from before the last date, ${today}. Give today's with --share-prices.`;
  return [
    ...warnings,
    { code: old.some(({ days }) => days >= STALE_DAYS) ? 'STALE_PRICES' : 'CALENDARS_DIFFER', message },
  ];
}
