import type { Command } from 'commander';
import type { ReadOptions } from '../io/read-options';
import { diagnose } from '../model/diagnosis/diagnose';
import { type FitOptions, fitSync } from '../model/fitting/fit-sync';
import { DEFAULT_METHOD, parseMethod } from '../model/methods';
import { doubtsAbout, withDoubts } from '../model/updating/doubts';
import { minVariance } from '../portfolio/portfolio';
import { diagnosticsTables } from '../report/model/diagnostics-tables';
import { modelHeadline, modelTables, nextPortfolioTable, weightsByMode } from '../report/model/tables';
import { checkDestinations, dataName, save, saveReport } from './destinations';
import { FIT_FILE_KEYS, type FitFileFlags, planFitFiles, withFitFileFlags } from './fit-files';
import { checkNeeded, example, MODEL_KEYS, number, pick, withModelFlags } from './flags';
import { withLock } from './lock';
import { lastDateIn } from './model-input';
import { print, printJson, warn } from './output';
import { readSeries, withReadFlags } from './reading';
import { heed, type StrictFlags, withStrictFlag } from './strict';

interface Flags extends ReadOptions, FitOptions, FitFileFlags, StrictFlags {
  diagnostics?: boolean;
  lags?: number;
  title?: string;
  json?: boolean;
  out?: string;
  report?: string;
}

async function run(files: string[], flags: Flags): Promise<void> {
  await checkDestinations([flags.out, flags.report, ...FIT_FILE_KEYS.map((key) => flags[key])], files);
  checkNeeded(flags, { title: 'report', lags: 'diagnostics' });
  const series = await readSeries(files, flags);
  const method = parseMethod(flags.method ?? DEFAULT_METHOD, series.shape);
  if (flags.out !== undefined) method.checkSavable?.(series);
  const model = fitSync(series, pick(flags, [...MODEL_KEYS, 'standardErrors']));
  const { out } = flags;
  const doubts = doubtsAbout(model, series, out === undefined ? null : await lastDateIn(out));
  heed(doubts, flags);
  warn(model.warnings);
  const diagnostics = flags.diagnostics ? diagnose(model, series, pick(flags, ['lags'])) : undefined;
  const saveFiles = planFitFiles(model, series, flags, diagnostics);
  if (out !== undefined)
    await withLock(out, () => save(out, 'the model', () => `${JSON.stringify(withDoubts(model, doubts))}\n`));
  await saveReport(flags.report, {
    model,
    series,
    title: flags.title ?? `Covariance model: ${dataName(files)}`,
  });

  await saveFiles();
  const portfolio = minVariance(model.forecast());
  // This command takes no limits, so the advice names the command that does.
  warn(
    portfolio.warnings
      .filter(({ code }) => code === 'EXTREME_LEVERAGE')
      .map(({ message }) => message.replace('(--max-leverage)', '(tdcc weights --max-leverage)')),
  );
  const summary = {
    ...Object.fromEntries(Object.entries(model)),
    ...(method.hidesLikelihood && { logLikelihood: null }),
  };
  if (flags.json)
    printJson({
      ...summary,
      warnings: [...doubts, ...model.warnings],
      diagnostics:
        diagnostics &&
        pick(diagnostics, ['parameterCount', 'aic', 'bic', 'ljungBox', 'constantCorrelation', 'notes']),
      minVariance: { ...portfolio, byMode: weightsByMode(portfolio.weights, series) },
    });
  else
    print(
      modelHeadline(model),
      ...modelTables(model),
      ...(diagnostics ? diagnosticsTables(diagnostics) : []),
      nextPortfolioTable(model, portfolio),
    );
}

export function define(command: Command): void {
  command
    .description('fit a model to a file of returns or prices')
    .argument(
      '<files...>',
      'CSV, .xlsx, Parquet, JSON, NumPy, a folder, or - for standard input; several files become one more mode of a tensor',
    )
    .option('--json', 'print JSON')
    .option('--out <file>', 'save the model, for the commands update, forecast, weights, risk and simulate')
    .option('--report <file>', 'write an HTML report')
    .option('--title <text>', 'the title of the report')
    .option('--diagnostics', 'add AIC and BIC, Ljung-Box tests, and the test of constant correlation')
    .option(
      '--lags <n>',
      'the number of lags in the tests of --diagnostics (default 10 for Ljung-Box, and 5 for correlation)',
      number,
    )
    .action(run);
  withModelFlags(withStrictFlag(command)).option(
    '--standard-errors',
    'add robust standard errors and t-statistics',
  );
  example(withReadFlags(withFitFileFlags(command)), 'tdcc fit prices.csv --method factor --out model.json');
}
