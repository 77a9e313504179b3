// The work of a backtest that runs on the workers. None of it changes a result: it only spares the ledger's loop the
// fits, the forecasts and the solves.
import { TdccError } from '../base/errors';
import { afterOrders, contextOf, decide, measured } from '../fund/decide';
import { fallbackWeights } from '../fund/fallback';
import type { Fund } from '../fund/fund';
import { known } from '../fund/known';
import type { MarketData } from '../fund/market';
import type { Workspace } from '../linalg/workspace';
import type { Settings } from '../model/common/settings';
import { sampleNeeds } from '../model/families/family';
import { SharedFits } from '../model/families/shared-fits';
import { estimate } from '../model/fitting/estimate';
import { parseMethod } from '../model/methods';
import { windowOf } from '../series/tensor-series';
import { type Values, valuesOn } from '../series/timeline';
import { failureOf, Forecasts, type WindowModel, type WindowOutcome, type WindowRows } from './forecasts';
import type { Policy } from './policies';
import { Simulator } from './simulator';

/** A portfolio that needs forecasts. It follows its fund's rule, or has given weights, or is a user's strategy. */
export interface Forecasted {
  readonly method: string;
  /** Its place among the `funds`. */
  readonly fund: number;
  readonly followsRule: boolean;
  readonly weights?: Values;
  readonly rebalances: readonly number[];
}

export interface WindowTask {
  readonly market: MarketData;
  readonly funds: readonly Fund[];
  readonly rows: WindowRows;
  readonly settings: Settings;
  /** The portfolios, each with its rebalances in this window. */
  readonly portfolios: readonly Forecasted[];
  /** Whether a rule's weights here may depend on the holdings, which are not yet known. */
  readonly isInOrder: boolean;
}

/** One portfolio's outcome in a window, or the model from which that outcome is still to be found. */
export type WindowResult = WindowOutcome | { readonly model: WindowModel };

/** The task of taking one rule through consecutive fitted windows, from known holdings. */
export interface TradeTask {
  readonly market: MarketData;
  readonly fund: Fund;
  readonly held: Float64Array | null;
  readonly windows: readonly { rows: WindowRows; model: WindowModel; rebalances: readonly number[] }[];
}

/** A rule's policy for one window. It gives null where there is no forecast, or no portfolio. */
function rulePolicy(fund: Fund, forecasts: Forecasts): Policy {
  const { groups, exposures, maxLeverage } = fund.limits;
  let start: Float64Array | null = null;
  return (context) => {
    const forecast = forecasts.next(context.row);
    if (forecast === null) return null;
    const weights = forecasts.record(forecast, () => decide(fund, context, forecast, { start }));
    // Bounds alone are quick from any start, and from none they equal the rule's own result to the bit.
    if (groups ?? exposures ?? maxLeverage) start = weights ?? start;
    return weights;
  };
}

/** A policy that forecasts the risk of the tradable part of the given weights. */
function riskOfGiven(given: Values, forecasts: Forecasts): Policy {
  return (context) => {
    const forecast = forecasts.next(context.row);
    if (forecast === null) return null;
    const target = valuesOn(given, context.row);
    return forecasts.record(forecast, () => {
      const weights = afterOrders(context, target);
      if (target.some(Boolean) && !weights.some(Boolean))
        throw new TdccError('NOTHING_TRADABLE', 'None of the assets that it holds can be traded.');
      return measured(weights, context, forecast);
    });
  };
}

function resultOf(portfolio: Forecasted, model: WindowModel, task: WindowTask): WindowResult {
  const { weights, rebalances } = portfolio;
  const needsHoldings = weights === undefined && (!portfolio.followsRule || task.isInOrder);
  if (needsHoldings && rebalances.length > 0) return { model };
  const fund = task.funds[portfolio.fund];
  const forecasts = new Forecasts(model, task.rows, rebalances.length, fund);
  const policy = weights ? riskOfGiven(weights, forecasts) : rulePolicy(fund, forecasts);
  for (const t of rebalances) policy(contextOf(fund, known(fund, task.market, t), null, 0));
  return forecasts.outcome;
}

/** Fits each method once, and gives a result for each portfolio. */
export function runWindow(task: WindowTask, workspace: Workspace): WindowResult[] {
  const { rows, portfolios, settings } = task;
  const { series } = rows;
  // Methods that take gaps see halts as gaps too, and some see more assets. Each kind of method has its own sample.
  const samples = new Map<string, SharedFits>();
  const fit = (name: string): WindowModel => {
    try {
      const method = parseMethod(name, series.shape);
      const needs = sampleNeeds(method, settings.mean);
      const kind = [series.keepsMissing === true && needs.refuser === null, needs.fewestReturns].join();
      const sample =
        samples.get(kind) ??
        new SharedFits(windowOf(series, 0, rows.fitted), { ...settings, workspace }, needs);
      samples.set(kind, sample);
      return estimate(sample, method);
    } catch (error) {
      return failureOf(error);
    }
  };
  try {
    const results = new Array<WindowResult>(portfolios.length);
    for (const method of new Set(portfolios.map((own) => own.method))) {
      const model = portfolios.some((own) => own.method === method && own.rebalances.length > 0)
        ? fit(method)
        : 'It was not fitted.';
      // A model may hold tables of the workspace, but it is copied to the caller before the next window reuses them.
      portfolios.forEach((own, p) => own.method === method && (results[p] = resultOf(own, model, task)));
    }
    return results;
  } finally {
    workspace.recycle();
  }
}

export function tradeInOrder({ market, fund, held, windows }: TradeTask): WindowOutcome[] {
  const all = windows.flatMap((window) => window.rebalances);
  const simulator = new Simulator(market, { fund, rebalances: all, held, needsForecast: true });
  return windows.map(({ rows, model, rebalances }) => {
    const forecasts = new Forecasts(model, rows, rebalances.length, fund);
    const rule = rulePolicy(fund, forecasts);
    simulator.runTo(
      rebalances[rebalances.length - 1] + 1,
      (context) => rule(context) ?? fallbackWeights(fund, context),
    );
    return forecasts.outcome;
  });
}
