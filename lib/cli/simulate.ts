import type { Command } from 'commander';
import { counted, TdccError } from '../base/errors';
import { checkLimit } from '../base/limits';
import { parseOptions } from '../base/options';
import { csvLine, csvTable } from '../io/write-csv';
import { type ScenarioOptions, scenarioOptions } from '../model/forecasting/scenarios';
import type { SimulateOptions } from '../model/simulation/options';
import { simulate } from '../model/simulation/simulate';
import { formatShape, rowOf } from '../series/shape';
import { checkDestinations, saveOrPrint } from './destinations';
import { example, number, oneOrSeveral, pick, shape } from './flags';
import { readModel } from './model-input';
import { printJson, tell, warn } from './output';
import { pricesOf, withGaps } from './simulated-prices';

interface Output {
  json?: boolean;
  out?: string;
}

interface SeriesFlags extends SimulateOptions, Output {
  prices?: boolean;
  gaps?: boolean;
}

const SCENARIO_KEYS = ['horizon', 'paths', 'seed'] as const;
// This many values take about 400 MB of JSON, and a string may have 536 MB.
const MOST_JSON_VALUES = 2e7;

function* scenariosCsv(names: readonly string[], values: Float64Array, horizon: number): Iterable<string> {
  yield csvLine(['path', 'step', ...names]);
  for (let row = 0; row < values.length / names.length; row++)
    yield `${Math.floor(row / horizon) + 1},${(row % horizon) + 1},${rowOf(values, row, names.length).join(',')}\n`;
}

async function fromModel(path: string, { json, out, ...flags }: ScenarioOptions & Output): Promise<void> {
  const unused = Object.keys(flags).find((key) => !SCENARIO_KEYS.some((own) => own === key));
  if (unused !== undefined) {
    throw new TdccError(
      'INVALID_OPTION',
      `${path} has its own parameters, so --${unused} would have no effect. With a model, give --horizon, --paths and --seed.`,
    );
  }
  const options = parseOptions(scenarioOptions, flags);
  await checkDestinations([out], [path]);
  const model = await readModel(path);
  const { names, unit, method, lastDate } = model;
  const { horizon, paths, seed } = options;
  if (json)
    checkLimit(
      paths * horizon * names.length,
      MOST_JSON_VALUES,
      'values',
      'The JSON',
      'Write CSV with --out, and leave out --json.',
    );
  warn(model.warnings);
  const values = model.simulate(options);
  tell(
    `Simulated ${counted(paths, 'path')} of ${counted(horizon, 'period')} after ${lastDate ?? 'the last'} by ${method} (${unit}), with seed ${seed}.`,
  );
  if (out !== undefined || !json) await saveOrPrint(out, 'them', scenariosCsv(names, values, horizon));
  if (json) printJson({ method, lastDate, unit, names, ...options, values });
}

async function run(model: string | undefined, flags: SeriesFlags & ScenarioOptions): Promise<void> {
  if (model !== undefined) return fromModel(model, flags);
  if (flags.horizon === undefined && flags.paths === undefined) return fromParameters(flags);
  throw new TdccError(
    'INVALID_OPTION',
    '--horizon and --paths are for scenarios from a saved model. Give one, as in tdcc simulate model.json, or use --length.',
  );
}

async function fromParameters({ json, out, prices, gaps, ...options }: SeriesFlags): Promise<void> {
  await checkDestinations([out]);
  const { series, parameters } = simulate(options);
  const complete = prices ? pricesOf(series) : series.values;
  const values = gaps ? withGaps(complete, series.names.length) : complete;
  tell(
    `Simulated ${series.length} periods of ${formatShape(series.shape)} ${prices ? 'prices' : 'returns, in percent'}, with seed ${options.seed ?? 1}.`,
  );
  if (out !== undefined || !json)
    await saveOrPrint(out, 'them', csvTable(series.names, series.dates, [values]));
  if (json) printJson({ ...pick(series, ['shape', 'names', 'unit', 'dates']), values, parameters });
}

export function define(command: Command): void {
  command
    .description("simulate scenarios from a saved model, or a series with the paper's parameters or yours")
    .argument('[model]', 'a model that tdcc fit --out saved; the scenarios go on from its last date')
    .option('--seed <n>', 'the seed of the random numbers (default 1)', number)
    .option('--out <file>', 'write the CSV to this file, and not to standard output')
    .option('--json', 'print JSON')
    .optionsGroup('With a model:')
    .option('--horizon <n>', 'the number of periods in each path (default 1)', number)
    .option('--paths <n>', 'the number of paths (default 1000)', number)
    .optionsGroup('Without a model:')
    .option('--method <name>', 'the process to simulate: tdcc-s (default), with any suffixes such as +cdcc')
    .option('--shape <sizes>', "the sizes of the tensor's modes (default 10x11x4)", shape)
    .option('--length <n>', 'the number of periods (default 1000)', number)
    .option('--prices', 'write prices, and not returns')
    .option('--gaps', 'add late listings, a delisting and a few missing values')
    .option('--omega <x>', 'GARCH ω: one number, or one for each asset (default 0.4)', oneOrSeveral)
    .option('--a <x>', 'GARCH a, the weight of the last squared return (default 0.05)', oneOrSeveral)
    .option('--b <x>', 'GARCH b, the weight of the last variance (default 0.9)', oneOrSeveral)
    .option('--alpha <x>', 'DCC α: one number, or one for each mode (default 0.05)', oneOrSeveral)
    .option('--beta <x>', 'DCC β: one number, or one for each mode (default 0.93)', oneOrSeveral)
    .option('--g <x>', 'for +gjr: what a fall adds to a', oneOrSeveral)
    .option('--gamma <x>', 'for +adcc: the weight of joint falls', oneOrSeveral)
    .option('--nu <x>', 'for +t: the degrees of freedom', number)
    .option(
      '--correlation <x>',
      'the long-run correlation within each mode (default 0.03 in the first, 0.2 in the others)',
      oneOrSeveral,
    )
    .option(
      '--variances <form>',
      "entrywise (default) for each asset's own variance, or separable for a product of one from each mode",
    )
    .action(run);
  example(
    command,
    'tdcc simulate model.json --horizon 10 --paths 5000 --out scenarios.csv',
    'tdcc simulate --shape 3x4x2 --length 800 --seed 7 --out returns.csv',
  );
}
