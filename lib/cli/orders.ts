// The flags of `tdcc weights` that turn a portfolio into orders for shares.
import type { Command } from 'commander';
import { listOf, TdccError } from '../base/errors';
import type { Holdings } from '../io/by-asset/holdings';
import { csvLine } from '../io/write-csv';
import { sum } from '../linalg/vectors';
import { tidy } from '../portfolio/limits/limit';
import { type Orders, weightsOfShares } from '../portfolio/orders';
import type { ParsedRebalance } from '../rebalance/options';
import { money } from '../report/wording';
import { LOT } from '../series/roles';
import { AssetFiles } from './asset-files';
import { number } from './flags';
import { type MandateFlags, typedFlags } from './mandate';
import { tell } from './output';
import type { SharePrices } from './share-prices';

// Shares worth this many times the fund show a wrong worth.
const MOST_BORROWED = 5;

export interface OrderFlags extends MandateFlags {
  holdings?: string;
  netExposure?: unknown;
  worth?: number;
  sharePrices?: string;
  lot?: number | string;
  minTrade?: number;
  ordersOut?: string;
}

/** What is held, and where orders are wanted, all that they need. */
export interface Book {
  readonly holdings?: Float64Array;
  readonly worth: number | null;
  readonly orders?: ParsedRebalance['orders'];
}

export function withOrderFlags(command: Command): Command {
  return command
    .optionsGroup('Orders in shares:')
    .option('--worth <money>', 'the whole fund, with its cash; by default that of the holdings', number)
    .option('--lot <n|file>', 'the shares in a lot (default 1), or a file by asset', (text) =>
      Number.isNaN(Number(text)) ? text : number(text),
    )
    .option('--min-trade <money>', 'no smaller trade; a number below 1 is a fraction of the worth', number)
    .option('--orders-out <file>', 'write the orders as CSV');
}

const asksForOrders = ({ worth, sharePrices, lot, minTrade, ordersOut }: OrderFlags): boolean =>
  (worth ?? sharePrices ?? lot ?? minTrade ?? ordersOut) !== undefined;

/** The fund's worth, where its holdings count shares. */
function worthOfShares({ worth: ofFile, weights, isOfGross }: Holdings, given: number | undefined): number {
  const invested = sum(weights) * (ofFile ?? 0);
  const worth = given ?? (isOfGross ? invested : (ofFile ?? 0));
  if (worth > 0 && invested <= MOST_BORROWED * worth && (given !== undefined || !isOfGross)) {
    tell(`The shares are worth ${money(invested)}, in a fund of ${money(worth)}.`);
    return worth;
  }
  throw new TdccError(
    'INVALID_OPTION',
    `The shares are worth ${money(invested)}, and the fund only ${money(worth)}. Give its worth, with its cash, as --worth.`,
  );
}

export async function bookFrom(
  flags: OrderFlags,
  files: AssetFiles,
  sharePrices: (() => Promise<SharePrices>) | undefined,
  lastDate: string | null,
): Promise<Book> {
  const held =
    flags.holdings === undefined
      ? undefined
      : await files.holdings(
          flags.holdings,
          flags.netExposure === undefined ? 'whole' : 'any',
          asksForOrders(flags),
        );
  if (held) files.warnIfOld(held, lastDate);
  if (held && held.foreignCash.size > 0) {
    const message = `The cash in ${listOf([...held.foreignCash.keys()])} is taken as changed into the base currency. The orders do not include that exchange.`;
    files.warn([{ code: 'RISKLESS_CASH', message }]);
  }
  const shares = held?.shares;
  const worth = held && shares ? worthOfShares(held, flags.worth) : (flags.worth ?? held?.worth ?? null);
  const prices =
    sharePrices && (shares ?? asksForOrders(flags))
      ? (await sharePrices()).prices.map((price) => price || 0)
      : undefined;
  const holdings = shares && prices && worth ? weightsOfShares({ shares, prices, worth }) : held?.weights;
  if (!asksForOrders(flags)) return { holdings, worth };
  if (worth === null || prices === undefined) {
    const lack =
      worth === null
        ? "Orders need the fund's worth. Give --worth, or holdings in money or in shares."
        : 'Shares need their prices, and the input has none. Give them with --share-prices.';
    // A mandate may have the lots of a fund whose weights alone are wanted today.
    if (asksForOrders(typedFlags(flags)) || flags.ordersOut !== undefined)
      throw new TdccError('INVALID_OPTION', lack);
    tell(`There are no orders. ${lack}`);
    return { holdings, worth };
  }
  if (held && !shares)
    tell(
      'The holdings do not count shares, so those are taken as the nearest whole numbers at these prices.',
    );
  const lot = typeof flags.lot === 'string' ? await files.values(flags.lot, LOT) : (flags.lot ?? 1);
  return { holdings, worth, orders: { prices, worth, shares, lot, minTrade: flags.minTrade ?? 0 } };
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
