// All that a backtest will do, checked and settled before any fit.
import { TdccError, type Warning } from '../base/errors';
import { checkLimit, LIMITS } from '../base/limits';
import { gapsRefused } from '../model/common/gappy-sample';
import { checkFinite, checkNotPrices } from '../model/common/sample-checks';
import { sampleNeeds } from '../model/families/family';
import { checkSettings } from '../model/methods';
import { sharedCopy } from '../parallel/batch';
import { checkCompatible } from '../portfolio/conflicts';
import { constraintsOf } from '../portfolio/limits/table';
import { holdingsFrom, type Mandate, mandateFrom } from '../portfolio/mandate';
import { statedOptions } from '../portfolio/settings';
import { AssetReader, WEIGHTS } from '../series/by-asset';
import { haltWarnings } from '../series/halts';
import { layoutOf } from '../series/layout';
import { placeName, TensorSeries, windowOf } from '../series/tensor-series';
import { isTimeline, type Values, valuesOn } from '../series/timeline';
import { toSimple } from '../series/unit';
import type { AccountSetup } from './account';
import { benchmarkLedger, weightsOn } from './benchmark';
import { defaultMethods } from './default-methods';
import { expectedReturnsFrom } from './expected-returns';
import type { Ledger } from './ledger';
import { findStatuses, type MarketData, mayHaveAbsences } from './market';
import {
  type BacktestSettings,
  type ParsedOptions,
  type RunSettings,
  settingsFrom,
  withHoldingPeriod,
} from './options';
import { seriesWarnings, unusedLimitWarnings } from './plan-warnings';
import { type Contender, contendersOf } from './portfolios';
import { tradingDates } from './schedule';
import { windowsInOrder, type WindowsSpec } from './windows';

