// From weights to trades in whole lots.
import * as v from 'valibot';
import { counted, listOf, TdccError } from '../base/errors';
import { fields, isList, nonNegative, parseOptions, positive, texts } from '../base/options';
import { dot, sum } from '../linalg/vectors';
import { assetName, AssetReader, type ByAsset } from '../series/by-asset';
import { LOT, PRICE, WEIGHTS } from '../series/roles';
import { eachOn } from '../series/timeline';
import { Costs, ratesFrom } from './costs';

/** The options of `orders`. Money is in the currency of the prices. */
export interface OrderOptions {
  /** The price of one share of each asset. Only an asset that is held or wanted needs a price. */
  prices: ByAsset;
  /** The value of the whole fund, with its cash. */
  worth: number;
  /** The number of shares of each asset that are held now. By default none. */
  shares?: ByAsset;
  /** The shares in a lot: one number, or one for each asset. Default 1. */
  lot?: number | ByAsset;
  /** The least money that a trade may be for. A number below 1 is a fraction of `worth`. Default 0. */
  minTrade?: number;
  /** The cost of trading, in basis points of the amount traded. It is paid from the cash. Default 0. */
  costBps?: number | ByAsset;
  /** The assets' names, which are needed where the weights are a list and other values are by name. */
  names?: readonly string[];
}

/** The trades that `orders` found, and the portfolio after them. Each array has a value for each asset. */
export interface Orders {
  /**
   * The assets, in the order of the arrays. Without the option `names`, they are those of the weights by name, and
   * then the others of `shares` and `prices`. Absent where everything was given as lists.
   */
  readonly names?: readonly string[];
  /** The shares that are held after the trades. */
  readonly shares: Float64Array;
  /** The shares to buy, or if negative to sell. Each trade is in whole lots, unless it closes a position. */
  readonly trades: Float64Array;
  /** The weights after the trades, as fractions of `worth`. */
  readonly weights: Float64Array;
  /** The money that is left after the trades and their costs. It is never below 0. */
  readonly cash: number;
}

/** @internal */
export const accountFields = {
  prices: v.unknown(),
  worth: positive,
  shares: v.optional(v.unknown()),
  lot: v.optional(v.unknown(), 1),
  minTrade: v.optional(nonNegative, 0),
};
const orderOptions = fields({ ...accountFields, costBps: v.optional(v.unknown()), names: v.optional(texts) });

/**
 * All that orders need besides the weights, checked. An asset with no price has 0.
 * @internal
 */
export interface ShareAccount {
  readonly prices: Float64Array;
  readonly worth: number;
  readonly shares: Float64Array;
  readonly lots: Float64Array;
  readonly minTrade: number;
}

// Both are shares of the worth: what the solver may miss a sum by, and the rounding of a sum of money.
const SLACK = 1e-9;
const ROUNDING = 1e-14;
const HALVINGS = 60;

/** The names of the assets, from the values that are given by name. Undefined where all are lists. */
function namesIn(weights: unknown, shares: unknown, prices: unknown): string[] | undefined {
  const keysOf = (values: unknown): string[] =>
    typeof values === 'object' && values !== null && !isList(values) ? Object.keys(values) : [];
  if (!isList(weights)) return [...new Set([weights, shares, prices].flatMap(keysOf))];
  if ([shares, prices].every((values) => keysOf(values).length === 0)) return undefined;
  throw new TdccError(
    'INVALID_OPTION',
    "The weights are a list, but prices or shares are by name. Give the assets' names as names.",
  );
}

/** @internal */
export function shareAccountFrom(
  { prices, worth, shares, lot, minTrade }: v.InferOutput<v.ObjectSchema<typeof accountFields, undefined>>,
  reader: AssetReader,
): ShareAccount {
  const { size, calendar } = reader.assets;
  return {
    shares: shares === undefined ? new Float64Array(size) : reader.list(shares, 'shares', WEIGHTS),
    lots: eachOn(reader.numberOrValues(lot, 'lot', LOT), calendar?.firstRow ?? 0, size),
    prices: reader.list(prices, 'prices', PRICE).map((price) => (price > 0 && price < Infinity ? price : 0)),
    worth,
    minTrade,
  };
}

/** @internal */
export function weightsOfShares({
  shares,
  prices,
  worth,
}: Pick<ShareAccount, 'shares' | 'prices' | 'worth'>): Float64Array {
  return shares.map((count, i) => (count * prices[i]) / worth);
}

/**
 * Refuses an asset that has no price, but is in one of the `portfolios`.
 * @internal
 */
