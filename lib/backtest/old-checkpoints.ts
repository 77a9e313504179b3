// What older checkpoints need: the windows to run again, and all the guessing where a header has only a hash.
import { codeOf } from '../base/errors';
import { CLOSED, longestAbsence, statusesOn } from '../fund/market';
import { filled } from '../linalg/vectors';
import { batchId } from '../parallel/batch';
import type { Corrections, Filter } from '../parallel/checkpoint';
import type { Limits } from '../portfolio/limits/table';
import { dependsOnHoldings } from '../portfolio/mandate';
import { RULE_KINDS } from '../portfolio/rules/table';
import { TensorSeries, windowOf } from '../series/tensor-series';
import { eachOn, tableOf } from '../series/timeline';
import type { WindowOutcome } from './forecasts';
import type { Plan } from './plan';
import { followsRule } from './portfolios';
import { refitsIn } from './windows';

const OLD_LIMITS = ['longOnly', 'minWeight', 'maxWeight', 'groups', 'maxLeverage', 'maxTurnover'];

function boundsOf(limits: Limits, size: number): object | null {
  const lower = eachOn(limits.minWeight ?? -Infinity, 0, size).map((least) =>
    limits.longOnly ? Math.max(0, least) : least,
  );
  const upper = limits.maxWeight === undefined ? filled(size, Infinity) : eachOn(limits.maxWeight, 0, size);
  return lower.some(Number.isFinite) || upper.some(Number.isFinite) ? { lower, upper } : null;
}

/** The hash was of this description, in which a field that is undefined is left out. */
function describedAsOld(
  { spec, market, schedule, forecasted, series, fund, settings }: Plan,
  inTurn: boolean,
): object {
  const { goal, limits, rates, expectedReturns } = fund;
  const { unit, logReturns } = market;
  const twins = settings.alsoLongOnly && !settings.longOnly ? [{ ...limits, longOnly: true as const }] : [];
  const { riskAversion, holdingPeriod } = goal;
  return {
    layout: spec.layout,
    dates: spec.dates,
    methods: forecasted.flatMap((account) =>
      followsRule(account) && !account.isTwin ? account.model?.name : [],
    ),
    fixed: spec.portfolios.some(({ weights }) => weights)
      ? spec.portfolios.flatMap(({ method, weights }) => (weights ? { method, weights } : []))
      : undefined,
    settings: spec.settings,
    window: market.firstRow,
    expanding: spec.expanding,
    refitEvery: spec.refitEvery,
    rule: goal.rule,
    riskFree: RULE_KINDS[goal.rule].usesRiskFree && goal.riskFree !== 0 ? goal.riskFree : undefined,
    utility: riskAversion && { riskAversion, costBps: rates.costBps, holdingPeriod, unit },
    budgets: goal.budgets,
    bounds: [limits, ...twins].map((variant) => boundsOf(variant, market.width)),
    groups: limits.groups?.flat(),
    maxLeverage: limits.maxLeverage,
    maxTurnover: limits.maxTurnover,
    trades: schedule.length < series.length - market.firstRow ? schedule : undefined,
    expectedReturns: expectedReturns ? tableOf(expectedReturns) : undefined,
    inTurn: inTurn ? { holdings: forecasted.at(0)?.held ?? null, unit, logReturns } : undefined,
    keepsMissing: spec.keepsMissing || undefined,
  };
}

/**
 * Says which windows of an old checkpoint still serve, or gives null unless `run` is this backtest's hash. Such a run
 * either traded in order, and then all its windows hold, or it solved each window as if nothing were frozen. A window
 * is then run again where a holding may be frozen.
 */
