// One portfolio on its own, outside any backtest: from a model of the whole input, for any horizon, and with every
// limit either met or refused. It knows and decides by the same code as a fund's step.
import { TdccError, type Warning } from '../base/errors';
import { decide } from '../fund/decide';
import { needsWeights } from '../fund/fund';
import { CLOSED } from '../fund/market';
import { scaled } from '../linalg/vectors';
import type { InternalForecast } from '../model/forecasting/forecast';
import { dataOf, Model } from '../model/model';
import { checkWithoutHoldings } from '../portfolio/mandate';
import { weighsCosts } from '../portfolio/rules/table';
import { type NextPeriod, periodAfterModel, statusesOfModel } from '../rebalance/next-period';
import type { ParsedRebalance } from '../rebalance/options';
import { type PlannedTrade, planTrade } from '../rebalance/plan';
import { contextFor, lotWarnings, ordersIn, type Trade, tradeOf } from '../rebalance/trade';
import { TensorSeries } from '../series/tensor-series';
import { valuesOn } from '../series/timeline';

const YEARLY = ['riskFree', 'maxVolatility', 'maxTrackingError', 'borrowBps'] as const;

export interface Single {
  readonly model: Model;
  readonly series: TensorSeries | null;
  readonly horizon: number;
  readonly cumulative: boolean;
  /** Whether each asset is known to be closed, though its returns may not show it yet. */
  readonly isClosed: (asset: number) => boolean;
}

/** The periods in a year. Undefined where the model does not know them and no option is annual. */
function periodsPerYearFor(options: ParsedRebalance, model: Model): number | undefined {
  const periods = options.periodsPerYear ?? dataOf(model).origin?.periodsPerYear;
  const yearly = YEARLY.find((option) => options[option] !== undefined);
  if (periods || yearly === undefined) return periods ?? undefined;
  throw new TdccError(
    'INVALID_OPTION',
    `${yearly} is for a year, but the model does not know how many periods that has. Give --periods-per-year.`,
  );
}

function holdingPeriodWarnings(
  { rule, costBps, holdingPeriod }: ParsedRebalance,
  periods: number,
): Warning[] {
  if (!weighsCosts(rule) || !costBps || holdingPeriod !== undefined || periods > 1) return [];
  const message =
    'No holding period was given, so each trade must earn its cost in one period, and few will. Give --holding-period, or --rebalance-every for the step that a backtest takes.';
  return [{ code: 'PERIODS_ASSUMED', message }];
}

export async function singlePortfolio(
  { model, series, horizon, cumulative, isClosed }: Single,
  options: ParsedRebalance,
): Promise<PlannedTrade & { period: NextPeriod; trade: Trade }> {
  if (options.benchmark instanceof TensorSeries) throw needsWeights('A portfolio');
  const forecast = model.forecast({ horizon, cumulative }) as InternalForecast;
  // A cumulative forecast makes all its periods into one.
  const periods = cumulative ? horizon : 1;
  const periodsPerYear = periodsPerYearFor(options, model);
  const period = {
    ...periodAfterModel(model, series),
    periodsPerYear: periodsPerYear && periodsPerYear / periods,
    statuses: () =>
      Promise.resolve(statusesOfModel(model).map((status, i) => (isClosed(i) ? CLOSED : status))),
  };
  const { holdingPeriod } = options;
  const planned = await planTrade(
    period,
    { ...options, holdingPeriod: holdingPeriod && holdingPeriod / periods },
    horizon,
  );
  const { fund, market, holdings } = planned.plan;
  const warnings = [...planned.warnings, ...holdingPeriodWarnings(options, periods)];
  if (holdings === null) checkWithoutHoldings(fund, warnings);
  const expectedReturns =
    fund.expectedReturns && scaled(valuesOn(fund.expectedReturns, market.firstRow), periods);
  const plan = { ...planned.plan, fund: { ...fund, expectedReturns } };
  const context = contextFor(plan);
  const found = decide(plan.fund, context, forecast, { elastic: false });
  const orders = ordersIn(plan, context, found, model.names);
  const solution = { ...found, warnings: [...found.warnings, ...lotWarnings(orders, found)] };
  return {
    ...planned,
    plan,
    period,
    warnings,
    settings: { ...planned.settings, holdingPeriod: holdingPeriod ?? (periods > 1 ? periods : null) },
    trade: tradeOf(plan, context, forecast, solution, orders),
  };
}
