import type { Command } from 'commander';
import { type Backtest, backtestWithDefaults, compared } from '../backtest/backtest';
import { asOnceRead, firstThatRuns } from '../backtest/old-checkpoints';
import { type BacktestOptions, usualWindow } from '../backtest/options';
import { codeOf, type Warning } from '../base/errors';
import { csvTable } from '../io/write-csv';
import { ENSEMBLE } from '../model/families/ensemble/family';
import { FACTOR } from '../model/families/factor/family';
import { activeGroupTable, activeTables } from '../report/backtest/active-tables';
import { returnLines } from '../report/backtest/figures';
import {
  backtestHeadline,
  backtestWarnings,
  forecastTables,
  isOwn,
  leagueTables,
  OF_PAPER,
  PLAIN,
  resultName,
} from '../report/backtest/tables';
import { valueAtRiskName } from '../report/wording';
import { layoutOf } from '../series/layout';
import type { TensorSeries } from '../series/tensor-series';
import type { FileFlags } from './asset-files';
import { checkDestinations, dataName, save, saveReport } from './destinations';
import {
  BATCH_KEYS,
  checkNeeded,
  example,
  pick,
  repeated,
  withBatchFlags,
  withEstimationFlags,
  words,
} from './flags';
import { typedFlags, withMandateFlag } from './mandate';
import { print, printJson, tell, warn } from './output';
import { isPaper, methodsFrom, type OwnFlags } from './own-portfolios';
import {
  fundOptionsFrom,
  portfolioFiles,
  type PortfolioFlags,
  withPortfolioFlags,
  withScheduleFlags,
} from './portfolio-flags';
import { withProgress } from './progress';
import { readSeries, withReadFlags } from './reading';
import { pricedFiles, type PriceFlags } from './share-prices';
import { heedFund } from './strict';

interface Flags
  extends
    PriceFlags,
    PortfolioFlags,
    OwnFlags,
    FileFlags,
    Omit<BacktestOptions, keyof PortfolioFlags | keyof OwnFlags> {
  title?: string;
  strict?: boolean;
  json?: boolean;
  out?: string;
  weightsOut?: string;
  report?: string;
}

// This many weights take about 100 MB of JSON.
const MOST_JSON_WEIGHTS = 5e6;

function weightsCsv(result: Backtest): Iterable<string> {
  const { results, names, dates } = result;
  const columns =
    results.length === 1
      ? names
      : results.flatMap((one) => names.map((name) => `${resultName(one, result)}_${name}`));
  return csvTable(
    columns,
    dates,
    results.map(({ weights }) => weights),
  );
}

/** The columns are each portfolio's returns, the benchmark's returns, and then each portfolio's 99% VaR. */
function returnsCsv(result: Backtest): Iterable<string> {
  const ofRisk = result.results.flatMap((one) =>
    one.valueAtRisk.slice(0, 1).map(({ level, values }) => ({
      label: `${resultName(one, result)} ${valueAtRiskName(level)}`,
      returns: Float64Array.from(values, (value) => value ?? NaN),
    })),
  );
  const columns = [...returnLines(result), ...ofRisk];
  return csvTable(
    columns.map(({ label }) => label),
    result.dates,
    columns.map(({ returns }) => returns),
  );
}

/** Where the command chose the order, the report is about the user's own weights. */
function ownFirst(result: Backtest): Backtest {
  return {
    ...result,
    results: compared(result.results.toSorted((a, b) => Number(isOwn(b)) - Number(isOwn(a)))),
  };
}

function forJson(result: Backtest): unknown {
  if (result.results.length * result.results[0].weights.length <= MOST_JSON_WEIGHTS) return result;
  tell('The weights are too many for JSON, and are left out of it. Write them with --weights-out.');
  return { ...result, results: result.results.map((one) => ({ ...one, weights: null })) };
}

/**
 * With no methods named, `ensemble` and `factor` follow the library's defaults, as far as the run and its checkpoint
 * can take them.
 */
async function compare(
  given: TensorSeries,
  options: BacktestOptions,
  { missing, checkpoint }: Flags,
): Promise<Backtest> {
  const isNamed = (options.methods ?? options.name) !== undefined;
  const all = isNamed ? [] : [ENSEMBLE, FACTOR];
  const lists = options.factors === undefined && !isNamed ? [all, [ENSEMBLE], []] : [all];
  const other = checkpoint !== undefined && missing === undefined ? asOnceRead(given) : null;
  const guesses = [given, ...(other ? [other] : [])].flatMap((series) =>
    lists.map((added) => ({ series, added })),
  );
  const { guess, result, refusal } = await firstThatRuns(guesses, ({ series, added }) =>
    backtestWithDefaults(series, options, added),
  );
  const reason =
    codeOf(refusal) === 'INVALID_CHECKPOINT' ? 'The checkpoint was made without' : 'There is no room for';
  for (const name of all.slice(guess.added.length))
    tell(`${reason} ${name}, so it is left out. To include it, name it in --methods, in a run of its own.`);
  if (guess.series !== given)
    tell('The checkpoint was made with --missing error, so that is how it was resumed.');
  return result;
}

