import { TdccError, type Warning } from '../base/errors';
import { checkLimit, LIMITS } from '../base/limits';
import { parseOptions } from '../base/options';
import { gapsRefused } from '../model/common/gappy-sample';
import { checkFinite, checkNotPrices } from '../model/common/sample-checks';
import { sampleNeeds } from '../model/families/shared-fits';
import { checkSettings } from '../model/methods';
import { sharedCopy } from '../parallel/batch';
import { runBatch } from '../parallel/run-batch';
import { haltWarnings } from '../series/halts';
import { type Layout, layoutOf } from '../series/layout';
import { checkSeries, dateName, placeName, TensorSeries, windowOf } from '../series/tensor-series';
import { toSimple } from '../series/unit';
import type { Tape } from './book';
import { defaultMethods } from './default-methods';
import { entrantsOf } from './fixed';
import type { WindowOutcome } from './follow-window';
import { tradingInTurn } from './in-turn';
import { mandateOf, specOf } from './mandate';
import { marketOf, TRADABLE } from './market';
import { type BacktestOptions, backtestOptions, type BacktestSettings, settingsFrom } from './options';
import { varianceTest } from './statistics';
import { type MethodResult, Track } from './track';
import { cashWarnings, frozenWarnings, resultWarnings, seriesWarnings, universeWarnings } from './warnings';
import { backtestWindows, stretchesIn } from './windows';

export interface Backtest extends Layout, BacktestSettings {
  /** The dates out of sample: the series' from row `window` on. */
  readonly dates: readonly string[] | undefined;
  /** Those on which it traded, as places among them. */
  readonly rebalances: readonly number[];
  /** For each date, how many entries could be traded. */
  readonly universe: readonly number[];
  readonly results: readonly MethodResult[];
  readonly warnings: readonly Warning[];
}

/** Rolling out-of-sample portfolios. The weights for a date use only the rows before it. */
export async function backtest(series: TensorSeries, options?: BacktestOptions): Promise<Backtest> {
  return backtestWithDefaults(series, options, []);
}

function tapeOf(
  series: TensorSeries,
  { window, unit, logReturns }: BacktestSettings,
  statuses: Uint8Array | null,
  trades: readonly number[],
): Tape {
  const trading = new Array<boolean>(series.length - window).fill(false);
  for (const t of trades) trading[t] = true;
  // A missing return earns nothing.
  const returns = series.values
    .slice(window * series.names.length)
    .map((value) => (Number.isNaN(value) ? 0 : logReturns ? toSimple(value, unit) : value));
  const at = logReturns ? returns.indexOf(Infinity) : -1;
  if (at < 0) return { returns, statuses, trading, unit };
  throw new TdccError(
    'NOT_FINITE',
    `The log return of ${placeName(series.names, series.dates, window * series.names.length + at)} is too large to be one. Check the value and its unit.`,
  );
}

/** Each result is tested against the first that has its limits. */
function compared(finished: readonly Omit<MethodResult, 'varianceTest'>[]): MethodResult[] {
  return finished.map((result) => {
    const first = finished.find(({ longOnly }) => longOnly === result.longOnly) ?? result;
    const comparable = result !== first && result.ruinedOn === null && first.ruinedOn === null;
    return { ...result, varianceTest: comparable ? varianceTest(result.returns, first.returns) : null };
  });
}

/**
 * Where the options name no methods, `moreDefaults` follow the usual ones.
 * @internal
 */
export async function backtestWithDefaults(
  given: TensorSeries,
  options: BacktestOptions | undefined,
  moreDefaults: readonly string[],
): Promise<Backtest> {
  checkSeries(given);
  const parsed = parseOptions(backtestOptions, options);
  const chosen = parsed.methods ? { methods: parsed.methods, warnings: [] } : defaultMethods(given.shape);
  const entrants = entrantsOf([...chosen.methods, ...(parsed.methods ? [] : moreDefaults)], given);
  const models = entrants.flatMap(({ model }) => model ?? []);
  checkSettings(parsed, models);
  const settings = settingsFrom(given, parsed);
  const { window } = settings;
  const [length, width] = [given.length - window, given.names.length];
  const longOnly = parsed.alsoLongOnly && !parsed.longOnly ? [false, true] : [settings.longOnly];
  checkLimit(
    longOnly.length * entrants.length * length * width,
    LIMITS.values,
    'weights',
    'The backtest',
    'Run fewer methods at a time, or fewer dates.',
  );
  const mandate = mandateOf(given, parsed, settings, longOnly);
  checkFinite(given);
  const refuser = models
    .map((method) => sampleNeeds(method, parsed.mean).refuser)
    .find((name) => name !== null);
  if (refuser !== undefined && given.values.includes(NaN)) throw gapsRefused(given, refuser);
  checkNotPrices(windowOf(given, 0, window));

  // A copy, since the caller may change the values while this runs.
  const series = new TensorSeries(
    { ...windowOf(given, 0, Infinity), values: sharedCopy(given.values) },
    given.source,
    given.warnings,
  );
  const { statuses, listed, halts } = await marketOf(series, settings, parsed.signal);
  const tape = tapeOf(series, settings, statuses, mandate.trades);
  const spec = specOf(series, entrants, settings, mandate, statuses);
  const tracks = mandate.limits.flatMap((limits, l) =>
    entrants
      .filter(({ target }) => l === 0 || !target)
      .map(({ name, model, target }) => {
        // `equal` and fixed weights follow the schedule and pay the costs, but know no limits.
        const byRule = model !== null && !target;
        return new Track(target ? { ...tape, statuses: listed } : tape, {
          method: name,
          model,
          target,
          longOnly: longOnly[l],
          held: mandate.holdings,
          limits: byRule ? limits : null,
          inTurn: byRule && spec.inTurn !== null,
          series,
          firstRow: window,
        });
      }),
  );
  const ruled = tracks.filter(({ setup }) => setup.limits !== null);
  // In the order of a window's outcomes.
  const fitted = [...ruled, ...tracks.filter(({ setup }) => setup.model && setup.target)];
  const batch = { kind: backtestWindows, spec, values: series.values };
  const stretches = stretchesIn(spec, series.values);
  await runBatch(
    batch,
    parsed,
    (index, outcomes) => {
      fitted.forEach((track, m) => {
        track.record(stretches[index].trades, (outcomes as WindowOutcome[])[m]);
      });
    },
    spec.inTurn ? tradingInTurn(batch, ruled, tape, parsed) : undefined,
  );

  const universe = Array.from(
    { length },
    (_, t) =>
      statuses?.subarray(t * width, (t + 1) * width).filter((status) => status === TRADABLE).length ?? width,
  );
  const results = compared(tracks.map((track) => track.finish(settings)));
  return {
    ...layoutOf(series),
    dates: series.dates?.slice(window),
    ...settings,
    rebalances: mandate.trades,
    universe,
    results,
    warnings: [
      ...chosen.warnings,
      ...seriesWarnings(series, parsed),
      ...mandate.warnings,
      ...haltWarnings(halts, series, series.keepsMissing && refuser === undefined),
      ...(entrants.every(({ target }) => target)
        ? []
        : universeWarnings(universe, width, (t) => dateName(series.dates, window + t))),
      ...results.flatMap((result, m) =>
        cashWarnings(result, tracks[m].setup.target, series.names, mandate.trades),
      ),
      ...frozenWarnings(results),
      ...results.flatMap((result, m) =>
        resultWarnings(
          result,
          results.slice(0, m).find(({ method }) => method === result.method) ?? null,
          settings,
        ),
      ),
    ],
  };
}
