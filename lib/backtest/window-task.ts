// The work of a backtest that runs on the workers. None of it changes a result: it only spares the ledger's loop the
// fits, the forecasts and the solves.
import { TdccError } from '../base/errors';
import type { Workspace } from '../linalg/workspace';
import type { Settings } from '../model/common/settings';
import { sampleNeeds } from '../model/families/family';
import { SharedFits } from '../model/families/shared-fits';
import { estimate } from '../model/fitting/estimate';
import { parseMethod } from '../model/methods';
import { applyRule } from '../portfolio/apply-rule';
import { NO_COSTS } from '../portfolio/costs';
import type { Mandate } from '../portfolio/mandate';
import { windowOf } from '../series/tensor-series';
import { type Values, valuesOn } from '../series/timeline';
import {
  decisionFor,
  failureOf,
  Forecasts,
  type WindowModel,
  type WindowOutcome,
  type WindowRows,
} from './forecasts';
import { type MarketData, tradableOn } from './market';
import { withoutForecast } from './policies';
import { type Context, type Policy, Simulator } from './simulator';

/** What all of a backtest's portfolios share. */
export interface Terms {
  readonly market: MarketData;
  /** The mandate as it was given, and with `alsoLongOnly` its long-only twin. */
  readonly mandates: readonly Mandate[];
  /** The user's expected returns, in place of the model's mean. */
  readonly expectedReturns: Values | null;
}

/** A portfolio that needs forecasts. It follows one of the mandates, or has given weights, or is a user's strategy. */
export interface Forecasted {
  readonly method: string;
  readonly mandate?: number;
  readonly weights?: Values;
  readonly rebalances: readonly number[];
}

export interface WindowTask extends Terms {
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
export interface TradeTask extends Terms {
  readonly mandate: number;
  readonly held: Float64Array | null;
  readonly windows: readonly { rows: WindowRows; model: WindowModel; rebalances: readonly number[] }[];
}

/** A rule's policy for one window. It gives null where there is no forecast, or no portfolio. */
function rulePolicy(mandate: Mandate, { expectedReturns }: Terms, forecasts: Forecasts): Policy {
  const { groups, exposures, maxLeverage } = mandate.limits;
  let start: Float64Array | null = null;
  return ({ row, holdings, sold, tradable }) => {
    const forecast = forecasts.next(row);
    if (forecast === null) return null;
    const { covariance, names } = forecast;
    const mean = expectedReturns ? valuesOn(expectedReturns, row) : forecast.mean;
    const weights = forecasts.record(forecast, () =>
      applyRule(
        mandate,
        { mean, covariance, tradable, names },
        { row, holdings, sold, start, elastic: true },
      ),
    );
    // Bounds alone are quick from any start, and from none they equal the rule's own result to the bit.
    if (groups ?? exposures ?? maxLeverage) start = weights ?? start;
    return weights;
  };
}

/** A policy that forecasts the risk of the tradable part of the given weights. */
function riskOfGiven(given: Values, benchmark: Values | null, forecasts: Forecasts): Policy {
  return ({ row, tradable }) => {
    const [forecast, target] = [forecasts.next(row), valuesOn(given, row)];
    if (forecast === null) return null;
    return forecasts.record(forecast, () => {
      const weights = target.map((weight, i) => (tradable[i] ? weight : 0));
      if (target.some(Boolean) && !weights.some(Boolean))
        throw new TdccError('NOTHING_TRADABLE', 'None of the assets that it holds can be traded.');
      return decisionFor(weights, forecast, tradable, benchmark && valuesOn(benchmark, row));
    });
  };
}

function resultOf(
  { mandate, weights, rebalances }: Forecasted,
  model: WindowModel,
  task: WindowTask,
): WindowResult {
  const [{ market, mandates }, [{ benchmark }]] = [task, task.mandates];
  if (weights === undefined && (mandate === undefined || task.isInOrder) && rebalances.length > 0)
    return { model };
  const forecasts = new Forecasts(model, task.rows, rebalances.length, benchmark !== null);
  const policy = weights
    ? riskOfGiven(weights, benchmark, forecasts)
    : rulePolicy(mandates[mandate ?? 0], task, forecasts);
  const contextOn = (t: number): Context => ({
    t,
    row: market.firstRow + t,
    holdings: null,
    sold: 0,
    tradable: tradableOn(market, t),
  });
  for (const t of rebalances) policy(contextOn(t));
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

export function tradeInOrder(task: TradeTask): WindowOutcome[] {
  const { market, held, windows } = task;
  const mandate = task.mandates[task.mandate];
  const rebalances = windows.flatMap((window) => window.rebalances);
  const simulator = new Simulator(market, { rebalances, held, rates: NO_COSTS, needsForecast: true });
  const hold = withoutForecast(mandate);
  return windows.map(({ rows, model, rebalances: own }) => {
    const forecasts = new Forecasts(model, rows, own.length, mandate.benchmark !== null);
    const rule = rulePolicy(mandate, task, forecasts);
    simulator.runTo(own[own.length - 1] + 1, (context) => rule(context) ?? hold(context));
    return forecasts.outcome;
  });
}