async function run(files: string[], flags: Flags): Promise<void> {
  await checkDestinations(
    [flags.out, flags.weightsOut, flags.report, flags.checkpoint],
    [...files, ...portfolioFiles(flags), ...(flags.weights ?? []), ...(flags.strategy ?? [])],
  );
  checkNeeded({ ...flags, title: typedFlags(flags).title }, { title: 'report' });
  const series = await readSeries(files, flags);
  const { names, dates, unit, shape } = series;
  // Shares are valued as the backtest starts.
  const until = dates?.at((flags.window ?? usualWindow(series.length)) - 1);
  const { assetFiles } = await pricedFiles({ files, names, series, until }, unit, flags);
  const methods = await methodsFrom(flags, shape, assetFiles);
  const holdings =
    flags.holdings === undefined
      ? undefined
      : await assetFiles.holdings(flags.holdings, flags.netExposure === undefined ? 'whole' : 'any');
  const options = {
    methods,
    holdings: holdings?.weights,
    ...(await fundOptionsFrom(flags, { ...layoutOf(series), calendar: { dates } }, unit, assetFiles)),
    ...pick(flags, ['alsoLongOnly', ...BATCH_KEYS]),
  };
  const found = await withProgress(
    'windows',
    (watch) => compare(series, { ...options, ...watch }, flags),
    flags,
  );
  // A window that failed long ago is part of the fund's history, and no doubt about its inputs.
  const isStale = ({ code }: Warning): boolean => code === 'STALE_VALUES';
  warn(
    backtestWarnings({
      ...found,
      warnings: found.warnings.filter((warning) => !series.warnings.includes(warning) && !isStale(warning)),
    }),
  );
  heedFund(found.warnings.filter(isStale), flags);

  const result = { ...found, warnings: [...assetFiles.warnings, ...found.warnings] };
  await save(flags.out, 'the returns', () => returnsCsv(result));
  await save(flags.weightsOut, 'the weights', () => weightsCsv(result));
  await saveReport(flags.report, {
    backtest: (flags.methods ?? flags.method ?? flags.mandate) === undefined ? ownFirst(result) : result,
    title: flags.title ?? flags.name ?? `Portfolio backtest: ${dataName(files)}`,
  });
  if (flags.json) {
    printJson(forJson(result));
    return;
  }
  print(
    backtestHeadline(result),
    ...activeTables(result),
    ...leagueTables(result, flags.methods?.some(isPaper) ? OF_PAPER : PLAIN),
    ...[activeGroupTable(result.results[0], result)].filter((table) => table !== null),
    ...forecastTables(result),
  );
}

export function define(command: Command): void {
  withMandateFlag(command)
    .description('compare the portfolios of several methods on past returns, out of sample')
    .argument('<files...>', 'returns or prices; several files become one more mode of a tensor')
    .option('--json', 'print JSON')
    .option('--out <file>', "write each portfolio's returns and 99% VaR as CSV")
    .option('--weights-out <file>', "write each portfolio's weights as CSV")
    .option('--report <file>', 'write an HTML report')
    .option('--title <text>', 'the title of the report')
    .option(
      '--strict',
      'write nothing and exit with 1 if a signal or the benchmark is stale at any rebalance',
    )
    .optionsGroup('Backtest:')
    .option('--method <name>', 'the one method to follow; with --mandate or --name it is factor by default')
    .option(
      '--methods <names>',
      `the methods to compare, such as factor,equal; "paper" stands for the paper's nine; to place a file of --weights or --strategy in the order, list its name without the extension`,
      words,
    )
    .option(
      '--weights <file>',
      'add a portfolio with your own weights, fixed or dated; the first method forecasts its risk; may be repeated',
      repeated,
    )
    .option(
      '--strategy <file>',
      'add a portfolio whose weights come from the function that a JavaScript module exports; may be repeated',
      repeated,
    )
    .action(run);
  withPortfolioFlags(withEstimationFlags(withScheduleFlags(command, 'half the series if less'))).option(
    '--also-long-only',
    'run each method both with and without short sales',
  );
  example(
    withReadFlags(withBatchFlags(command)),
    'tdcc backtest prices.csv --mandate fund.json --report fund.html',
    'tdcc backtest returns.csv --window 630 --refit-every 21 --report backtest.html',
    'tdcc backtest prices.csv --methods factor,equal --rebalance-every month --cost-bps 10 \\',
    '  --long-only --max-turnover 0.2 --characteristics firms.csv --groups Sector:max=0.2',
    'tdcc backtest prices.csv --strategy momentum.js --membership members.csv --rebalance-every month',
  );
}
