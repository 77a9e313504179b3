// The work of `rebalance` that runs on a worker: the fit, the forecast and the solve.
import type { Warning } from '../base/errors';
import { Forecaster } from '../model/forecasting/forecaster';
import type { ModelData } from '../model/saved/model-data';
import type { Progress } from '../parallel/run-options';
import { fitWindow, type WindowFit } from './next-period';
import type { TradePlan } from './plan';
import { takeStep, type Trade } from './trade';

export interface RebalanceTask {
  readonly plan: TradePlan;
  /** The model, or the rows to fit it to. */
  readonly model: ModelData | WindowFit;
}

export interface RebalanceOutcome {
  readonly trade: Trade;
  readonly modelWarnings: readonly Warning[];
}

export function runRebalance(
  { plan, model: given }: RebalanceTask,
  report?: (progress: Progress) => void,
): RebalanceOutcome {
  const model = 'fitted' in given ? fitWindow(given, report) : given;
  const forecaster = new Forecaster(model);
  return {
    trade: takeStep(plan, forecaster.forecast(model.state)),
    modelWarnings: [
      ...forecaster.warnings(model.state, model.history.lastDate),
      ...model.diagnostics.warnings,
    ],
  };
}
