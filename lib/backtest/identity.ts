// What a backtest's checkpoint is kept under: every option that changes a window's outcome, and no other.
import { fingerprint } from '../base/encoding';
import type { Identity } from '../parallel/checkpoint';
import { RULE_KINDS, weighsCosts } from '../portfolio/rules/table';
import { correctionsOf, recognizeOld } from './old-checkpoints';
import type { Plan } from './plan';

export function identityOf(plan: Plan): Identity {
  const { series, settings, spec, market, fund, forecasted } = plan;
  const { goal, limits, rates, benchmark } = fund;
  const hasCosts = weighsCosts(goal.rule);
  const drifts = spec.inOrder.includes(true) || benchmark !== null;
  const corrections = correctionsOf(plan);
  const hasCash = limits.netExposure !== undefined;
  const when = <T>(applies: boolean, value: T): T | undefined => (applies ? value : undefined);
  const unless = <T>(usual: T, value: T): T | undefined => when(value !== usual, value);
  const options = {
    data: `sha256:${fingerprint([spec.layout, spec.dates], series.values)}`,
    missing: when(spec.keepsMissing, 'keep'),
    methods: forecasted
      .filter(({ isTwin }) => !isTwin)
      .map(({ model, weights }) => (weights ? { method: model?.name, weights } : model?.name)),
    ...spec.settings,
    window: settings.window,
    expanding: unless(false, spec.expanding),
    refitEvery: spec.refitEvery,
    rebalanceEvery: settings.rebalanceEvery,
    rule: goal.rule,
    alsoLongOnly: when(settings.alsoLongOnly && !settings.longOnly, true),
    ...limits,
    benchmark: benchmark ?? undefined,
    membership: fund.membership ?? undefined,
    expectedReturns: fund.expectedReturns ?? undefined,
    budgets: goal.budgets,
    riskAversion: goal.riskAversion,
    maxVolatility: settings.maxVolatility ?? undefined,
    maxTrackingError: settings.maxTrackingError ?? undefined,
    holdingPeriod: when(hasCosts, goal.holdingPeriod),
    costBps: when(hasCosts, unless(0, rates.costBps)),
    borrowBps: when(hasCosts, unless(0, rates.borrowBps)),
    riskFree: when(RULE_KINDS[goal.rule].usesRiskFree ?? hasCash, unless(0, settings.riskFree)),
    unit: when(hasCosts || drifts, market.unit),
    logReturns: when(drifts, unless(false, market.logReturns)),
    holdings: when(spec.inOrder.includes(true), plan.holdings?.given),
    delistingReturn: when(spec.inOrder.includes(true), unless(0, market.delistingReturn)),
  };
  const isYearly = (options.riskFree ?? options.borrowBps ?? goal.maxRisk) !== undefined;
  return {
    options: { ...options, periodsPerYear: when(isYearly, settings.periodsPerYear), ...corrections.options },
    corrections,
    recognize: (run) => recognizeOld(plan, run),
  };
}
