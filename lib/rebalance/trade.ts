// One trade: the step of a backtest, taken once, with its orders and its figures.
import { listOf, messageOf, quote, type Warning } from '../base/errors';
import { percent, significant } from '../base/table';
import {
  afterOrders,
  type Context,
  contextOf,
  decide,
  exceedsRisk,
  exceedsTurnover,
  isForbidden,
  measured,
  outlookIn,
  type RuleForecast,
} from '../fund/decide';
import { equalWeights, fallbackWeights } from '../fund/fallback';
import type { Fund } from '../fund/fund';
import { known } from '../fund/known';
import { NO_MEMBER, TOO_NEW, WRITTEN_OFF } from '../fund/market';
import { combine, sumOfMagnitudes } from '../linalg/vectors';
import { isTooFewTradable, type Solution } from '../portfolio/apply-rule';
import { Costs } from '../portfolio/costs';
import { riskAsGiven, riskLimitName } from '../portfolio/goal';
import { type Orders, ordersFor, weightsOfShares } from '../portfolio/orders';
import { type Portfolio, portfolioOf } from '../portfolio/portfolio';
import type { TradePlan } from './plan';

/** A trade as plain data. The portfolio's figures are for one period. */
export interface Trade {
  readonly portfolio: Portfolio;
  /** The weights that the trades start from. Null without holdings. */
  readonly held: Float64Array | null;
  /** The cost of the trades, as a fraction of the portfolio. */
  readonly cost: number;
  readonly orders: Orders | null;
}

// Lots that miss the weights by more than this part of the fund in all deserve a word.
const NOTABLE_MISS = 0.02;

export function contextFor({ fund, market, holdings }: TradePlan): Context {
  return contextOf(fund, known(fund, market, 0), holdings, market.delistingReturn);
}

/** The orders that come nearest to the weights. Rounding trades nothing that the fund may not. */
export function ordersIn(
  { fund, market, account }: TradePlan,
  { row, tradable }: Context,
  { weights }: Solution,
  names: readonly string[] | undefined,
): Orders | null {
  const isAllowed = (asset: number, trade: number): boolean =>
    tradable[asset] && !isForbidden(fund, row, asset, trade);
  return account && ordersFor(weights, account, new Costs(fund.rates, row, market.width), names, isAllowed);
}

export function lotWarnings(orders: Orders | null, { weights }: Solution): Warning[] {
  const miss = orders ? sumOfMagnitudes(combine(1, orders.weights, -1, weights)) : 0;
  const message = `In whole lots the weights miss those that were found by ${percent(miss, 1)} of the fund in all, so its limits are not quite kept. Use smaller lots, or maxHoldings (--max-holdings).`;
  return miss > NOTABLE_MISS ? [{ code: 'LOTS_TOO_LARGE', message }] : [];
}

export function tradeOf(
  { fund, market }: TradePlan,
  context: Context,
  forecast: RuleForecast,
  solution: Solution,
  orders: Orders | null,
): Trade {
  const held = context.before;
  const portfolio = portfolioOf(solution, outlookIn(context, forecast), fund, held);
  const cost = portfolio.trades
    ? new Costs(fund.rates, context.row, market.width).ofTrades(portfolio.trades)
    : 0;
  return { portfolio, held, cost, orders };
}

/** Where the tradable assets cannot meet the limits, a fund keeps what it holds, as it does in a backtest. */
function solutionOf({ fund, isEqual }: TradePlan, context: Context, forecast: RuleForecast): Solution {
  if (isEqual) return measured(afterOrders(context, equalWeights(context)), context, forecast);
  try {
    return decide(fund, context, forecast);
  } catch (error) {
    if (!isTooFewTradable(error) || context.holdings === null || !context.tradable.includes(true))
      throw error;
    const kept = measured(afterOrders(context, fallbackWeights(fund, context)), context, forecast);
    const message = `The rule found no portfolio, so the holdings are kept as far as they can be, as in a backtest. ${messageOf(error)}`;
    return { ...kept, warnings: [{ code: 'WINDOWS_FAILED', message }] };
  }
}

/** Names the holdings that are sold by force, and the members that cannot be bought. Other assets are no concern of the fund's. */
function universeWarnings({ statuses, before, holdings }: Context, names: readonly string[] = []): Warning[] {
  if (statuses === null) return [];
  const namesWhere = (test: (asset: number) => boolean): string[] =>
    names.filter((_, i) => test(i)).map(quote);
  const isSold = (i: number): boolean => Boolean(before?.[i]) && holdings?.[i] === 0;
  const kinds = {
    'Sold, since they are no members': namesWhere((i) => isSold(i) && statuses[i] === NO_MEMBER),
    'Written off at their last price, after a quarter of a year with no return': namesWhere(
      (i) => isSold(i) && (statuses[i] & WRITTEN_OFF) !== 0,
    ),
    'Sold, since they have too few returns for a forecast': namesWhere(
      (i) => isSold(i) && (statuses[i] & TOO_NEW) !== 0,
    ),
    'Not bought, since they are closed or have too few returns': namesWhere(
      (i) => !before?.[i] && statuses[i] !== 0 && !(statuses[i] & NO_MEMBER),
    ),
  };
  return Object.entries(kinds).flatMap(([kind, assets]) =>
    assets.length > 0 ? { code: 'NOT_TRADABLE' as const, message: `${kind}: ${listOf(assets)}.` } : [],
  );
}

function limitWarnings(
  fund: Fund,
  { before }: Context,
  { weights, variance, activeVariance }: Solution,
): Warning[] {
  const { goal, limits, rates } = fund;
  const warnings: Warning[] = [];
  const turnover = before ? sumOfMagnitudes(combine(1, weights, -1, before)) : 0;
  if (exceedsTurnover(fund, turnover)) {
    const message = `maxTurnover ${limits.maxTurnover} is out of reach after drift or a forced sale. The least turnover that meets the other limits is ${significant(turnover)}.`;
    warnings.push({ code: 'TURNOVER_EXCEEDED', message });
  }
  const risk = Math.sqrt((goal.isRelative && activeVariance ? activeVariance : variance).reported);
  if (exceedsRisk(fund, risk)) {
    const message = `${riskLimitName(goal)} is out of reach. The least risk that meets the other limits is ${riskAsGiven(goal, risk)} a year.`;
    warnings.push({ code: 'RISK_EXCEEDED', message });
  }
  if (before === null && (limits.maxTurnover !== undefined || rates.costBps !== 0)) {
    const message =
      "With no holdings (--holdings) this is the fund's first portfolio, which has no costs and no limit on turnover.";
    warnings.push({ code: 'OPTION_UNUSED', message });
  }
  return warnings;
}

/** The backtest's step. With orders, the figures are those after rounding. */
export function takeStep(plan: TradePlan, forecast: RuleForecast): Trade {
  const context = contextFor(plan);
  const found = solutionOf(plan, context, forecast);
  const orders = ordersIn(plan, context, found, forecast.names);
  const warnings = [
    ...universeWarnings(context, forecast.names),
    ...found.warnings.filter(({ code }) => code !== 'NOT_TRADABLE'),
    ...limitWarnings(plan.fund, context, found),
    ...lotWarnings(orders, found),
  ];
  if (orders === null || plan.account === null)
    return tradeOf(plan, context, forecast, { ...found, warnings }, null);
  const rounded = { ...measured(orders.weights, context, forecast), binding: found.binding, warnings };
  return tradeOf(
    plan,
    { ...context, before: context.before && weightsOfShares(plan.account) },
    forecast,
    rounded,
    orders,
  );
}