export interface Plan {
  /** A copy of the series, since the caller may change its values while the backtest runs. */
  readonly series: TensorSeries;
  readonly settings: BacktestSettings;
  readonly market: MarketData;
  readonly schedule: readonly number[];
  readonly benchmark: Ledger | null;
  readonly membership: Values | null;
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

/** Refuses limits that conflict on the last row, when every dated value is known. */
function checkLimits({ limits, benchmark }: Mandate, { names, length }: TensorSeries): void {
  const [size, row] = [names.length, length - 1];
  const setting = {
    size,
    row,
    turnoverUsed: null,
    benchmark: benchmark && valuesOn(benchmark, row),
    betas: () => null,
  };
  checkCompatible(constraintsOf(limits, setting), size, names);
}

/** Dated weights trade on the first date, and then as each row comes into force. */
function rebalancesOf(
  { weights }: Contender,
  schedule: readonly number[],
  window: number,
): readonly number[] {
  return isTimeline(weights) ? weights.starts.map((row) => Math.max(0, row - window)) : schedule;
}

/** Where the options name no methods, `moreDefaults` follow the usual ones. */
export async function planOf(
  given: TensorSeries,
  parsed: ParsedOptions,
  moreDefaults: readonly string[],
): Promise<Plan> {
  const run = settingsFrom(given, parsed);
  const [options, { window, unit, logReturns, periodsPerYear, rule }] = [withHoldingPeriod(parsed, run), run];
  const [length, width, layout] = [given.length - window, given.names.length, layoutOf(given)];
  const reader = new AssetReader({
    ...layout,
    size: width,
    calendar: { dates: given.dates, firstRow: window },
  });
  const chosen = options.methods ? { methods: options.methods, warnings: [] } : defaultMethods(given.shape);
  const contenders = contendersOf(
    [...chosen.methods, ...(options.methods ? [] : moreDefaults)],
    given.shape,
    reader,
  );
  checkSettings(
    options,
    contenders.flatMap(({ model }) => model ?? []),
  );
  const longOnly = options.alsoLongOnly && !options.longOnly ? [false, true] : [options.longOnly ?? false];
  checkLimit(
    longOnly.length * contenders.length * length * width,
    LIMITS.values,
    'weights',
    'The backtest',
    'Run fewer methods at a time, or fewer periods.',
  );
  const asGiven = mandateFrom(rule, options, reader, { unit, periodsPerYear });
  const withLongOnly = (mandate: Mandate): Mandate[] =>
    longOnly.map((only) => (only ? { ...mandate, limits: { ...mandate.limits, longOnly: true } } : mandate));
  for (const mandate of withLongOnly(asGiven)) checkLimits(mandate, given);
  const held = holdingsFrom(options.holdings, asGiven, reader);
  const membership =
    options.membership === undefined ? null : reader.values(options.membership, 'membership', WEIGHTS);
  if (membership && !(isTimeline(membership) ? membership.table : membership).some(Boolean))
    throw new TdccError(
      'INVALID_OPTION',
      "No asset of the series is ever a member. Check that membership has the series' own names and dates.",
    );
  const schedule = tradingDates(run.rebalanceEvery, length, given.dates?.slice(window));
  const hidesHalts = checkReturns(given, contenders, run);

  const series = new TensorSeries(
    { ...windowOf(given, 0, Infinity), values: sharedCopy(given.values) },
    given.source,
    given.warnings,
  );
  const rows = schedule.map((t) => window + t);
  const { statuses, halts } = await findStatuses(series, run, membership, options.signal);
  const isTradable = (row: number, asset: number): boolean => !statuses?.[(row - window) * width + asset];
  const expectedReturns = expectedReturnsFrom(options.expectedReturns, series, reader, {
    rule,
    rows,
    unit,
    isTradable,
  });
  const cashReturn = asGiven.limits.netExposure ? asGiven.goal.riskFree : 0;
  const ofMarket = {
    width,
    firstRow: window,
    unit,
    logReturns,
    statuses,
    cashReturn,
    delistingReturn: run.delistingReturn,
  };
  const market = { ...ofMarket, values: series.values };

  const benchmark = asGiven.benchmark && benchmarkLedger(asGiven.benchmark, market, schedule);
  const allDates = [...new Set(contenders.flatMap((own) => rebalancesOf(own, schedule, window)))].sort(
    (a, b) => a - b,
  );
  const mandates = withLongOnly({
    ...asGiven,
    benchmark: benchmark && weightsOn(benchmark, allDates, window),
  });
  const accounts = mandates.flatMap((mandate, m) =>
    contenders
      .filter(({ policy }) => m === 0 || policy === 'rule' || policy === 'equal')
      .map((own) => ({
        ...own,
        mandate,
        longOnly: longOnly[m],
        schedule,
        held,
        rebalances: rebalancesOf(own, schedule, window),
      })),
  );
  const forecasted = [
    ...accounts.filter(({ policy }) => policy === 'rule'),
    ...accounts.filter(({ policy, model }) => policy !== 'rule' && model),
  ];
  const { mean, variances, likelihood, factors, expanding, refitEvery } = run;
  const spec = {
    layout,
    dates: series.dates ?? null,
    // This is true only where it changes a weight, so that a checkpoint of complete data serves with either setting.
    keepsMissing: series.keepsMissing && mayHaveAbsences(series),
    market: ofMarket,
    mandates,
    expectedReturns,
    settings: { mean, variances, likelihood, factors },
    expanding,
    refitEvery,
    portfolios: forecasted.map(({ model, policy, mandate, weights, rebalances }) => ({
      method: model?.name ?? '',
      ...(policy === 'rule' ? { mandate: mandates.indexOf(mandate) } : { weights }),
      rebalances,
    })),
  };
  return {
    series,
    settings: {
      ...run,
      ...statedOptions(options, asGiven, held, reader),
    },
    market,
    schedule,
    benchmark,
    membership,
    accounts,
    forecasted,
    spec: { ...spec, inOrder: windowsInOrder(spec, market, held) },
    warnings: [
      ...chosen.warnings,
      ...seriesWarnings(series, options),
      ...reader.warnings,
      ...unusedLimitWarnings(contenders, asGiven),
      ...reader.absenceWarnings(
        rows,
        (row, asset) => isTradable(row, asset) || (row === window && Boolean(held?.[asset])),
      ),
      ...haltWarnings(halts, series, hidesHalts),
    ],
  };
}
