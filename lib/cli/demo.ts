import type { Command } from 'commander';
import { backtest } from '../backtest/backtest';
import { ENSEMBLE } from '../model/families/ensemble/family';
import { fitSync } from '../model/fitting/fit-sync';
import { simulate } from '../model/simulation/simulate';
import { minVariance } from '../portfolio/portfolio';
import {
  backtestHeadline,
  backtestWarnings,
  forecastTables,
  leagueTables,
  PLAIN,
} from '../report/backtest/tables';
import { modelHeadline, modelTables, nextPortfolioTable } from '../report/model/tables';
import { checkDestinations, saveReport } from './destinations';
import { example, number } from './flags';
import { print, warn } from './output';
import { withProgress } from './progress';

const MODES = [
  { name: 'Market', labels: ['Americas', 'Europe', 'Japan', 'Asia'] },
  { name: 'Sector', labels: ['Energy', 'Finance', 'Health', 'Industry', 'Tech', 'Utilities'] },
  { name: 'Size', labels: ['Large', 'Mid', 'Small'] },
];

async function run({ seed, report, title }: { seed: number; report: string; title: string }): Promise<void> {
  await checkDestinations([report]);
  const shape = MODES.map(({ labels }) => labels.length);
  // Smaller firms, and some sectors, are the more volatile.
  const omega = MODES[0].labels.flatMap(() =>
    [1.8, 1.3, 0.8, 1, 1.6, 0.6].flatMap((sector) => [0.06, 0.09, 0.14].map((size) => sector * size)),
  );
  const { series } = simulate({
    shape,
    modes: MODES,
    length: 1250,
    seed,
    omega,
    correlation: [0.15, 0.3, 0.45],
  });
  print([
    `This demo uses simulated data (seed ${seed}), and no real returns.`,
    'The true values are α = 0.05 and β = 0.93 in every mode, and a = 0.05 and b = 0.9 for every asset.',
    '',
  ]);

  const started = performance.now();
  const model = fitSync(series, { variances: 'entrywise' });
  const took = `Fitted in ${Math.round(performance.now() - started)} ms.`;
  const ensemble = fitSync(series, { method: ENSEMBLE });
  warn(model.warnings);
  print(
    [modelHeadline(model), took],
    ...modelTables(model),
    'For stocks and large universes, use the method factor. For a real tensor there is also ensemble, which keeps TDCC only as far as the data follows it.',
    ...modelTables(ensemble).slice(0, 1),
    nextPortfolioTable(ensemble, minVariance(ensemble.forecast())),
    'Backtest',
  );

  const options = {
    methods: ['ensemble', 'factor', 'tdcc-s', 'vdcc-nls', 'static-nls', 'equal'],
    refitEvery: 21,
    variances: 'entrywise' as const,
  };
  const result = await withProgress('windows', (watch) => backtest(series, { ...options, ...watch }));
  warn(backtestWarnings(result));
  print(backtestHeadline(result), ...leagueTables(result, PLAIN), ...forecastTables(result));
  await saveReport(report, { title, model, series, backtest: result });
}

export function define(command: Command): void {
  command
    .description('fit and backtest simulated data, and write a report')
    .option('--seed <n>', 'the seed of the random numbers', number, 1)
    .option('--report <file>', 'where to write the HTML report', 'tdcc-demo.html')
    .option('--title <text>', 'the title of the report', 'tensor-dcc on simulated data')
    .action(run);
  example(command, 'tdcc demo');
}