export function recognizeOld(plan: Plan, run: string): Filter | null {
  const { spec, market, settings, series, fund } = plan;
  const { limits } = fund;
  const usesNew =
    settings.dated.length > 0 ||
    settings.benchmark ||
    settings.membership ||
    settings.borrowBps > 0 ||
    settings.delistingReturn !== 0;
  if (usesNew || Object.keys(limits).some((option) => !OLD_LIMITS.includes(option))) return null;
  const inTurn =
    dependsOnHoldings(fund) ||
    (market.statuses !== null && (limits.groups ?? limits.maxLeverage) !== undefined);
  if (
    run !== batchId({ kind: { name: 'backtest' }, spec: describedAsOld(plan, inTurn), values: series.values })
  )
    return null;
  return (index, outcomes) => {
    const rebalances = refitsIn(spec).at(index)?.rebalances[0] ?? [];
    // The oldest checkpoints also bought halted assets.
    const boughtUntradable = ({ weights }: WindowOutcome): boolean =>
      rebalances.some((t, k) =>
        statusesOn(market, t)?.some((status, i) => status !== 0 && Boolean(weights[k * market.width + i])),
      );
    return inTurn || !(spec.inOrder[index] || (outcomes as WindowOutcome[]).some(boughtUntradable));
  };
}

// Checkpoints that name no such count wrote a holding off after this many periods, whatever their length.
const OLD_LONGEST_ABSENCE = 63;

/** The facts that an older checkpoint lacks where they change this run, and which of its windows hold all the same. */
export function correctionsOf({ spec, market, settings, holdings, forecasted }: Plan): Corrections {
  const absence = longestAbsence(settings.periodsPerYear);
  const firstClosed =
    absence === OLD_LONGEST_ABSENCE
      ? -1
      : (market.statuses?.findIndex((status) => (status & CLOSED) !== 0) ?? -1);
  const hasDrifted = (given: Float64Array, drifted: Float64Array): boolean =>
    given.some((weight, i) => weight !== drifted[i]);
  const driftedHoldings =
    holdings && spec.inOrder.includes(true) && hasDrifted(holdings.given, holdings.drifted)
      ? holdings.drifted
      : undefined;
  const hasDriftedWeights = forecasted.some(
    ({ weights, targets }) => weights && targets && hasDrifted(tableOf(weights), tableOf(targets)),
  );
  const firstChanged = driftedHoldings
    ? 0
    : firstClosed < 0
      ? Infinity
      : Math.floor(firstClosed / market.width);
  return {
    options: {
      writtenOffAfter: firstClosed < 0 ? undefined : absence,
      driftedHoldings,
      driftedWeights: hasDriftedWeights || undefined,
    },
    // These are in force where a holding is frozen, which an earlier write-off may forestall.
    unsettled: firstClosed < 0 ? [] : ['unit', 'logReturns', 'holdings', 'delistingReturn'],
    holds: (index) =>
      !(hasDriftedWeights && index === 0) &&
      (refitsIn(spec).at(index)?.rebalances.flat() ?? []).every((t) => t < firstChanged),
  };
}

/**
 * The series as the command reads it with `--missing error`, which old checkpoints had as their default. Null if the
 * series is read that way already, or would be refused.
 */
export function asOnceRead(series: TensorSeries): TensorSeries | null {
  if (!series.keepsMissing || series.values.includes(NaN)) return null;
  return new TensorSeries(
    { ...windowOf(series, 0, Infinity), keepsMissing: false },
    series.source,
    series.warnings,
  );
}

/** Tries each guess at how a checkpoint was made, while it is refused or a run is too large. The first refusal stands. */
export async function firstThatRuns<Guess, Result>(
  guesses: readonly Guess[],
  attempt: (guess: Guess) => Promise<Result>,
): Promise<{ guess: Guess; result: Result; refusal: unknown }> {
  let refusal: unknown;
  for (const guess of guesses) {
    try {
      return { guess, result: await attempt(guess), refusal };
    } catch (error) {
      if (codeOf(error) !== 'INVALID_CHECKPOINT' && codeOf(error) !== 'LIMIT_EXCEEDED') throw error;
      refusal ??= error;
    }
  }
  throw refusal;
}
