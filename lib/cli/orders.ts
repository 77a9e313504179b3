// The flags of `tdcc weights` that turn a portfolio into orders for shares.
import type { Command } from 'commander';
import { codeOf, counted, listOf, quote, TdccError } from '../base/errors';
import { percent } from '../base/table';
import { readEntryTable } from '../io/entry-table';
import { readShares } from '../io/read-holdings';
import type { ReadOptions } from '../io/read-options';
import { readLastPrices } from '../io/read-returns';
import { csvLine } from '../io/write-csv';
import { combine, dot, sumOfMagnitudes } from '../linalg/vectors';
import type { Model } from '../model/model';
import { tidy } from '../portfolio/limits/limit';
import type { Orders } from '../portfolio/orders';
import { money } from '../report/wording';
import { stockFinder } from '../series/characteristics';
import { holdingsIn, holdingsOptionsIn, tellRemarks, textOptionsIn } from './asset-files';
import { number, pick } from './flags';
import { isModel } from './model-input';
import { tell } from './output';
import { READ_KEYS } from './reading';

// Shares worth this many times the fund show a wrong worth.
const MOST_BORROWED = 5;
// Of the fund. Lots that miss the weights by more than this in all deserve a word.
const NOTABLE_MISS = 0.02;

export interface OrderFlags extends ReadOptions {
  holdings?: string;
  netExposure?: unknown;
  worth?: number;
  sharePrices?: string;
  lot?: number | string;
  minTrade?: number;
  ordersOut?: string;
}

/** What is held, and where orders are wanted, all that they need. */
export interface Fund {
  readonly holdings?: Float64Array;
  readonly worth: number | null;
  /** The assets whose price is not the last date's. */
  readonly stale?: ReadonlySet<number>;
  readonly market?: { readonly prices: Float64Array; readonly shares: Float64Array; readonly worth: number };
}

export function withOrderFlags(command: Command): Command {
  return command
    .optionsGroup('Orders in shares (--holdings may then count shares):')
    .option('--worth <money>', 'the whole fund, with its cash; by default that of the holdings', number)
    .option(
      '--share-prices <file>',
      'a row for each asset, or a file of prices; by default the last in the input',
    )
    .option('--lot <n>', 'the shares in a lot (default 1), or a file by asset', (text) =>
      Number.isNaN(Number(text)) ? text : number(text),
    )
    .option('--min-trade <money>', 'no smaller trade; a number below 1 is a fraction of the worth', number)
    .option('--orders-out <file>', 'write the orders as CSV');
}

/** NaN for an asset with none. It adds to `stale` those whose price is from before the file's last date. */
async function pricesFrom(
  files: readonly string[],
  model: Model,
  flags: OrderFlags,
  stale: Set<number>,
): Promise<Float64Array> {
  const { sharePrices: path } = flags;
  const [{ names }, text] = [model, textOptionsIn(flags)];
  const byAsset = await (path === undefined
    ? undefined
    : readEntryTable(path, names, {
        ...text,
        headings: [/price|close|last/i],
        example: 'price',
        blanksAllowed: true,
        othersAllowed: true,
      }).catch((error: unknown) => {
        if (codeOf(error) !== 'SHAPE_MISMATCH' && codeOf(error) !== 'DUPLICATE_ENTRY') throw error;
      }));
  if (byAsset) return byAsset.values;
  const mayBePrices = path !== undefined || !(files.includes('-') || (await isModel(files[0])));
  const last = mayBePrices
    ? await readLastPrices(
        path === undefined ? files : [path],
        path === undefined ? pick(flags, READ_KEYS) : { ...text, prices: true, anyNumbers: true },
      )
    : null;
  if (last === null)
    throw new TdccError(
      'INVALID_OPTION',
      'Shares need their prices, and the input has none. Give them with --share-prices.',
    );
  tell(`Took each asset's last price in ${path ?? files.join(', ')}.`);
  const [find, prices] = [stockFinder(names), new Float64Array(names.length).fill(NaN)];
  for (const [name, { price, isStale }] of Object.entries(last)) {
    const asset = find(name);
    if (asset !== undefined) prices[asset] = price;
    if (asset !== undefined && isStale) stale.add(asset);
  }
  return prices;
}

