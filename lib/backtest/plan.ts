// All that a backtest will do, checked and settled before any fit.
import { listOf, TdccError, type Warning } from '../base/errors';
import { checkLimit, LIMITS } from '../base/limits';
import { weightsAtStart } from '../fund/drift';
import { withExpectedReturns } from '../fund/expected-returns';
import { checkLimits, type Fund, fundFrom, untrackedIndexWarnings, withoutLimits } from '../fund/fund';
import { isTradableOn } from '../fund/known';
import { findStatuses, type MarketData, mayHaveAbsences } from '../fund/market';
import { tradingDates } from '../fund/schedule';
import { rootMeanSquare } from '../linalg/vectors';
import { gapsRefused } from '../model/common/gappy-sample';
import { checkFinite, checkNotPrices } from '../model/common/sample-checks';
import { sampleNeeds } from '../model/families/family';
import { checkSettings } from '../model/methods';
import { sharedCopy } from '../parallel/batch';
import { checkHoldings } from '../portfolio/mandate';
import { statedOptions } from '../portfolio/settings';
import { AssetReader } from '../series/by-asset';
import { haltWarnings } from '../series/halts';
import { layoutOf } from '../series/layout';
import { WEIGHTS } from '../series/roles';
import { rowOf } from '../series/shape';
import { placeName, TensorSeries, windowOf } from '../series/tensor-series';
import { isTimeline, timelineFrom, type Values, valuesOn } from '../series/timeline';
import { toSimple } from '../series/unit';
import type { AccountSetup } from './account';
import { type BenchmarkPath, benchmarkPath, weightsOn } from './benchmark';
import { defaultMethods } from './default-methods';
import { foresightWarnings } from './foresight';
import { indexReturnsOn } from './index-returns';
import {
  type BacktestSettings,
  methodsIn,
  type ParsedOptions,
  type RunSettings,
  seriesWarnings,
  settingsFrom,
  windowFor,
  withHoldingPeriod,
} from './options';
import { POLICY_KINDS } from './policies';
import { type Contender, contendersOf, followsRule } from './portfolios';
import { windowsInOrder, type WindowsSpec } from './windows';

export interface Plan {
  /** A copy of the series, since the caller may change its values while the backtest runs. */
  readonly series: TensorSeries;
  readonly settings: BacktestSettings;
  readonly market: MarketData;
  readonly schedule: readonly number[];
  /** The fund as the options describe it. Each account has its own variant. */
  readonly fund: Fund;
  /** The holdings at the start, as they were given and after their drift. */
  readonly holdings: { readonly given: Float64Array; readonly drifted: Float64Array } | null;
  readonly benchmark: BenchmarkPath | null;
  /** Each portfolio's account, in the order of the results. */
  readonly accounts: readonly AccountSetup[];
  /** The accounts that need forecasts, in the order of the portfolios of `spec`. */
  readonly forecasted: readonly AccountSetup[];
  readonly spec: WindowsSpec;
  readonly warnings: readonly Warning[];
}

/** Refuses returns that the methods cannot take, and gives whether halts count as missing for every method. */
function checkReturns(
  series: TensorSeries,
  contenders: readonly Contender[],
  { window, mean, unit, logReturns }: RunSettings,
): boolean {
  checkFinite(series);
  const refuser = contenders
    .map(({ model }) => model && sampleNeeds(model, mean).refuser)
    .find((name) => name !== null);
  if (refuser !== undefined && series.values.includes(NaN)) throw gapsRefused(series, refuser);
  checkNotPrices(windowOf(series, 0, window));
  const first = window * series.names.length;
  const at = logReturns
    ? series.values.findIndex((value, i) => i >= first && toSimple(value, unit) === Infinity)
    : -1;
  if (at < 0) return series.keepsMissing && refuser === undefined;
  throw new TdccError(
    'NOT_FINITE',
    `The log return of ${placeName(series.names, series.dates, at)} is too large to be one. Check the value and its unit.`,
  );
}

/** Dated weights trade on the first date, and then as each row comes into force. */
function rebalancesOf(
  { weights }: Contender,
  schedule: readonly number[],
  window: number,
): readonly number[] {
  return isTimeline(weights) ? weights.starts.map((row) => Math.max(0, row - window)) : schedule;
}

