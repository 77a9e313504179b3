import { median } from '../algebra';
import { counted } from '../errors';
import type { Model } from '../model/model';
import { STATUSES } from '../model/persistence';
import type { Layout } from '../series/layout';
import { formatShape, sumByMode } from '../series/shape';
import { fixed, percent, significant, type Table } from './table';

export function modelHeadline({
  method,
  shape,
  names,
  length,
  lastDate,
  mean,
  garch,
  variances,
}: Model): string {
  const form =
    garch.length > 0 && shape.length > 1 && !method.startsWith('vdcc') ? `, ${variances} variances` : '';
  return `${method} on ${formatShape(shape)} (${counted(names.length, 'entry', 'entries')}), ${counted(length, 'date')}${lastDate ? ` to ${lastDate}` : ''}; ${mean.kind} mean${form}`;
}

function correlationTable({ modes }: Model): Table {
  const withErrors = modes[0].standardErrors !== undefined;
  const cells = (value: number, error: number | null | undefined): string[] => [
    fixed(value, 5),
    ...(withErrors ? [fixed(error, 5)] : []),
  ];
  return {
    title: 'Correlation dynamics',
    header: [
      'mode',
      'size',
      ...['α', 'β'].flatMap((name) => (withErrors ? [name, 's.e.'] : [name])),
      'status',
    ],
    rows: modes.map(({ name, labels, alpha, beta, status, standardErrors }) => [
      name,
      String(labels.length),
      ...cells(alpha, standardErrors?.alpha),
      ...cells(beta, standardErrors?.beta),
      status,
    ]),
    note: withErrors
      ? 'Robust standard errors (s.e.) take the GARCH step as given. A parameter on a bound has none.'
      : undefined,
  };
}

function garchDigest({ garch }: Model): Table {
  const row = (name: string, values: readonly number[], format: (value: number) => string): string[] => {
    const sorted = Float64Array.from(values).sort();
    return [name, ...[sorted[0], median(sorted), sorted[sorted.length - 1]].map(format)];
  };
  const decimals = (value: number): string => fixed(value, 4);
  const counts = STATUSES.map((status) => ({
    status,
    count: garch.filter((entry) => entry.status === status).length,
  }));
  return {
    title: `GARCH(1,1) fits: ${counts
      .filter(({ count }) => count > 0)
      .map(({ status, count }) => `${count} ${status}`)
      .join(', ')}`,
    header: ['', 'lowest', 'median', 'highest'],
    rows: [
      row(
        'ω',
        garch.map(({ omega }) => omega),
        significant,
      ),
      row(
        'a',
        garch.map(({ a }) => a),
        decimals,
      ),
      row(
        'b',
        garch.map(({ b }) => b),
        decimals,
      ),
      row(
        'a + b',
        garch.map(({ a, b }) => a + b),
        decimals,
      ),
    ],
  };
}

function garchWithErrors({ garch, names }: Model): Table {
  return {
    title: 'GARCH(1,1) with robust standard errors',
    header: ['entry', 'ω', 's.e.', 'a', 's.e.', 'b', 's.e.', 'status'],
    rows: garch.map(({ omega, a, b, status, standardErrors: errors }, i) => [
      names[i],
      significant(omega),
      significant(errors?.omega),
      ...[a, errors?.a, b, errors?.b].map((value) => fixed(value, 5)),
      status,
    ]),
  };
}

function matrixGarchTable({ omega, a, b, modes, status }: NonNullable<Model['matrixGarch']>): Table {
  return {
    title: `Matrix GARCH: ${status}`,
    header: ['mode', 'label', 'a', 'b'],
    nameColumns: 2,
    rows: modes.flatMap((mode) =>
      mode.labels.map((label, i) => [mode.name, label, fixed(mode.a[i], 4), fixed(mode.b[i], 4)]),
    ),
    note: `Total variance: ω ${significant(omega)}, a ${fixed(a, 4)}, b ${fixed(b, 4)}, on returns divided by their root mean square.`,
  };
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

export function modelTables(model: Model): Table[] {
  return [
    ...(model.modes.length > 0 ? [correlationTable(model), garchDigest(model)] : []),
    ...(model.garch.at(0)?.standardErrors ? [garchWithErrors(model)] : []),
    ...(model.matrixGarch ? [matrixGarchTable(model.matrixGarch)] : []),
    likelihoodTable(model),
  ];
}

export function weightsByMode(
  weights: Float64Array,
  { shape, modes }: Layout,
): { name: string; labels: readonly string[]; weights: Float64Array }[] {
  return sumByMode(weights, shape).map((sums, k) => ({ ...modes[k], weights: sums }));
}

export function weightsByModeTable(title: string, weights: Float64Array, layout: Layout): Table {
  return {
    title,
    header: ['mode', 'label', 'weight'],
    nameColumns: 2,
    rows: weightsByMode(weights, layout).flatMap((mode) =>
      mode.labels.map((label, i) => [i === 0 ? mode.name : '', label, percent(mode.weights[i])]),
    ),
  };
}
