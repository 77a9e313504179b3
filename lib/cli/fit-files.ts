// The CSV files that `fit` writes: its parameters, and paths over time.
import type { Command } from 'commander';
import { TdccError } from '../base/errors';
import { checkLimit, LIMITS } from '../base/limits';
import { csvLine, csvTable } from '../io/write-csv';
import { sum } from '../linalg/vectors';
import { type Paths, pathsOver } from '../model/diagnosis/paths';
import { runOver } from '../model/forecasting/filter';
import { dataOf, forecasterOf, type Model } from '../model/model';
import { rowOf } from '../series/shape';
import type { TensorSeries } from '../series/tensor-series';
import { save } from './destinations';

export interface FitFileFlags {
  parametersOut?: string;
  volatilitiesOut?: string;
  correlationsOut?: string;
  residualsOut?: string;
}

export const FIT_FILE_KEYS = ['parametersOut', 'volatilitiesOut', 'correlationsOut', 'residualsOut'] as const;

export function withFitFileFlags(command: Command): Command {
  return command
    .optionsGroup('CSV files:')
    .option('--parameters-out <file>', 'write each parameter, with its standard error if there is one')
    .option('--volatilities-out <file>', "write each asset's volatility on each date")
    .option('--correlations-out <file>', "write each mode's correlations on each date")
    .option('--residuals-out <file>', 'write the standardised residuals');
}

type Cells = (string | number)[];
type Errors = Readonly<Record<string, number | null>>;

/** A row for each of the part's fields that is a number. */
function rowsOf(part: string, name: string, summary: object): Cells[] {
  const { standardErrors, tStatistics, status } = summary as {
    standardErrors?: Errors;
    tStatistics?: Errors;
    status?: string;
  };
  return Object.entries(summary).flatMap(([parameter, value]: [string, unknown]) =>
    typeof value === 'number'
      ? [
          [
            part,
            name,
            parameter,
            value,
            standardErrors?.[parameter] ?? '',
            tStatistics?.[parameter] ?? '',
            status ?? '',
          ],
        ]
      : [],
  );
}

function parametersCsv({ names, mean, garch, modes, tails, matrixGarch, ensemble, factor }: Model): string[] {
  const { center } = mean;
  return [
    ['part', 'name', 'parameter', 'value', 'standardError', 'tStatistic', 'status'],
    ...names.flatMap((name, i) => rowsOf('mean', name, { mean: center[i] })),
    ...garch.flatMap((own, i) => rowsOf('garch', names[i], own)),
    ...modes.flatMap((mode) => rowsOf('mode', mode.name, mode)),
    ...rowsOf('tails', '', tails ?? {}),
    ...rowsOf('matrixGarch', '', matrixGarch ?? {}),
    ...(matrixGarch?.modes ?? []).flatMap(({ name, labels, a, b }) =>
      labels.flatMap((label, i) => rowsOf('matrixGarch', `${name}: ${label}`, { a: a[i], b: b[i] })),
    ),
    ...rowsOf('ensemble', '', ensemble ?? {}),
    ...rowsOf('factor', '', factor ?? {}),
  ].map(csvLine);
}

/** The CSV has a column for each pair of each mode's labels. It is checked at the call, and made as it is written. */
function correlationsCsv(model: Model, series: TensorSeries): Iterable<string> {
  const forecaster = forecasterOf(model);
  const { modes } = forecaster.dynamics;
  const count = sum(modes.map(({ labels: { length } }) => (length * (length - 1)) / 2));
  if (count === 0) {
    throw new TdccError(
      'INVALID_OPTION',
      `${model.method} has no correlations by mode here, so --correlations-out has nothing to write. Use a DCC method, or tdcc forecast --out for the next period's matrix.`,
    );
  }
  checkLimit(
    count * series.length,
    LIMITS.values,
    'values',
    'The file of correlations',
    'Use fewer periods, or a tensor with smaller modes.',
  );
  const header = modes.flatMap(({ name, labels }) =>
    labels.flatMap((first, i) => labels.slice(i + 1).map((second) => `${name}: ${first} & ${second}`)),
  );
  function* lines(): Iterable<string> {
    yield csvLine(series.dates ? ['date', ...header] : header);
    for (const [t, state] of forecaster.statesOver(series, null)) {
      const cells = forecaster.dynamics.risk(state.ofMethod, 1).correlations.flatMap((matrix, k) => {
        const { length } = modes[k].labels;
        return Array.from({ length: length - 1 }, (_, i) =>
          rowOf(matrix, i, length)
            .subarray(i + 1)
            .join(','),
        );
      });
      yield `${[series.dates?.[t] ?? [], cells].flat().join(',')}\n`;
    }
  }
  return lines();
}

function pathsOf(model: Model, series: TensorSeries): Paths {
  const forecaster = forecasterOf(model);
  return pathsOver(forecaster, series, runOver(forecaster, dataOf(model), series, {}));
}

/**
 * Gives the function that writes the CSV files, so that a refusal comes before any file is replaced. `known` are the
 * paths over time, if a diagnosis has found them.
 */
export function planFitFiles(
  model: Model,
  series: TensorSeries,
  flags: FitFileFlags,
  known: Paths | undefined,
): () => Promise<void> {
  const correlations = flags.correlationsOut === undefined ? [] : correlationsCsv(model, series);
  const paths = (): Paths => (known ??= pathsOf(model, series));
  const table = (values: Float64Array): Iterable<string> => csvTable(series.names, series.dates, [values]);
  return async () => {
    await save(flags.parametersOut, 'the parameters', () => parametersCsv(model));
    await save(flags.volatilitiesOut, `the volatilities (${model.unit}, for one period)`, () =>
      table(paths().volatilities),
    );
    await save(flags.correlationsOut, 'the correlations', () => correlations);
    await save(flags.residualsOut, 'the standardised residuals', () => table(paths().standardizedResiduals));
  };
}