function checkPriced(prices: Float64Array, held: Float64Array, names: readonly string[]): Float64Array {
  const lacking = names.filter((_, i) => held[i] !== 0 && !(prices[i] > 0));
  if (lacking.length === 0) return prices.map((price) => price || 0);
  throw new TdccError(
    'MISSING_VALUES',
    `There is no price for ${counted(lacking.length, 'holding')}: ${listOf(lacking.map(quote))}. Give each its price in --share-prices.`,
  );
}

export async function fundFrom(files: readonly string[], model: Model, flags: OrderFlags): Promise<Fund> {
  const [{ names }, path, stale] = [model, flags.holdings, new Set<number>()];
  const wantsOrders =
    (flags.worth ?? flags.sharePrices ?? flags.lot ?? flags.minTrade ?? flags.ordersOut) !== undefined;
  const inShares =
    path !== undefined && wantsOrders ? await readShares(path, names, holdingsOptionsIn(flags)) : null;
  if (inShares) {
    const { shares, cash } = inShares;
    tellRemarks(inShares);
    const prices = checkPriced(await pricesFrom(files, model, flags, stale), shares, names);
    const worth = flags.worth ?? dot(shares, prices) + (cash ?? 0);
    if (!(worth > 0) || dot(shares, prices) > MOST_BORROWED * worth)
      throw new TdccError(
        'INVALID_OPTION',
        `The shares are worth ${money(dot(shares, prices))}, and the fund only ${money(worth)}. Give its worth, with its cash, as --worth.`,
      );
    tell(
      `Read ${counted(shares.filter(Boolean).length, 'holding')} as shares, which are worth ${money(dot(shares, prices))} in a fund of ${money(worth)}.`,
    );
    return {
      holdings: shares.map((count, i) => (count * prices[i]) / worth),
      worth,
      market: { prices, shares, worth },
    };
  }
  const held =
    path === undefined
      ? undefined
      : await holdingsIn(path, names, flags, flags.netExposure === undefined ? 'whole' : 'any');
  const worth = flags.worth ?? held?.worth ?? null;
  if (!wantsOrders) return { holdings: held?.weights, worth };
  if (worth === null)
    throw new TdccError(
      'INVALID_OPTION',
      "Orders need the fund's worth. Give --worth, or holdings in money or in shares.",
    );
  const weights = held?.weights ?? new Float64Array(names.length);
  const prices = checkPriced(await pricesFrom(files, model, flags, stale), weights, names);
  if (held)
    tell(
      'The holdings do not count shares, so those are taken as the nearest whole numbers at these prices.',
    );
  const shares = weights.map((weight, i) => weight && Math.round((weight * worth) / prices[i]));
  return { holdings: held?.weights, worth, market: { prices, shares, worth }, stale };
}

export function orderWarnings(
  names: readonly string[],
  wanted: Float64Array,
  { weights, trades }: Orders,
  { stale }: Fund,
): string[] {
  const old = [...(stale ?? [])].filter((i) => trades[i] !== 0).map((i) => quote(names[i]));
  const miss = sumOfMagnitudes(combine(1, weights, -1, wanted));
  return [
    old.length > 0 &&
      `The orders for ${listOf(old)} rest on a price from before the last date. Give today's with --share-prices.`,
    miss > NOTABLE_MISS &&
      `In whole lots the weights miss those that were found by ${percent(miss, 1)} of the fund in all, so its risk and its limits are not quite as shown. Use smaller lots, or --max-holdings.`,
  ].filter((message) => message !== false);
}

/** A row for each trade, with the sales first, since they pay for the purchases. */
export function ordersCsv(
  names: readonly string[],
  { shares, trades }: Orders,
  prices: Float64Array,
): string[] {
  const traded = [...trades.keys()]
    .filter((i) => trades[i] !== 0)
    .sort((a, b) => Math.sign(trades[a]) - Math.sign(trades[b]));
  return [
    csvLine(['asset', 'side', 'trade', 'price', 'amount', 'shares']),
    ...traded.map((i) =>
      csvLine([
        names[i],
        trades[i] < 0 ? 'sell' : 'buy',
        trades[i],
        prices[i],
        tidy(trades[i] * prices[i]),
        shares[i],
      ]),
    ),
  ];
}