export function checkPriced(
  prices: Float64Array,
  portfolios: readonly Float64Array[],
  names: readonly string[] | undefined,
): void {
  const unpriced = [...prices.keys()].filter(
    (i) => prices[i] === 0 && portfolios.some((amounts) => amounts[i] !== 0),
  );
  if (unpriced.length === 0) return;
  throw new TdccError(
    'MISSING_VALUES',
    `There is no price above 0 for ${counted(unpriced.length, 'asset')} that is held or wanted: ${listOf(unpriced.map((i) => assetName(names, i)))}. Give each its price in prices (--share-prices).`,
  );
}

/**
 * Turns weights into trades in whole lots. The trades come near to the `weights` in the sum of squares, and spend no
 * more cash than there is.
 */
export function orders(weights: ByAsset, options: OrderOptions): Orders {
  const given = parseOptions(orderOptions, options);
  const names = given.names ?? namesIn(weights, given.shares, given.prices);
  const size = names?.length ?? (weights as ArrayLike<number>).length;
  const reader = new AssetReader({ size, names });
  const wanted = reader.list(weights, 'weights', WEIGHTS);
  const account = shareAccountFrom(given, reader);
  return ordersFor(wanted, account, new Costs(ratesFrom(given, reader), 0, size), names);
}

/**
 * `isAllowed` says whether an asset may be traded by so many shares, which are negative for a sale.
 * @internal
 */
export function ordersFor(
  wanted: Float64Array,
  { prices, worth, shares: held, lots, minTrade }: ShareAccount,
  costs: Costs,
  names: readonly string[] | undefined,
  isAllowed: (asset: number, trade: number) => boolean = () => true,
): Orders {
  checkPriced(prices, [wanted, held], names);
  if (sum(wanted) > 1 + SLACK)
    throw new TdccError(
      'INVALID_INPUT',
      `The weights sum to ${Number(sum(wanted).toPrecision(9))}, which needs more cash than there is. Give fractions of worth that sum to at most 1.`,
    );

  const leastMoney = minTrade < 1 ? minTrade * worth : minTrade;
  /** The shares to trade that are allowed, and are nearest to the wanted trade less `cut`, which is in money. */
  const tradeOf = (i: number, cut: number): number => {
    const gap = wanted[i] * worth - held[i] * prices[i];
    if (Math.abs(gap) <= SLACK * worth) return 0;
    if (wanted[i] === 0) return Math.abs(gap) >= leastMoney ? -held[i] : 0;
    const lotMoney = lots[i] * prices[i];
    const [exact, fewest] = [(gap - cut) / lotMoney, Math.max(1, Math.ceil(leastMoney / lotMoney))];
    let count =
      Math.abs(exact) < fewest
        ? 2 * Math.abs(exact) > fewest
          ? Math.sign(exact) * fewest
          : 0
        : Math.round(exact);
    // A position never ends on the wrong side of 0.
    const toZero = -held[i] / lots[i];
    count = wanted[i] > 0 ? Math.max(count, Math.ceil(toZero)) : Math.min(count, Math.floor(toZero));
    return Math.abs(count) < fewest || !isAllowed(i, count) ? 0 : count * lots[i];
  };
  const cashBefore = worth - dot(held, prices);
  const cashAfter = (trades: Float64Array): number =>
    cashBefore - dot(trades, prices) - costs.ofTrades(trades.map((trade, i) => trade * prices[i]));
  const isAffordable = (trades: Float64Array): boolean => cashAfter(trades) >= -ROUNDING * worth;

  // The least sum of squares within the cash takes the same amount off every trade before rounding.
  const nearest = held.map((_, i) => tradeOf(i, 0));
  let trades = nearest;
  if (!isAffordable(trades)) {
    let [low, high] = [0, 2 * worth];
    for (let count = 0; count < HALVINGS; count++) {
      const middle = (low + high) / 2;
      if (isAffordable(held.map((_, i) => tradeOf(i, middle)))) high = middle;
      else low = middle;
    }
    trades = held.map((_, i) => tradeOf(i, high));
    if (!isAffordable(trades))
      throw new TdccError(
        'INVALID_INPUT',
        `The shares that are held cost ${Number(dot(held, prices).toPrecision(9))}, and no trades in these lots bring them within a worth of ${worth}. Check worth, lot and minTrade.`,
      );
    // What that leaves over goes back to the trades that were cut, where it suffices.
    for (const i of trades.keys())
      if (trades[i] !== nearest[i] && isAffordable(trades.with(i, nearest[i]))) trades[i] = nearest[i];
  }
  const shares = held.map((count, i) => count + trades[i]);
  return {
    ...(names && { names }),
    shares,
    trades: trades.map((trade) => trade + 0),
    weights: weightsOfShares({ shares, prices, worth }),
    cash: Math.max(0, cashAfter(trades)),
  };
}
