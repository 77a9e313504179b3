import { quote, TdccError, type Warning } from '../base/errors';
import { parseOptions } from '../base/options';
import { statusesFor } from '../fund/known';
import { dateCount } from '../fund/market';
import { runBatch } from '../parallel/run-batch';
import { groups as groupLimits, type KeptGroups } from '../portfolio/limits/groups';
import { AssetReader } from '../series/by-asset';
import { type Layout, layoutOf } from '../series/layout';
import { checkSeries, type TensorSeries, windowOf } from '../series/tensor-series';
import { Account } from './account';
import { followerOf } from './follow';
import { type BacktestOptions, backtestOptions, type BacktestSettings, methodsIn } from './options';
import { type Plan, planOf } from './plan';
import { type MethodResult, resultOf } from './result';
import { varianceTest } from './statistics';
import { runWarnings } from './warnings';
import { backtestWindows } from './windows';

/** The result of `backtest`: the settings that were in force, and a result for each portfolio. */
export interface Backtest extends Layout, BacktestSettings {
  /** The dates out of sample, which are those of the series from row `window` on. Undefined if it has no dates. */
  readonly dates: readonly string[] | undefined;
  /** The rebalances, as indices of the periods out of sample. Dated weights trade on dates of their own. */
  readonly rebalances: readonly number[];
  /** The number of windows that were fitted. */
  readonly windows: number;
  /** The number of assets that could be traded in each period. */
  readonly universe: readonly number[];
  /** The benchmark's simple return in each period, in the unit of the series. Null without a benchmark. */
  readonly benchmarkReturns: Float64Array | null;
  /** A result for each of `methods` in their order, and then those that `alsoLongOnly` adds. */
  readonly results: readonly MethodResult[];
  /** Warnings about the data, the options and the portfolios. The warnings of the fits are in each result. */
  readonly warnings: readonly Warning[];
}

const MOST_LABELS = 30;

/**
 * Compares portfolios out of sample, with models that are fitted on a moving or expanding window. The weights for a
 * period use only the returns before it.
 */
export async function backtest(series: TensorSeries, options?: BacktestOptions): Promise<Backtest> {
  return backtestWithDefaults(series, options, []);
}

/**
 * Tests each result's variance against that of the first result with the same `longOnly`.
 * @internal
 */
export function compared(finished: readonly Omit<MethodResult, 'varianceTest'>[]): MethodResult[] {
  return finished.map((result) => {
    const first = finished.find(({ longOnly }) => longOnly === result.longOnly) ?? result;
    const comparable = result !== first && result.ruinedOn === null && first.ruinedOn === null;
    return { ...result, varianceTest: comparable ? varianceTest(result.returns, first.returns) : null };
  });
}

/** The groups to sum the weights by, where the weights alone would not tell a reader the sums. */
function groupsToShow({ spec, settings, fund }: Plan): KeptGroups {
  const limited = fund.limits.groups?.flat() ?? [];
  if (fund.benchmark === null) return settings.dated.includes('groups') || settings.benchmark ? limited : [];
  const { shape, names } = spec.layout;
  if (limited.length > 0 || shape.length === 1) return limited;
  const modes = [...shape.keys()]
    .filter((mode) => shape[mode] > 1 && shape[mode] <= MOST_LABELS)
    .map((mode) => ({ mode, min: -Infinity }));
  const reader = new AssetReader({ ...spec.layout, size: names.length });
  return groupLimits.read(modes, { reader, hasBenchmark: true, isWhole: true })?.flat() ?? [];
}

/** The mean of dated rates says nothing of what they came to, so the result states what the first portfolio paid. */
function datedRatesPaid(
  { ratesPaid }: MethodResult,
  settings: BacktestSettings,
): Pick<BacktestSettings, 'costBps' | 'borrowBps'> {
  const stated = (option: 'costBps' | 'borrowBps'): number =>
    (settings.dated.includes(option) ? ratesPaid?.[option] : null) ?? settings[option];
  return { costBps: stated('costBps'), borrowBps: stated('borrowBps') };
}

/**
 * Runs a backtest. Where the options name no methods, `moreDefaults` follow the usual ones.
 * @internal
 */
export async function backtestWithDefaults(
  given: TensorSeries,
  options: BacktestOptions | undefined,
  moreDefaults: readonly string[],
): Promise<Backtest> {
  checkSeries(given);
  const parsed = parseOptions(backtestOptions, options);
  const strategy = methodsIn(parsed)?.find((method) => typeof method === 'object' && 'strategy' in method);
  if (strategy && parsed.checkpoint !== undefined) {
    throw new TdccError(
      'INVALID_OPTION',
      `A checkpoint cannot serve the strategy ${quote(strategy.name)}: a function cannot be saved, and may have changed or have a state of its own, so a resumed run could mix two strategies. Leave out checkpoint, or give the strategy's weights as dated rows.`,
    );
  }
  const plan = await planOf(given, parsed, moreDefaults);
  const { series, settings, market, spec, benchmark } = plan;
  const asAccounted = { ...windowOf(series, 0, Infinity), unit: market.unit, logReturns: market.logReturns };
  const accounts = plan.accounts.map((setup) => new Account(setup, market, asAccounted, parsed.signal));
  const forecasted = plan.forecasted.map((setup) => accounts[plan.accounts.indexOf(setup)]);
  // Strategies that need no forecast go first, so that a fault in one shows before the fits are made.
  for (const account of accounts.filter(({ setup }) => setup.strategy && !setup.model))
    await account.ask(plan.schedule);
  await runBatch(
    { kind: backtestWindows, spec, values: series.values },
    parsed,
    followerOf(plan, forecasted),
  );
  for (const account of accounts) await account.runTo(dateCount(market));

  const around = { ...settings, series, market, benchmark, groups: groupsToShow(plan) };
  const results = compared(accounts.map((account) => resultOf(account, around)));
  const universe = Array.from(
    { length: dateCount(market) },
    (_, t) =>
      statusesFor(plan.fund, market, t)?.reduce((count, status) => count + Number(status === 0), 0) ??
      market.width,
  );
  return {
    ...layoutOf(series),
    dates: series.dates?.slice(settings.window),
    ...settings,
    ...datedRatesPaid(results[0], settings),
    rebalances: plan.schedule,
    windows: spec.inOrder.length,
    universe,
    benchmarkReturns: benchmark && benchmark.returns,
    results,
    warnings: [...plan.warnings, ...runWarnings(results, plan, universe)],
  };
}