/** The weights to trade to. A dated row from before the backtest has drifted by its start. */
function targetsOf({ weights }: Contender, market: MarketData): Values | undefined {
  if (!isTimeline(weights)) return weights;
  return timelineFrom(weights.starts, market.width, (k) =>
    k === 0 ? weightsAtStart(weights, market) : rowOf(weights.table, k, market.width),
  );
}

const longOnlyTwinOf = (fund: Fund): Fund => ({ ...fund, limits: { ...fund.limits, longOnly: true } });

/** An account for each portfolio. With `hasTwins`, a long-only one follows for each portfolio that is not the user's own. */
function accountsOf(
  contenders: readonly Contender[],
  fund: Fund,
  hasTwins: boolean,
  market: MarketData,
  shared: Pick<AccountSetup, 'schedule' | 'held'>,
): AccountSetup[] {
  const unlimited = withoutLimits(fund);
  const accountFor = (contender: Contender, ruled: Fund): AccountSetup => ({
    ...contender,
    ...shared,
    fund: POLICY_KINDS[contender.policy].followsRule ? ruled : unlimited,
    longOnly: ruled.limits.longOnly ?? false,
    isTwin: ruled !== fund,
    targets: targetsOf(contender, market),
    rebalances: rebalancesOf(contender, shared.schedule, market.firstRow),
  });
  const twinFund = longOnlyTwinOf(fund);
  const twinned = hasTwins ? contenders.filter(({ policy }) => !POLICY_KINDS[policy].isUsers) : [];
  return [
    ...contenders.map((contender) => accountFor(contender, fund)),
    ...twinned.map((contender) => accountFor(contender, twinFund)),
  ];
}

function specOf(
  series: TensorSeries,
  run: RunSettings,
  market: MarketData,
  forecasted: readonly AccountSetup[],
): WindowsSpec {
  const { mean, variances, likelihood, factors, expanding, refitEvery } = run;
  const { values, ...ofMarket } = market;
  const funds = [...new Set(forecasted.map(({ fund }) => fund))];
  const spec = {
    layout: layoutOf(series),
    dates: series.dates ?? null,
    // This is true only where it changes a weight, so that a checkpoint of complete data serves with either setting.
    keepsMissing: series.keepsMissing && mayHaveAbsences(series),
    market: ofMarket,
    funds,
    settings: { mean, variances, likelihood, factors },
    expanding,
    refitEvery,
    portfolios: forecasted.map(({ model, policy, fund, targets, rebalances }) => ({
      method: model?.name ?? '',
      fund: funds.indexOf(fund),
      followsRule: POLICY_KINDS[policy].followsRule ?? false,
      weights: targets,
      rebalances,
    })),
  };
  return { ...spec, inOrder: windowsInOrder(spec, market, forecasted.at(0)?.held ?? null) };
}

function unusedLimitWarnings(contenders: readonly Contender[], { limits }: Fund): Warning[] {
  // Groups are also summed by, and a net exposure is usually given to say that the weights leave cash.
  const unused = Object.keys(limits).filter((option) => option !== 'netExposure' && option !== 'groups');
  const mayExpectLimits =
    (limits.noBuy ?? limits.noSell) !== undefined ||
    contenders.some(({ strategy, weights }) => strategy ?? isTimeline(weights));
  if (contenders.some(followsRule) || !mayExpectLimits || unused.length === 0) return [];
  const message = `${listOf(unused)} changed no weight, since limits apply only to a method's rule. A strategy can pass them to the rule that it calls.`;
  return [{ code: 'OPTION_UNUSED', message }];
}

