import { counted } from '../../base/errors';
import { fixed, percent, significant, type Table } from '../../base/table';
import { parseMethod } from '../../model/methods';
import { dataOf, type Model } from '../../model/model';
import type { Portfolio } from '../../portfolio/portfolio';
import type { Layout } from '../../series/layout';
import { formatShape, sumByMode } from '../../series/shape';
import { largestOf } from '../largest';
import { allowanceSentences, periodName } from '../wording';

/** A remark to follow a title, where the table or figure is not of the method's own covariance. */
export function ofPlainFit({ method, plainMethod }: Model): string {
  return plainMethod === null
    ? ''
    : ` (of the plain ${plainMethod} fit, without ${method.slice(plainMethod.length)})`;
}

/** What one period of the model is called, such as "trading day". */
export function modelPeriod(model: Model): string {
  return periodName(dataOf(model).origin?.periodsPerYear ?? null);
}

/** What a forecast is for, as in "the trading day after 2024-01-31". */
export function forecastDate(model: Model, horizon = 1, cumulative = false): string {
  const [last, period] = [model.lastDate ?? 'the last', modelPeriod(model)];
  if (horizon === 1) return `the ${period} after ${last}`;
  return cumulative
    ? `the sum of the ${counted(horizon, period)} after ${last}`
    : `one ${period} alone, ${counted(horizon, period)} after ${last}`;
}

export function modelHeadline(model: Model): string {
  const { method, shape, names, length, lastDate, mean, modes, variances } = model;
  // With one mode, separable and entrywise variances are the same.
  const form = modes.length > 1 ? `, ${variances} variances` : '';
  const assets = counted(names.length, 'asset');
  return `${method} on ${shape.length > 1 ? `${formatShape(shape)} (${assets})` : assets}, ${counted(length, modelPeriod(model))}${lastDate ? ` to ${lastDate}` : ''}; ${mean.kind} mean${form}`;
}

function likelihoodTable({
  logLikelihood: { volatility, correlation, total },
  likelihood,
  misfit,
}: Model): Table {
  return {
    title: 'Fit',
    header: [],
    rows: [
      ['log-likelihood', fixed(total, 2)],
      ['  of volatility', fixed(volatility, 2)],
      [`  of correlation${likelihood === 'composite' ? ' (composite)' : ''}`, fixed(correlation, 2)],
      ...(misfit === null ? [] : [['misfit (1 where the model holds)', fixed(misfit, 3)]]),
    ],
  };
}

export function modelTables(model: Model, layout: Layout = dataOf(model).layout): Table[] {
  const { parameters } = dataOf(model);
  const method = parseMethod(model.method, model.shape);
  return [
    ...method.tables(parameters.ofMethod, layout),
    ...(method.hidesLikelihood ? [] : [likelihoodTable(model)]),
  ].map((table) => ({ ...table, title: table.title + ofPlainFit(model) }));
}

export function weightsByMode(
  weights: Float64Array,
  { shape, modes }: Layout,
): { name: string; labels: readonly string[]; weights: Float64Array }[] {
  return sumByMode(weights, shape).map((sums, k) => ({ ...modes[k], weights: sums }));
}

export function weightsByModeTable(title: string, weights: Float64Array, layout: Layout): Table {
  const modes = weightsByMode(weights, layout).map((mode) => ({
    ...mode,
    ...largestOf(mode.weights, 'weight', '--json has all.', { zeros: true }),
  }));
  // A vector's one mode is its assets, and needs no column of its own.
  const isTensor = modes.length > 1;
  return {
    title,
    header: isTensor ? ['mode', 'label', 'weight'] : ['asset', 'weight'],
    nameColumns: isTensor ? 2 : 1,
    rows: modes.flatMap((mode) =>
      mode.shown.map((i, row) => [
        ...(isTensor ? [row === 0 ? mode.name : ''] : []),
        mode.labels[i],
        percent(mode.weights[i]),
      ]),
    ),
    note: modes.find(({ note }) => note)?.note,
  };
}

export function nextPortfolioTable(model: Model, portfolio: Portfolio): Table {
  const { weights, volatility } = portfolio;
  const title = `Minimum-variance portfolio for the next ${modelPeriod(model)}${model.shape.length > 1 ? ', summed by mode' : ''}`;
  const table = weightsByModeTable(title, weights, dataOf(model).layout);
  return {
    ...table,
    note: [
      ...(table.note ? [table.note] : []),
      `Predicted volatility for that ${modelPeriod(model)}: ${significant(volatility)} (${model.unit}).`,
      ...allowanceSentences(portfolio, significant),
    ].join(' '),
  };
}
