import type { Command } from 'commander';
import { backtestOptions } from '../backtest/options';
import { appendTo } from '../base/append-to';
import { counted, listOf, TdccError, type Warning } from '../base/errors';
import { parseOptions } from '../base/options';
import { weightsAtStart } from '../fund/drift';
import { needsWeights } from '../fund/fund';
import type { NamedHoldings } from '../io/by-asset/portfolios';
import type { FitOptions } from '../model/fitting/fit-sync';
import { dataOf, type Model } from '../model/model';
import { benchmarkFrom } from '../portfolio/mandate';
import {
  calendarAfter,
  checkMethodOf,
  type NextPeriod,
  periodAfterModel,
  settingsAtEnd,
  windowAtEnd,
} from '../rebalance/next-period';
import { methodIn } from '../rebalance/options';
import { driftWarnings, marketOf, readerFor } from '../rebalance/plan';
import { pageHtml } from '../report/page/html';
import { type Measured, portfoliosTables } from '../report/risk/overview';
import { messagesOf, portfoliosSection, riskSection } from '../report/risk/section';
import { riskHeadline, riskTables, sourceOf } from '../report/risk/tables';
import { periodName } from '../report/wording';
import { portfolioRisk, type RiskOptions } from '../risk/portfolio-risk';
import { stressTest } from '../risk/stress-test';
import { latestLabels, type LatestLabels } from '../series/latest-labels';
import type { StyleMode } from '../series/style-sort';
import { TensorSeries } from '../series/tensor-series';
import { AssetFiles, characteristicsFrom, tellRowsTaken } from './asset-files';
import { checkDestinations, dataName, save } from './destinations';
import {
  addMode,
  checkNeeded,
  example,
  fraction,
  MODEL_KEYS,
  numbers,
  pick,
  WINDOW_KEYS,
  type WindowFlags,
  withModelFlags,
  withWindowFlags,
  words,
} from './flags';
import { withCashAssets, withCashHeld } from './foreign-cash';
import { type MandateFlags, typedFlags, withMandateFlag } from './mandate';
import { fitAsBacktest, modelFrom, type ModelInput } from './model-input';
import { print, printJson, tell, warn } from './output';
import { CURRENCY_KEYS, IGNORE_UNKNOWN, TEXT_KEYS, withReadFlags } from './reading';
import { contributionsCsv, heldOnly, riskJson, summaryCsv } from './risk-files';
import {
  REPLAY_KEYS,
  type Scenario,
  type ScenarioFlags,
  scenariosFrom,
  withScenarioFlags,
} from './scenarios';
import { pricedFiles, pricedInputOf, type PriceFlags, SHARE_PRICES } from './share-prices';
import { heedFund, type StrictFlags, withStrictFlag } from './strict';
import type { SumFlags } from './sum-flags';

interface Flags
  extends
    ScenarioFlags,
    StrictFlags,
    FitOptions,
    MandateFlags,
    WindowFlags,
    PriceFlags,
    Pick<SumFlags, 'characteristics' | 'ticker' | 'date'> {
  name?: string;
  holdings?: string;
  portfolios?: string[];
  ignoreUnknown?: boolean;
  benchmark?: string;
  horizon?: number[];
  levels?: number[];
  by?: StyleMode[];
  json?: boolean;
  out?: string;
  summaryOut?: string;
  report?: string;
  title?: string;
}

/** What is asked of every portfolio. */
interface Questions {
  readonly horizons: readonly number[];
  readonly options: RiskOptions;
  readonly sorts: readonly LatestLabels[];
  readonly scenarios: readonly Scenario[];
  readonly warnings: readonly Warning[];
}

type RiskPeriod = Pick<NextPeriod, 'layout' | 'calendar' | 'history'>;

const MOST_WARNINGS = 12;

/** Whether the risk is that of a fund, whose model is the one that its backtest would have now. */
const isOfFund = (flags: Flags): boolean => Object.keys(pick(flags, ['mandate', ...WINDOW_KEYS])).length > 0;

/** The benchmark's weights as they stand now, after their drift. */
async function benchmarkNow(
  given: string,
  period: RiskPeriod,
  flags: Flags,
  assetFiles: AssetFiles,
): Promise<{ weights?: Float64Array; warnings: Warning[] }> {
  const table = await assetFiles.benchmark(given);
  if (table instanceof TensorSeries) {
    const refusal = needsWeights('The tracking error');
    if (typedFlags(flags).benchmark !== undefined) throw refusal;
    return { warnings: [{ code: 'OPTION_UNUSED', message: refusal.message }] };
  }
  const reader = readerFor(period);
  const market = marketOf(period);
  const weights = weightsAtStart(benchmarkFrom(table, reader), market);
  tellRowsTaken(reader);
  return {
    weights,
    warnings: [
      ...reader.warnings,
      ...driftWarnings(reader, market),
      ...reader.staleWarnings([market.firstRow]),
    ],
  };
}

