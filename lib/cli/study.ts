import type { Command } from 'commander';
import { counted } from '../base/errors';
import { fixed, type Table } from '../base/table';
import { csvLine } from '../io/write-csv';
import { formatShape } from '../series/shape';
import { type Study, study, type StudyOptions } from '../study/study';
import { checkDestinations, save } from './destinations';
import { example, number, numbers, shape, withBatchFlags, withEstimationFlags, words } from './flags';
import { print, printJson, warn } from './output';
import { withProgress } from './progress';

function lossTable({
  shape: sizes,
  lengths,
  methods,
  replications,
  seed,
  lossEvery,
  settings,
  results,
}: Study): Table {
  return {
    title: `Mean loss (standard error) on simulated ${formatShape(sizes)}: ${counted(replications, 'replication')}, seed ${seed}, ${settings.variances} variances`,
    header: ['method', ...lengths.map((length) => `T = ${length}`)],
    rows: methods.map((name) => [
      name,
      ...results
        .filter(({ method }) => method === name)
        .map(({ meanLoss, standardError }) => `${fixed(meanLoss, 4)} (${fixed(standardError, 4)})`),
    ]),
    note:
      lossEvery === 1
        ? 'The loss is averaged over every period.'
        : `The loss needs N×N matrices, so it is averaged over one period in every ${lossEvery} (--loss-every).`,
  };
}

async function run({
  json,
  out,
  ...options
}: StudyOptions & { json?: boolean; out?: string }): Promise<void> {
  await checkDestinations([out, options.checkpoint]);
  const result = await withProgress('replications', (watch) => study({ ...options, ...watch }), options);
  const failed = result.results.filter(({ failures }) => failures.length > 0);
  warn(
    failed.map(
      ({ method, length, failures }) =>
        `${method} failed in ${counted(failures.length, 'replication')} at T = ${length}: ${failures[0].reason}`,
    ),
  );
  await save(out, 'the mean losses', () => [
    csvLine(['method', 'length', 'meanLoss', 'standardError']),
    ...result.results.map(({ method, length, meanLoss, standardError }) =>
      csvLine([method, length, meanLoss ?? '', standardError ?? '']),
    ),
  ]);
  if (json) printJson(result);
  else print(lossTable(result));
}

export function define(command: Command): void {
  command
    .description("run the paper's simulation experiment")
    .option('--shape <sizes>', "the sizes of the tensor's modes (default 10x11x4)", shape)
    .option(
      '--lengths <list>',
      'the lengths of the simulated series, in periods (default 500,750,1000)',
      numbers,
    )
    .option('--methods <names>', "the methods to compare (default: the paper's nine)", words)
    .option('--replications <n>', 'the number of series of each length (default 20)', number)
    .option('--seed <n>', 'the seed of the random numbers (default 1)', number)
    .option(
      '--loss-every <n>',
      'measure the loss in every n-th period (default 1 up to 100 assets, else 25)',
      number,
    )
    .option('--out <file>', 'write the mean losses as CSV')
    .option('--json', 'print JSON')
    .action(run);
  example(
    withBatchFlags(withEstimationFlags(command, 'entrywise')),
    'tdcc study --shape 4x5x3 --lengths 500,1000 --replications 10',
  );
}
