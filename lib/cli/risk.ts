import type { Command } from 'commander';
import { appendTo } from '../base/append-to';
import { counted, listOf, type Warning } from '../base/errors';
import { readCharacteristics } from '../io/read-characteristics';
import type { NamedHoldings } from '../io/read-portfolios';
import type { FitOptions } from '../model/fitting/fit-sync';
import { dataOf, type Model } from '../model/model';
import { pageHtml } from '../report/page/html';
import { type Measured, portfoliosTables } from '../report/risk/overview';
import { messagesOf, portfoliosSection, riskSection } from '../report/risk/section';
import { riskHeadline, riskTables, sourceOf } from '../report/risk/tables';
import { periodName } from '../report/wording';
import { portfolioRisk, type RiskOptions } from '../risk/portfolio-risk';
import { stressTest } from '../risk/stress-test';
import type { Characteristics } from '../series/characteristics';
import { latestLabels, type LatestLabels } from '../series/latest-labels';
import type { StyleMode } from '../series/style-sort';
import { fileOf, knownOn, portfoliosIn, weightsIn } from './asset-files';
import { checkDestinations, dataName, save } from './destinations';
import { addMode, checkNeeded, example, fraction, numbers, pick, withModelFlags, words } from './flags';
import { modelFrom } from './model-input';
import { print, printJson, warn } from './output';
import { IGNORE_UNKNOWN, TEXT_KEYS, withReadFlags } from './reading';
import { contributionsCsv, heldOnly, riskJson, summaryCsv } from './risk-files';
import {
  REPLAY_KEYS,
  replayFiles,
  type Scenario,
  type ScenarioFlags,
  scenariosFrom,
  withScenarioFlags,
} from './scenarios';
import { type StrictFlags, withStrictFlag } from './strict';
import type { SumFlags } from './sum-flags';

interface Flags
  extends ScenarioFlags, StrictFlags, FitOptions, Pick<SumFlags, 'characteristics' | 'ticker' | 'date'> {
  holdings: string;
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

const MOST_WARNINGS = 12;

async function questionsFrom(files: readonly string[], model: Model, flags: Flags): Promise<Questions> {
  const { names, lastDate } = model;
  const table: readonly Characteristics[] =
    flags.characteristics === undefined
      ? []
      : await readCharacteristics(flags.characteristics, pick(flags, TEXT_KEYS));
  const sorts = (flags.by ?? []).map((mode) => latestLabels(table, mode, names, flags));
  const warnings = sorts.flatMap((sort) => sort.warnings);
  const benchmark =
    flags.benchmark === undefined
      ? undefined
      : knownOn(
          await weightsIn(flags.benchmark, names, flags, 'benchmark'),
          'benchmark',
          lastDate,
          names,
          warnings,
        );
  const by = Object.fromEntries(sorts.map(({ name, ofEntries }) => [name, ofEntries]));
  const scenarios = await scenariosFrom(files, model, flags, (column) =>
    table.some((row) => Object.hasOwn(row, column))
      ? latestLabels(table, { column }, names, flags).ofEntries
      : null,
  );
  return {
    horizons: [...new Set(flags.horizon ?? [1])],
    options: { ...pick(flags, ['levels']), by, benchmark },
    sorts,
    scenarios,
    warnings,
  };
}

function measured(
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

/** The model's own have been given already. */
function tellWarnings(portfolios: readonly Measured[], model: Model): void {
  const told = new Set(
    [...model.warnings, ...(dataOf(model).history.doubts ?? [])].map(({ message }) => message),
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
  const inputs = [flags.holdings, flags.characteristics, flags.benchmark && fileOf(flags.benchmark).path];
  await checkDestinations(
    [flags.out, flags.summaryOut, flags.report],
    [...files, ...inputs, ...replayFiles(flags)],
  );
  checkNeeded(flags, {
    by: 'characteristics',
    title: 'report',
    ...(!flags.shocks && { characteristics: 'by' }),
  });
  // With a saved model, these can only be meant for the holdings, or for a replay.
  const model = await modelFrom(files, flags, [...TEXT_KEYS, ...(flags.replay ? REPLAY_KEYS : [])]);
  const holdings = await portfoliosIn(flags.holdings, model.names, flags);
  const questions = await questionsFrom(files, model, flags);
  const areMany = holdings.length > 1;
  const portfolios = holdings.map((own) =>
    areMany ? heldOnly(measured(model, own, questions)) : measured(model, own, questions),
  );
  tellWarnings(portfolios, model);

  const [[first], periodsPerYear] = [portfolios, dataOf(model).origin?.periodsPerYear ?? null];
  await save(flags.out, "each asset's contribution and beta", () => contributionsCsv(portfolios));
  await save(flags.summaryOut, `the figures (${model.unit})`, () => summaryCsv(portfolios));
  await save(flags.report, 'the report', () =>
    pageHtml(flags.title ?? `Portfolio risk: ${dataName([flags.holdings])}`, [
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
  command
    .description('the risk of your own holdings, and where it comes from')
    .argument('<files...>', 'a saved model, or returns to fit one to')
    .requiredOption('--holdings <file>', 'a row for each asset held, with its weight or amount')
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
    .action(run);
  example(
    withReadFlags(withModelFlags(withScenarioFlags(withStrictFlag(command)))),
    'tdcc risk model.json --holdings held.csv --horizon 10 --report risk.html',
    'tdcc risk prices.csv --method factor --holdings held.csv --characteristics firms.csv --by Sector',
    'tdcc risk model.json --holdings clients.csv --horizon 1,10 --shocks market:-10% --replay prices.csv#2008-10',
  );
}
