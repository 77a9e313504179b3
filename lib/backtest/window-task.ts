// One window of a backtest: fit every method once, and find its portfolios unless those depend on what is held.
import type { Workspace } from '../linalg/workspace';
import type { Settings } from '../model/common/settings';
import { estimate } from '../model/estimate';
import { sampleNeeds, SharedFits } from '../model/families/shared-fits';
import { parseMethod } from '../model/methods';
import { applyRule } from '../portfolio/apply-rule';
import type { Goal } from '../portfolio/goal';
import { hasJointLimits, type Limits } from '../portfolio/limits';
import { windowOf } from '../series/tensor-series';
import { heldPart } from './fixed';
import { type Course, failureOf, followWindow, type WindowModel, type WindowOutcome } from './follow-window';

/** Weights whose risk `method` is to forecast. */
export interface FixedWeights {
  readonly method: string;
  readonly weights: Float64Array;
}

/** Its series starts with the dates to fit. */
export interface WindowTask extends Course {
  readonly methods: readonly string[];
  readonly fixed: readonly FixedWeights[];
  readonly settings: Settings;
  readonly goal: Goal;
  /** Every method is run under each of these. Null where the models themselves are wanted. */
  readonly limits: readonly Limits[] | null;
}

function portfoliosOf(model: WindowModel, task: WindowTask, limits: Limits): WindowOutcome {
  let start: Float64Array | undefined;
  return followWindow(model, task, (forecast) => {
    const solution = applyRule(task.goal, forecast, limits, { start });
    // Bounds alone are quick from any start, and from none they equal the rule's own result to the bit.
    if (hasJointLimits(limits)) start = solution.weights;
    return solution;
  });
}

/** A result for each method, under each of the limits in turn, and then an outcome for each of the fixed weights. */
export function runWindow(task: WindowTask, workspace: Workspace): (WindowOutcome | WindowModel)[] {
  const { series, start, methods, fixed, settings, limits } = task;
  // Methods that take gaps see halts as gaps too, and some see more assets. Each kind has a sample of its own.
  const samples = new Map<string, SharedFits>();
  const fitAnew = (name: string): WindowModel => {
    try {
      const method = parseMethod(name, series.shape);
      const needs = sampleNeeds(method, settings.mean);
      const kind = [series.keepsMissing === true && needs.refuser === null, needs.fewestReturns].join();
      const sample =
        samples.get(kind) ?? new SharedFits(windowOf(series, 0, start), { ...settings, workspace }, needs);
      samples.set(kind, sample);
      return estimate(sample, method);
    } catch (error) {
      return failureOf(error);
    }
  };
  // Fixed weights usually take their forecasts from one of the methods.
  const models = new Map<string, WindowModel>();
  const fit = (name: string): WindowModel => {
    const model = models.get(name) ?? fitAnew(name);
    if (fixed.some(({ method }) => method === name)) models.set(name, model);
    return model;
  };
  try {
    const ofFixed = fixed.map(({ method, weights }) =>
      followWindow(fit(method), task, (forecast) => heldPart(weights, forecast)),
    );
    // A model may hold tables of the workspace, but it is copied to the caller before the next window reuses them.
    if (limits === null) return [...methods.map(fit), ...ofFixed];
    const outcomes = methods.map((name) => {
      const model = fit(name);
      return limits.map((own) => portfoliosOf(model, task, own));
    });
    return [...limits.flatMap((_, l) => outcomes.map((ofMethod) => ofMethod[l])), ...ofFixed];
  } finally {
    workspace.recycle();
  }
}
