// The estimates as users see them: in a model's fields, and in printed tables.
import { fixed, significant, type Table } from '../../../base/table';
import { median } from '../../../linalg/vectors';
import type { Layout } from '../../../series/layout';
import {
  byName,
  type Estimate,
  type Named,
  type Parameter,
  STATUSES,
  valuesAt,
} from '../../common/parameters';
import type { ModeSummary } from '../../correlation/dcc/dcc';
import { STUDENT, type TailsSummary } from '../../correlation/student/student';
import type { GarchSummary } from '../../volatility/garch/garch';
import type { Volatility } from '../../volatility/volatility';
import type { Description } from '../family';
import type { DccEstimates, DccSpecification } from './specification';

/** The standard error of parameter `p` for asset or mode `i`. */
function errorAt({ parameters }: Named, { standardErrors }: Estimate, i: number, p: number): number | null {
  return standardErrors?.[i * parameters.length + p] ?? null;
}

/** The estimate over its standard error. */
function ratioAt(model: Named, estimate: Estimate, i: number, p: number): number | null {
  const error = errorAt(model, estimate, i, p);
  return error ? estimate.values[model.parameters[p].name][i] / error : null;
}

function summaryAt(model: Named, estimate: Estimate, i: number, more?: object): object {
  return Object.assign(
    valuesAt(model, estimate.values, i),
    more,
    { status: estimate.statuses[i] },
    estimate.standardErrors && {
      standardErrors: byName(model, (_, p) => errorAt(model, estimate, i, p)),
      tStatistics: byName(model, (_, p) => ratioAt(model, estimate, i, p)),
    },
  );
}

export function describeDcc(
  { volatility, recursion, viewOf }: DccSpecification,
  estimates: DccEstimates,
  layout: Layout,
): Partial<Description> {
  return {
    garch: layout.names.map((_, i) => summaryAt(volatility, estimates.volatility, i) as GarchSummary),
    tails: estimates.tails ? (summaryAt(STUDENT, estimates.tails, 0) as TailsSummary) : null,
    modes: viewOf(layout).modes.map(
      (mode, k) =>
        ({
          ...mode,
          ...summaryAt(recursion, estimates.correlation, k, {
            intercept: estimates.intercepts[k],
            ...Object.fromEntries(recursion.momentNames.map((name) => [name, estimates.moments[name][k]])),
          }),
        }) as ModeSummary,
    ),
  };
}

function cellOf({ inSquaredUnit }: Parameter, value: number | null, decimals: number): string {
  return inSquaredUnit ? significant(value) : fixed(value, decimals);
}

/** A row for each asset or mode. `leading` has the cells that name it, under the headings `labels`. */
function estimateTable(
  model: Named,
  estimate: Estimate,
  labels: readonly string[],
  leading: readonly string[][],
): Pick<Table, 'header' | 'rows'> {
  const withError = (value: string, ...more: string[]): string[] =>
    estimate.standardErrors ? [value, ...more] : [value];
  return {
    header: [
      ...labels,
      ...model.parameters.flatMap(({ symbol }) => withError(symbol, `s.e.(${symbol})`, `t(${symbol})`)),
      'status',
    ],
    rows: leading.map((cells, i) => [
      ...cells,
      ...model.parameters.flatMap((parameter, p) =>
        withError(
          cellOf(parameter, estimate.values[parameter.name][i], 5),
          cellOf(parameter, errorAt(model, estimate, i, p), 5),
          fixed(ratioAt(model, estimate, i, p), 2),
        ),
      ),
      estimate.statuses[i],
    ]),
  };
}

/** The range of each parameter over the assets. */
function volatilityDigest(model: Volatility, { values, statuses }: Estimate): Table {
  const rangeOf = (column: Float64Array): number[] => {
    const sorted = column.toSorted();
    return [sorted[0], median(sorted), sorted[sorted.length - 1]];
  };
  const counts = STATUSES.filter((status) => statuses.includes(status)).map(
    (status) => `${statuses.filter((own) => own === status).length} ${status}`,
  );
  return {
    title: `${model.title} fits: ${counts.join(', ')}`,
    header: ['', 'lowest', 'median', 'highest'],
    rows: [
      ...model.parameters.map((parameter) => [
        parameter.symbol,
        ...rangeOf(values[parameter.name]).map((value) => cellOf(parameter, value, 4)),
      ]),
      [model.persistenceFormula, ...rangeOf(model.persistence(values)).map((value) => fixed(value, 4))],
    ],
  };
}

export function dccTables(
  { volatility, recursion, viewOf }: DccSpecification,
  estimates: DccEstimates,
  layout: Layout,
): Table[] {
  const modes = viewOf(layout).modes.map(({ name, labels }) => [name, String(labels.length)]);
  const correlations = {
    title: 'Correlation dynamics',
    ...estimateTable(recursion, estimates.correlation, ['mode', 'size'], modes),
  };
  const tails = estimates.tails
    ? [{ title: 'Tails', ...estimateTable(STUDENT, estimates.tails, [''], [["Student's t"]]) }]
    : [];
  const digest = volatilityDigest(volatility, estimates.volatility);
  if (estimates.volatility.standardErrors === null) return [correlations, ...tails, digest];
  const note =
    'Robust standard errors (s.e.) take the GARCH step as given, and t is the estimate over its error. A parameter on a bound has none.';
  const entries = layout.names.map((name) => [name]);
  return [
    { ...correlations, note },
    ...tails,
    digest,
    {
      title: `${volatility.title} with robust standard errors`,
      ...estimateTable(volatility, estimates.volatility, ['asset'], entries),
    },
  ];
}