/** Where the options name no methods, `moreDefaults` follow the usual ones. */
export async function planOf(
  given: TensorSeries,
  parsed: ParsedOptions,
  moreDefaults: readonly string[],
): Promise<Plan> {
  const run = settingsFrom(given, parsed, windowFor(given.length, parsed.window));
  const options = withHoldingPeriod(parsed, run.periodsPerYear);
  const { window, periodsPerYear } = run;
  const { names, dates } = given;
  const length = given.length - window;
  const reader = new AssetReader({
    ...layoutOf(given),
    size: names.length,
    calendar: { dates, firstRow: window },
  });
  const named = methodsIn(options);
  const chosen = named ? { methods: named, warnings: [] } : defaultMethods(given.shape);
  const contenders = contendersOf(
    [...chosen.methods, ...(named ? [] : moreDefaults)],
    options.name,
    given.shape,
    reader,
  );
  checkSettings(
    options,
    contenders.flatMap(({ model }) => model ?? []),
  );
  const hasTwins = options.alsoLongOnly && !options.longOnly;
  checkLimit(
    (hasTwins ? 2 : 1) * contenders.length * length * names.length,
    LIMITS.values,
    'weights',
    'The backtest',
    'Run fewer methods at a time, or fewer periods.',
  );
  const asGiven = fundFrom(options, reader, run);
  for (const variant of hasTwins ? [asGiven, longOnlyTwinOf(asGiven)] : [asGiven])
    checkLimits(variant, names, given.length - 1);
  const heldAsGiven =
    options.holdings === undefined ? null : reader.values(options.holdings, 'holdings', WEIGHTS);
  if (heldAsGiven) checkHoldings(valuesOn(heldAsGiven, window), asGiven, reader);
  const schedule = tradingDates(run.rebalanceEvery, length, dates?.slice(window));
  const hidesHalts = checkReturns(given, contenders, run);

  const series = new TensorSeries(
    { ...windowOf(given, 0, Infinity), values: sharedCopy(given.values) },
    given.source,
    given.warnings,
  );
  const { statuses, halts } = await findStatuses(series, run, series.length, options.signal);
  const market = {
    values: series.values,
    width: names.length,
    firstRow: window,
    unit: run.unit,
    logReturns: run.logReturns,
    statuses,
    cashReturn: asGiven.goal.riskFree,
    delistingReturn: run.delistingReturn,
  };
  const holdings = heldAsGiven && {
    given: valuesOn(heldAsGiven, window).slice(),
    drifted: weightsAtStart(heldAsGiven, market).slice(),
  };
  const held = holdings && holdings.drifted;
  const path = asGiven.benchmark && benchmarkPath(asGiven.benchmark, market, schedule);
  const index =
    options.benchmark instanceof TensorSeries ? indexReturnsOn(options.benchmark, series, market) : null;
  const allDates = [
    ...new Set(contenders.flatMap((contender) => rebalancesOf(contender, schedule, window))),
  ].sort((a, b) => a - b);
  const rows = schedule.map((t) => window + t);
  const fund = withExpectedReturns(
    { ...asGiven, benchmark: path && weightsOn(path.weights, allDates, market) },
    options.expectedReturns,
    { reader, market, rows, usualReturn: () => rootMeanSquare(series.values) },
  );
  const benchmark = path ?? (index && { returns: index.returns, weights: null });
  const accounts = accountsOf(contenders, fund, hasTwins, market, { schedule, held });
  const forecasted = [
    ...accounts.filter(followsRule),
    ...accounts.filter((account) => !followsRule(account) && account.model),
  ];
  return {
    series,
    settings: { ...run, ...statedOptions(options, asGiven, held, reader), benchmark: benchmark !== null },
    market,
    schedule,
    fund,
    holdings,
    benchmark,
    accounts,
    forecasted,
    spec: specOf(series, run, market, forecasted),
    warnings: [
      ...chosen.warnings,
      ...seriesWarnings(series, options),
      ...reader.warnings,
      ...(index?.warnings ?? []),
      ...(contenders.some(followsRule) ? untrackedIndexWarnings(options) : []),
      ...unusedLimitWarnings(contenders, asGiven),
      ...reader.absenceWarnings(
        rows,
        (row, asset) => isTradableOn(fund, market, row, asset) || (row === window && Boolean(held?.[asset])),
      ),
      ...reader.staleWarnings(rows),
      ...foresightWarnings(fund, market, schedule, periodsPerYear),
      ...haltWarnings(halts, series, hidesHalts),
    ],
  };
}
