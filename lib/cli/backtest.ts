import { basename } from 'node:path';
import type { Command } from 'commander';
import { type Backtest, backtestWithDefaults } from '../backtest/backtest';
import type { FixedPortfolio } from '../backtest/fixed';
import type { BacktestOptions } from '../backtest/options';
import { codeOf } from '../base/errors';
import { stemOf } from '../io/bytes/paths';
import type { ReadOptions } from '../io/read-options';
import { csvTable } from '../io/write-csv';
import { ENSEMBLE } from '../model/families/ensemble/family';
import { FACTOR } from '../model/families/factor/family';
import { EQUAL, paperMethods } from '../model/methods';
import { backtestHeadline, backtestTables, backtestWarnings, resultName } from '../report/backtest-tables';
import type { Layout } from '../series/layout';
import { TensorSeries, windowOf } from '../series/tensor-series';
import { checkDestinations, dataName, save, saveReport } from './destinations';
import { readExpectedSeries } from './expected-returns';
import {
  BATCH_KEYS,
  checkNeeded,
  ESTIMATION_KEYS,
  example,
  number,
  pick,
  repeated,
  withBatchFlags,
  withEstimationFlags,
  words,
} from './flags';
import { print, printJson, tell, warn } from './output';
import {
  holdingsIn,
  portfolioFiles,
  type PortfolioFlags,
  portfolioOptionsFrom,
  withPortfolioFlags,
} from './portfolio-flags';
import { withProgress } from './progress';
import { readSeries, withReadFlags } from './reading';

interface Flags extends ReadOptions, PortfolioFlags, Omit<BacktestOptions, keyof PortfolioFlags | 'methods'> {
  methods?: string[];
  weights?: string[];
  title?: string;
  json?: boolean;
  out?: string;
  weightsOut?: string;
  report?: string;
}

const SCHEDULE_KEYS = [
  'window',
  'expanding',
  'refitEvery',
  'rebalanceEvery',
  'rule',
  'alsoLongOnly',
  'periodsPerYear',
] as const;
// About 100 MB of JSON.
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

function forJson(result: Backtest): unknown {
  if (result.results.length * result.results[0].weights.length <= MOST_JSON_WEIGHTS) return result;
  tell('The weights are too many for JSON, and are left out of it. Write them with --weights-out.');
  return { ...result, results: result.results.map((one) => ({ ...one, weights: null })) };
}

/** With no methods named, `added` follow the library's defaults, as far as the run can take them. */
async function compare(
  series: TensorSeries,
  options: BacktestOptions,
  added = [ENSEMBLE, FACTOR],
): Promise<Backtest> {
  try {
    return await backtestWithDefaults(series, options, added);
  } catch (refusal) {
    // The checkpoint may have been made without the last, or there may be room for no more weights.
    const [code, last] = [codeOf(refusal), added.at(-1)];
    const isNeeded = options.methods !== undefined || options.factors !== undefined || last === undefined;
    if (isNeeded || (code !== 'INVALID_CHECKPOINT' && code !== 'LIMIT_EXCEEDED')) throw refusal;
    const result = await compare(series, options, added.slice(0, -1));
    const reason = code === 'INVALID_CHECKPOINT' ? 'The checkpoint was made without' : 'There is no room for';
    tell(`${reason} ${last}, so it is left out. To include it, name it in --methods, in a run of its own.`);
    return result;
  }
}

/** A checkpoint may have been made with --missing error, under which halted returns stay zeros. */
async function resume(series: TensorSeries, options: BacktestOptions, flags: Flags): Promise<Backtest> {
  try {
    return await compare(series, options);
  } catch (refusal) {
    if (codeOf(refusal) !== 'INVALID_CHECKPOINT' || flags.missing || series.values.includes(NaN))
      throw refusal;
    const result = await compare(
      new TensorSeries(
        { ...windowOf(series, 0, Infinity), keepsMissing: false },
        series.source,
        series.warnings,
      ),
      options,
    );
    tell('The checkpoint was made with --missing error, so that is how it was resumed.');
    return result;
  }
}

