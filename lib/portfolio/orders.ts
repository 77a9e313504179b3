// From weights to trades in whole lots.
import * as v from 'valibot';
import { counted, listOf, TdccError } from '../base/errors';
import { fields, isList, nonNegative, parseOptions, positive, texts } from '../base/options';
import { dot, filled, sum } from '../linalg/vectors';
import { AssetReader, type ByAsset, type NumberKind, WEIGHTS } from '../series/by-asset';
import { Costs, ratesFrom } from './costs';

export interface OrderOptions {
  /** The price of one share. Only an asset that is held or wanted needs one. */
  prices: ByAsset;
  /** The whole fund in the prices' currency, with its cash. */
  worth: number;
  /** The shares that are held now. By default none. */
  shares?: ByAsset;
  /** The shares in a lot: one number, or one for each asset. Default 1. */
  lot?: number | ByAsset;
  /** No trade is for less money than this. A number below 1 is a fraction of `worth`. */
  minTrade?: number;
  /** The cost of trading, which is paid from the cash. */
  costBps?: number | ByAsset;
  /** The assets, where a list of weights meets values by name. */
  names?: readonly string[];
}

export interface Orders {
  /** The order of the assets below. Where only weights by name were given, it is theirs, and then that of `shares` and `prices`. */
  readonly names?: readonly string[];
  /** The shares that are held after the trades. */
  readonly shares: Float64Array;
  /** The shares to buy, or if negative to sell. Each is whole lots, unless it closes a position. */
  readonly trades: Float64Array;
  /** The weights that those shares have. */
  readonly weights: Float64Array;
  /** The money that is left, which is never below 0. */
  readonly cash: number;
}

const orderOptions = fields({
  prices: v.unknown(),
  worth: positive,
  shares: v.optional(v.unknown()),
  lot: v.optional(v.unknown(), 1),
  minTrade: v.optional(nonNegative, 0),
  costBps: v.optional(v.unknown()),
  names: v.optional(texts),
});

const PRICES: NumberKind = { what: 'numbers', test: () => true, absent: 0 };
const LOTS: NumberKind = { what: 'numbers above 0', test: (x) => x > 0 && x < Infinity, absent: 1 };
// Of the worth: what the solver may miss a sum by, and the rounding of a sum of money.
const SLACK = 1e-9;
const ROUNDING = 1e-14;
const HALVINGS = 60;

/** Without names, values by name give them.  */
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

/** The trades that come nearest to the `weights`, in the sum of squares, and spend no more cash than there is. */
export function orders(weights: ByAsset, options: OrderOptions): Orders {
  const { worth, minTrade, ...given } = parseOptions(orderOptions, options);
  const names = given.names ?? namesIn(weights, given.shares, given.prices);
  const size = names?.length ?? (weights as ArrayLike<number>).length;
  const reader = new AssetReader({ size, names });
  const wanted = reader.list(weights, 'weights', WEIGHTS);
  const held =
    given.shares === undefined ? new Float64Array(size) : reader.list(given.shares, 'shares', WEIGHTS);
  const lots =
    typeof given.lot === 'number'
      ? filled(size, reader.numberOrValues(given.lot, 'lot', LOTS) as number)
      : reader.list(given.lot, 'lot', LOTS);
  const prices = reader
    .list(given.prices, 'prices', PRICES)
    .map((price) => (price > 0 && price < Infinity ? price : 0));
  const unpriced = [...prices.keys()].filter((i) => prices[i] === 0 && (wanted[i] !== 0 || held[i] !== 0));
  if (unpriced.length > 0)
    throw new TdccError(
      'MISSING_VALUES',
      `There is no price above 0 for ${counted(unpriced.length, 'asset')} that is held or wanted: ${listOf(unpriced.map((i) => reader.nameOf(i)))}. Give each its price.`,
    );
  if (sum(wanted) > 1 + SLACK)
    throw new TdccError(
      'INVALID_INPUT',
      `The weights sum to ${Number(sum(wanted).toPrecision(9))}, which needs more cash than there is. Give fractions of worth that sum to at most 1.`,
    );

  const costs = new Costs(ratesFrom(given, reader), 0, size);
  const leastMoney = minTrade < 1 ? minTrade * worth : minTrade;
  /** The trade that may be made and is nearest to the wanted one less `cut`, in money. */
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
    return Math.abs(count) < fewest ? 0 : count * lots[i];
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
    weights: shares.map((count, i) => (count * prices[i]) / worth),
    cash: Math.max(0, cashAfter(trades)),
  };
}