async function questionsFrom(
  files: readonly string[],
  { model, series }: ModelInput,
  flags: Flags,
  assetFiles: AssetFiles,
): Promise<Questions> {
  const { names } = model;
  const afterModel = periodAfterModel(model, series);
  const period = series && isOfFund(flags) ? { ...afterModel, calendar: calendarAfter(series) } : afterModel;
  const isWanted = (flags.by ?? flags.shocks) !== undefined;
  const table =
    flags.characteristics !== undefined && isWanted
      ? await characteristicsFrom(flags.characteristics, flags)
      : [];
  const labelsBy = (mode: StyleMode): LatestLabels =>
    latestLabels(table, mode, names, flags, period.calendar);
  const sorts = (flags.by ?? []).map(labelsBy);
  const { weights: benchmark, warnings: ofBenchmark = [] } =
    flags.benchmark === undefined ? {} : await benchmarkNow(flags.benchmark, period, flags, assetFiles);
  const warnings = [...sorts.flatMap((sort) => sort.warnings), ...ofBenchmark];
  heedFund(warnings, flags);
  const by = Object.fromEntries(sorts.map(({ name, ofEntries }) => [name, ofEntries]));
  const scenarios = await scenariosFrom(files, model, flags, (column) =>
    table.some((row) => Object.hasOwn(row, column)) ? labelsBy({ column }).ofEntries : null,
  );
  return {
    horizons: [...new Set(flags.horizon ?? [1])],
    options: { ...pick(flags, ['levels']), by, benchmark, worth: 1 },
    sorts,
    scenarios,
    warnings: [...assetFiles.warnings, ...warnings],
  };
}

function measure(
  model: Model,
  { name, weights, worth, warnings: ofFile }: NamedHoldings,
  { horizons, options, sorts, scenarios, warnings }: Questions,
): Measured {
  const unlabelled = sorts.flatMap(({ name: column, ofEntries }): Warning[] => {
    const lacking = model.names.filter((_, i) => weights[i] !== 0 && ofEntries[i] === null);
    const message = `The characteristics give no ${column} for these holdings, which are summed under (none): ${listOf(lacking, 12)}.`;
    return lacking.length > 0 ? [{ code: 'MISSING_CHARACTERISTICS', message }] : [];
  });
  const { doubts = [] } = dataOf(model).history;
  return {
    name,
    worth,
    risks: horizons.map((horizon) => {
      const risk = portfolioRisk(model, weights, { ...options, horizon });
      return { ...risk, warnings: [...doubts, ...ofFile, ...warnings, ...unlabelled, ...risk.warnings] };
    }),
    stress: scenarios.map(({ name: own, ...scenario }) => ({
      ...stressTest(model, weights, scenario),
      ...(own && { name: own }),
    })),
  };
}

/** Those of the model and of the questions have been given already. */
function tellWarnings(portfolios: readonly Measured[], model: Model, { warnings }: Questions): void {
  const told = new Set(
    [...warnings, ...model.warnings, ...(dataOf(model).history.doubts ?? [])].map(({ message }) => message),
  );
  const holders = new Map<string, string[]>();
  for (const own of portfolios)
    for (const message of messagesOf(own)) if (!told.has(message)) appendTo(holders, message, own.name);
  const lines = Array.from(holders, ([message, names]) =>
    names.length < portfolios.length ? `${listOf(names, 3)}: ${message}` : message,
  );
  warn(lines.slice(0, MOST_WARNINGS));
  if (lines.length > MOST_WARNINGS)
    warn([`These are ${MOST_WARNINGS} of ${lines.length} warnings. --json has all.`]);
}

