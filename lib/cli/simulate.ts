import type { Command } from 'commander';
import { csvTable } from '../io/write-csv';
import { simulate, type SimulateOptions } from '../model/simulate';
import { formatShape } from '../series/shape';
import { checkDestinations, saveOrPrint } from './destinations';
import { example, number, oneOrSeveral, pick, shape } from './flags';
import { printJson, tell } from './output';

async function run({
  json,
  out,
  ...options
}: SimulateOptions & { json?: boolean; out?: string }): Promise<void> {
  await checkDestinations([out]);
  const { series, parameters } = simulate(options);
  tell(
    `Simulated ${series.length} dates of ${formatShape(series.shape)} returns, in percent, with seed ${options.seed ?? 1}.`,
  );
  if (out !== undefined || !json)
    await saveOrPrint(out, 'them', csvTable(series.names, series.dates, [series.values]));
  if (json) printJson({ ...pick(series, ['shape', 'names', 'unit', 'dates', 'values']), parameters });
}

export function define(command: Command): void {
  command
    .description("simulate returns from the model, by default with the paper's parameters")
    .option('--shape <sizes>', 'default 10x11x4', shape)
    .option('--length <n>', 'the number of dates (default 1000)', number)
    .option('--seed <n>', 'default 1', number)
    .option('--omega <x>', 'GARCH ω: one number, or one for each entry (default 0.4)', oneOrSeveral)
    .option('--a <x>', 'GARCH a (default 0.05)', oneOrSeveral)
    .option('--b <x>', 'GARCH b (default 0.9)', oneOrSeveral)
    .option('--alpha <x>', 'DCC α: one number, or one for each mode (default 0.05)', oneOrSeveral)
    .option('--beta <x>', 'DCC β (default 0.93)', oneOrSeveral)
    .option(
      '--correlation <x>',
      'within each mode (default 0.03 in the first, 0.2 in the others)',
      oneOrSeveral,
    )
    .option('--variances <form>', 'entrywise (default) or separable')
    .option('--out <file>', 'write the CSV there, and not to standard output')
    .option('--json', 'print JSON')
    .action(run);
  example(command, 'tdcc simulate --shape 3x4x2 --length 800 --seed 7 --out returns.csv');
}
