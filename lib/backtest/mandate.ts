// What a backtest's portfolios are asked to do, checked before any work, and as the description of its batch.
import type { Warning } from '../base/errors';
import { rootMeanSquare, scaled } from '../linalg/vectors';
import { checkCompatible } from '../portfolio/conflicts';
import { holdingsFrom } from '../portfolio/given-holdings';
import { type Goal, goalFrom, usesMean } from '../portfolio/goal';
import { hasJointLimits, type Limits, limitsFrom } from '../portfolio/limits';
import { ownMeanWarnings } from '../portfolio/own-mean';
import { ratePerPeriod } from '../portfolio/settings';
import { layoutOf } from '../series/layout';
import type { TensorSeries } from '../series/tensor-series';
import { expectedRows, scaleOf } from './expected-returns';
import type { Entrant } from './fixed';
import { mayHaveAbsences, TRADABLE } from './market';
import type { BacktestSettings, ParsedOptions } from './options';
import { tradingDates } from './schedule';
import type { WindowsSpec } from './windows';

export interface Mandate {
  readonly goal: Goal;
  /** One for each run of the methods: without and with `alsoLongOnly`. They differ in their bounds alone. */
  readonly limits: readonly Limits[];
  readonly holdings: Float64Array | null;
  readonly trades: readonly number[];
  readonly expectedReturns: TensorSeries | null;
  readonly warnings: readonly Warning[];
}

export function mandateOf(
  series: TensorSeries,
  options: ParsedOptions,
  settings: BacktestSettings,
  longOnly: readonly boolean[],
): Mandate {
  const { rule, unit, window, periodsPerYear } = settings;
  const size = series.names.length;
  const riskFree = ratePerPeriod(settings.riskFree, periodsPerYear, unit);
  const goal = goalFrom(
    rule,
    { ...options, riskFree, holdingPeriod: settings.holdingPeriod ?? undefined },
    size,
    unit,
  );
  const limits = longOnly.map((only) =>
    limitsFrom({ ...options, longOnly: only }, { ...layoutOf(series), size }),
  );
  for (const own of limits) if (hasJointLimits(own)) checkCompatible(own, size);
  const { holdings = null, warnings } = holdingsFrom(options.holdings, size);
  const expectedReturns = options.expectedReturns ?? null;
  if (expectedReturns) {
    const inUnit = scaled(expectedReturns.values, scaleOf(expectedReturns, series, unit));
    warnings.push(...ownMeanWarnings(rule, inUnit, rootMeanSquare(series.values)));
  }
  return {
    goal,
    limits,
    holdings,
    trades: tradingDates(settings.rebalanceEvery, series.length - window, series.dates?.slice(window)),
    expectedReturns: usesMean(rule) ? expectedReturns : null,
    warnings,
  };
}

export function specOf(
  series: TensorSeries,
  entrants: readonly Entrant[],
  { window, expanding, refitEvery, mean, variances, likelihood, factors, unit, logReturns }: BacktestSettings,
  { goal, limits, holdings, trades, expectedReturns }: Mandate,
  statuses: Uint8Array | null,
): WindowsSpec {
  const [{ groups, maxLeverage, maxTurnover }] = limits;
  // Weights can be scaled around a frozen holding afterwards and keep their bounds, but not their joint limits.
  const dependsOnHoldings =
    maxTurnover !== null ||
    (goal.utility?.costBps ?? 0) > 0 ||
    (statuses !== null && hasJointLimits(limits[0]));
  const isTradable = (row: number, entry: number): boolean =>
    (statuses?.[(row - window) * series.names.length + entry] ?? TRADABLE) === TRADABLE;
  return {
    layout: layoutOf(series),
    dates: series.dates ?? null,
    methods: entrants.flatMap(({ model, target }) => (model && !target ? model.name : [])),
    fixed: entrants.flatMap(({ model, target }) =>
      model && target ? { method: model.name, weights: target } : [],
    ),
    settings: { mean, variances, likelihood, factors },
    window,
    expanding,
    refitEvery,
    ...goal,
    bounds: limits.map(({ bounds }) => bounds),
    groups,
    maxLeverage,
    maxTurnover,
    trades: trades.length === series.length - window ? null : trades,
    expectedReturns:
      expectedReturns &&
      expectedRows(expectedReturns, series, { rows: trades.map((t) => window + t), unit, isTradable }),
    inTurn: dependsOnHoldings ? { holdings, unit, logReturns } : null,
    // Only where it changes a weight, so that a checkpoint of complete data serves with either.
    keepsMissing: series.keepsMissing && (statuses !== null || mayHaveAbsences(series)),
  };
}