async function run(files: string[], flags: Flags): Promise<void> {
  const { holdings: path, mandate, characteristics, benchmark, sharePrices, replay = [] } = flags;
  if (path === undefined)
    throw new TdccError(
      'INVALID_OPTION',
      'The risk is that of your holdings. Give their file as --holdings.',
    );
  await checkDestinations(
    [flags.out, flags.summaryOut, flags.report],
    [...files, path, mandate, characteristics, benchmark, sharePrices, ...replay],
  );
  const typed = typedFlags(flags);
  checkNeeded(
    { ...flags, title: typed.title },
    {
      by: 'characteristics',
      title: 'report',
      ...(typed.characteristics !== undefined && !flags.shocks && { characteristics: 'by' }),
    },
  );
  const fitting = parseOptions(backtestOptions, pick(flags, [...MODEL_KEYS, ...WINDOW_KEYS]));
  const input = await modelFrom(files, flags, {
    prepare: (series) => withCashAssets(series, files, path, flags),
    // With a saved model, these can only be meant for the holdings, or for a replay.
    stillUsed: [...TEXT_KEYS, ...CURRENCY_KEYS, ...(flags.replay ? REPLAY_KEYS : [])],
    fit: isOfFund(flags) ? (series) => fitAsBacktest(series, fitting) : undefined,
  });
  const { model, series } = input;
  if (series === null) checkMethodOf(model, methodIn(fitting, model.shape));
  else if (isOfFund(flags))
    tell(
      `Fitted ${model.method} to ${counted(windowAtEnd(series, settingsAtEnd(series, fitting)).fitted, 'period')}, as the backtest does.`,
    );
  const { names, unit } = model;
  const { assetFiles } = await pricedFiles(pricedInputOf(files, input), unit, flags);
  const holdings = (await assetFiles.portfolios(path, flags.portfolios)).map((held) =>
    withCashHeld(held, names),
  );
  assetFiles.warnIfOld(holdings[0], model.lastDate);
  const questions = await questionsFrom(files, input, flags, assetFiles);
  const areMany = holdings.length > 1;
  const portfolios = holdings.map((own) =>
    areMany ? heldOnly(measure(model, own, questions)) : measure(model, own, questions),
  );
  tellWarnings(portfolios, model, questions);

  const [[first], periodsPerYear] = [portfolios, dataOf(model).origin?.periodsPerYear ?? null];
  await save(flags.out, "each asset's contribution and beta", () => contributionsCsv(portfolios));
  await save(flags.summaryOut, `the figures (${model.unit})`, () => summaryCsv(portfolios));
  await save(flags.report, 'the report', () =>
    pageHtml(flags.title ?? `Portfolio risk: ${flags.name ?? dataName([path])}`, [
      areMany ? portfoliosSection(portfolios, periodsPerYear) : riskSection(first, periodsPerYear),
    ]),
  );
  if (flags.json) printJson(riskJson(portfolios));
  else if (!areMany)
    print(riskHeadline(first.risks[0], periodsPerYear), ...riskTables(first, periodsPerYear));
  else
    print(
      `Risk of ${counted(portfolios.length, 'portfolio')} by ${sourceOf(first.risks[0])}${model.lastDate ? `, after ${model.lastDate}` : ''}`,
      ...portfoliosTables(portfolios, periodName(periodsPerYear), '--summary-out writes them all.'),
    );
}

export function define(command: Command): void {
  withMandateFlag(command)
    .description('the risk of your own holdings, and where it comes from')
    .argument('<files...>', 'a saved model, or returns to fit one to')
    .option('--holdings <file>', 'a row for each asset held, with its weight, amount or shares (required)')
    .option(...SHARE_PRICES)
    .option(
      '--portfolios <columns>',
      'the column or columns there that name several portfolios; by default found by name',
      words,
    )
    .option(...IGNORE_UNKNOWN)
    .option('--benchmark <file>', 'its weights, by asset or dated; adds the tracking error')
    .option(
      '--horizon <n>',
      'the number of periods, taken together (default 1), or several, as in 1,10,21',
      numbers,
    )
    .option('--levels <chances>', 'of the losses; the default 0.01,0.05 gives 99% and 95% VaR', (text) =>
      words(text).map(fraction),
    )
    .option('--characteristics <file>', 'a row for each asset, whose columns --by and --shocks may name')
    .option(
      '--by <column>',
      'sum the contributions by it: Sector, or Size=MarketCap:3; may be repeated',
      addMode,
    )
    .option('--ticker <column>', 'in that file; by default found by its name')
    .option('--date <column>', 'in that file; by default found by its name')
    .option('--json', 'print JSON')
    .option('--out <file>', "write each asset's contribution and beta as CSV")
    .option('--summary-out <file>', 'write a row for each portfolio and horizon as CSV')
    .option('--report <file>', 'write an HTML report')
    .option('--title <text>', 'of the report')
    .option('--name <text>', 'what the report calls the fund')
    .action(run);
  example(
    withReadFlags(
      withWindowFlags(
        withModelFlags(withScenarioFlags(withStrictFlag(command, ', or the benchmark is stale'))),
        'without a mandate the whole input',
      ),
    ),
    'tdcc risk prices.csv --mandate fund.json --holdings held.csv',
    'tdcc risk model.json --holdings held.csv --horizon 10 --report risk.html',
    'tdcc risk prices.csv --method factor --holdings held.csv --characteristics firms.csv --by Sector',
    'tdcc risk model.json --holdings clients.csv --horizon 1,10 --shocks market:-10% --replay prices.csv#2008-10',
  );
}
