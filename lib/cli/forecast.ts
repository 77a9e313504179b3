import type { Command } from 'commander';
import { counted, listOf, quote, TdccError } from '../base/errors';
import { fixed, significant, type Table } from '../base/table';
import type { ReadOptions } from '../io/read-options';
import { csvLine } from '../io/write-csv';
import { squareRoots } from '../linalg/vectors';
import type { FitOptions } from '../model/fitting/fit-sync';
import type { Forecast, ModeForecast } from '../model/forecasting/forecast';
import type { Model } from '../model/model';
import { largestOf } from '../report/largest';
import { forecastDate, modelPeriod, ofPlainFit } from '../report/model/tables';
import { rowOf } from '../series/shape';
import { checkDestinations, save } from './destinations';
import { example, number, pick, withModelFlags } from './flags';
import { modelFrom } from './model-input';
import { print, printJson } from './output';
import { withReadFlags } from './reading';

interface Flags extends ReadOptions, FitOptions {
  horizon?: number;
  cumulative?: boolean;
  json?: boolean;
  out?: string;
  factorModelOut?: string;
}

// Wider matrices do not fit a terminal, and larger ones swamp a JSON document. --out writes any.
const LARGEST_PRINTED_MODE = 12;
const LARGEST_JSON_COVARIANCE = 1000;

function correlationTable({ name, labels, correlation }: ModeForecast, model: Model): Table {
  const rows = labels.map((label, i) => [
    label,
    ...Array.from(rowOf(correlation, i, labels.length), (value) => fixed(value, 3)),
  ]);
  return { title: `Correlations of ${name}${ofPlainFit(model)}`, header: ['', ...labels], rows };
}

function* covarianceCsv({ names, covariance }: Forecast): Iterable<string> {
  const matrix = covariance.toDense();
  yield csvLine(['entry', ...names]);
  for (const [i, name] of names.entries()) yield csvLine([name, ...rowOf(matrix, i, names.length)]);
}

/** The CSV has a row for each asset, with d and B, and then one for each factor, with F. It is checked at the call. */
function factorModelCsv({ names, tradable, factorModel }: Forecast, method: string): Iterable<string> {
  if (factorModel === null) {
    throw new TdccError(
      'INVALID_OPTION',
      `${method} is no factor model, so --factor-model-out has nothing to write. Fit with --method factor, or write the whole matrix with --out.`,
    );
  }
  const { exposures, covariance, specific } = factorModel;
  const factors = Array.from({ length: exposures.length / names.length }, (_, j) => `factor${j + 1}`);
  function* lines(): Iterable<string> {
    yield csvLine(['kind', 'name', 'tradable', 'specific', ...factors]);
    for (const [i, name] of names.entries())
      yield csvLine([
        'asset',
        name,
        Number(tradable[i]),
        specific[i],
        ...rowOf(exposures, i, factors.length),
      ]);
    for (const [j, name] of factors.entries())
      yield csvLine(['factor', name, '', '', ...rowOf(covariance, j, factors.length)]);
  }
  return lines();
}

async function run(files: string[], flags: Flags): Promise<void> {
  await checkDestinations([flags.out, flags.factorModelOut], files);
  const { model } = await modelFrom(files, flags);
  const forecast = model.forecast(pick(flags, ['horizon', 'cumulative']));
  const factorLines = flags.factorModelOut === undefined ? [] : factorModelCsv(forecast, model.method);
  await save(flags.out, 'the covariance matrix', () => covarianceCsv(forecast));
  await save(flags.factorModelOut, `the factor model (${model.unit})`, () => factorLines);

  const { names, mean, modes, covariance, tradable } = forecast;
  const volatility = squareRoots(covariance.diagonal());
  if (flags.json) {
    const dense = names.length <= LARGEST_JSON_COVARIANCE ? covariance.toDense() : null;
    printJson({
      ...pick(model, ['method', 'plainMethod', 'lastDate', 'unit', 'warnings']),
      horizon: flags.horizon ?? 1,
      cumulative: flags.cumulative ?? false,
      names,
      mean,
      volatility,
      tradable,
      covariance: dense,
      modes,
    });
    return;
  }
  const untradable = names.filter((_, i) => !tradable[i]);
  const { shown, note } = largestOf(
    volatility.map((own, i) => (tradable[i] ? own : 0)),
    'asset',
    '--json has all.',
    { zeros: true, superlative: 'most volatile' },
  );
  const notes = [
    note,
    (flags.horizon ?? 1) > 1 &&
      !flags.cumulative &&
      `For the ${counted(flags.horizon ?? 1, modelPeriod(model))} together, add --cumulative.`,
    untradable.length > 0 && `Not tradable: ${listOf(untradable.map(quote))}.`,
  ].filter(Boolean);
  const assets = {
    title: `Forecast by ${model.method} for ${forecastDate(model, flags.horizon, flags.cumulative)} (${model.unit})`,
    header: ['asset', 'mean', 'volatility'],
    rows: shown.map((i) => [names[i], significant(mean[i]), significant(volatility[i])]),
    ...(notes.length > 0 && { note: notes.join(' ') }),
  };
  print(
    assets,
    ...modes
      .filter(({ labels }) => labels.length > 1 && labels.length <= LARGEST_PRINTED_MODE)
      .map((mode) => correlationTable(mode, model)),
  );
}

export function define(command: Command): void {
  command
    .description("forecast each asset's mean and volatility, and the correlations")
    .argument('<files...>', 'a saved model, or returns to fit one to')
    .option('--horizon <n>', 'forecast the one period that is n periods ahead (default 1)', number)
    .option('--cumulative', 'forecast the sum of the returns of all the periods up to --horizon')
    .option('--json', 'print JSON')
    .option('--out <file>', 'write the whole covariance matrix as CSV')
    .option(
      '--factor-model-out <file>',
      "for the method factor: write B, F and d of Σ = B F B' + diag(d) as CSV",
    )
    .action(run);
  example(
    withReadFlags(withModelFlags(command)),
    'tdcc forecast model.json --horizon 10 --cumulative',
    'tdcc forecast prices.csv --method factor --factor-model-out factors.csv',
  );
}