/** Fixed weights go by their files' names, and are compared with the ensemble and `equal` unless others are named. */
async function methodsFrom(flags: Flags, { shape, names }: Layout): Promise<BacktestOptions['methods']> {
  const named = flags.methods?.flatMap((name) =>
    name.toLowerCase() === 'paper' ? paperMethods(shape.length) : [name],
  );
  if (flags.weights === undefined) return named;
  const methods: (string | FixedPortfolio)[] = named ?? [ENSEMBLE, EQUAL];
  for (const path of flags.weights) {
    const { weights } = await holdingsIn(path, names, flags, 'any');
    const name = stemOf(path);
    methods.push({ name: methods.includes(name) ? basename(path) : name, weights });
  }
  return methods;
}

async function run(files: string[], flags: Flags): Promise<void> {
  await checkDestinations(
    [flags.out, flags.weightsOut, flags.report, flags.checkpoint],
    [...files, ...portfolioFiles(flags), ...(flags.weights ?? [])],
  );
  checkNeeded(flags, { title: 'report' });
  const series = await readSeries(files, flags);
  const methods = await methodsFrom(flags, series);
  const portfolio = await portfolioOptionsFrom(flags, series);
  const options = {
    methods,
    ...portfolio.options,
    expectedReturns:
      flags.expectedReturns === undefined
        ? undefined
        : await readExpectedSeries(flags.expectedReturns, flags),
    ...pick(flags, [...SCHEDULE_KEYS, ...ESTIMATION_KEYS, ...BATCH_KEYS]),
  };
  const found = await withProgress(
    'windows',
    (watch) => resume(series, { ...options, ...watch }, flags),
    flags,
  );
  warn(
    backtestWarnings({
      ...found,
      warnings: found.warnings.filter((warning) => !series.warnings.includes(warning)),
    }),
  );

  const result = { ...found, warnings: [...portfolio.warnings, ...found.warnings] };
  const { results, dates } = result;
  await save(flags.out, 'the returns', () =>
    csvTable(
      results.map((one) => resultName(one, result)),
      dates,
      results.map(({ returns }) => returns),
    ),
  );
  await save(flags.weightsOut, 'the weights', () => weightsCsv(result));
  await saveReport(flags.report, {
    backtest: result,
    title: flags.title ?? `Portfolio backtest: ${dataName(files)}`,
  });
  if (flags.json) printJson(forJson(result));
  else print(backtestHeadline(result), ...backtestTables(result));
}

export function define(command: Command): void {
  command
    .description('compare methods out of sample, on a rolling window')
    .argument('<files...>', 'returns or prices; several stack into a mode')
    .option('--json', 'print JSON')
    .option('--out <file>', "write each method's returns as CSV")
    .option('--weights-out <file>', "write each method's weights as CSV")
    .option('--report <file>', 'write an HTML report')
    .option('--title <text>', 'of the report')
    .optionsGroup('Backtest:')
    .option('--methods <names>', `such as factor,equal; "paper" stands for the paper's nine`, words)
    .option(
      '--weights <file>',
      'adds your own fixed weights, whose risk the first method forecasts; may be repeated',
      repeated,
    )
    .option('--window <n>', 'dates in each fit (default 630, or half the series if less)', number)
    .option('--expanding', 'fit on all earlier dates; --window is then the first fit')
    .option('--refit-every <n>', 'update with fixed parameters between refits (default 1)', number)
    .option(
      '--rebalance-every <period>',
      'trade every n dates (default 1), or each week, month or quarter',
      (text) => (/^[a-z]/i.test(text) ? text : number(text)),
    )
    .action(run);
  withPortfolioFlags(withEstimationFlags(command)).option(
    '--also-long-only',
    'give each method both with and without short sales',
  );
  example(
    withReadFlags(withBatchFlags(command)),
    'tdcc backtest returns.csv --window 630 --refit-every 21 --report backtest.html',
    'tdcc backtest prices.csv --methods factor,equal --rebalance-every month --cost-bps 10 \\',
    '  --long-only --max-turnover 0.2 --characteristics firms.csv --groups Sector:max=0.2',
  );
}
