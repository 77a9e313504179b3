// What a backtest's checkpoint is kept under: every option that changes a window's outcome, and no other.
import { fingerprint } from '../base/encoding';
import type { Identity } from '../parallel/checkpoint';
import { isRatio, weighsCosts } from '../portfolio/goal';
import { recognizeOld } from './old-checkpoints';
import type { Plan } from './plan';

export function identityOf(plan: Plan): Identity {
  const { series, settings, spec, market, membership, forecasted } = plan;
  const [{ goal, limits, rates, benchmark }] = spec.mandates;
  const [hasCosts, drifts] = [weighsCosts(goal.rule), spec.inOrder.includes(true) || benchmark !== null];
  const hasCash = limits.netExposure !== undefined;
  const when = <T>(applies: boolean, value: T): T | undefined => (applies ? value : undefined);
  const unless = <T>(usual: T, value: T): T | undefined => when(value !== usual, value);
  const options = {
    data: `sha256:${fingerprint([spec.layout, spec.dates], series.values)}`,
    missing: when(spec.keepsMissing, 'keep'),
    methods: forecasted
      .filter(({ mandate }) => mandate === spec.mandates[0])
      .map(({ model, weights }) => (weights ? { method: model?.name, weights } : model?.name)),
    ...spec.settings,
    window: settings.window,
    expanding: unless(false, spec.expanding),
    refitEvery: spec.refitEvery,
    rebalanceEvery: settings.rebalanceEvery,
    rule: goal.rule,
    alsoLongOnly: when(spec.mandates.length > 1, true),
    ...limits,
    benchmark: benchmark ?? undefined,
    membership: membership ?? undefined,
    expectedReturns: spec.expectedReturns ?? undefined,
    budgets: goal.budgets,
    riskAversion: goal.riskAversion,
    maxVolatility: settings.maxVolatility ?? undefined,
    maxTrackingError: settings.maxTrackingError ?? undefined,
    holdingPeriod: when(hasCosts, goal.holdingPeriod),
    costBps: when(hasCosts, unless(0, rates.costBps)),
    borrowBps: when(hasCosts, unless(0, rates.borrowBps)),
    riskFree: when(isRatio(goal.rule) || hasCash, unless(0, settings.riskFree)),
    unit: when(hasCosts || drifts, market.unit),
    logReturns: when(drifts, unless(false, market.logReturns)),
    holdings: when(spec.inOrder.includes(true), forecasted.at(0)?.held ?? undefined),
    delistingReturn: when(spec.inOrder.includes(true), unless(0, market.delistingReturn)),
  };
  const isYearly = (options.riskFree ?? options.borrowBps ?? goal.maxRisk) !== undefined;
  return {
    options: { ...options, periodsPerYear: when(isYearly, settings.periodsPerYear) },
    recognize: (run) => recognizeOld(plan, run),
  };
}
