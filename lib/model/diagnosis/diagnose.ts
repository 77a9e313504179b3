// How well a model accounts for a series.
import * as v from 'valibot';
import { listOf, quote, TdccError, type Warning } from '../../base/errors';
import { LIMITS } from '../../base/limits';
import { fields, integer, parseOptions } from '../../base/options';
import { stacked } from '../../linalg/matrices';
import { indicesWhere, times } from '../../linalg/vectors';
import { columnMoments } from '../../series/moments';
import { pickColumns, rowOf } from '../../series/shape';
import type { TensorSeries } from '../../series/tensor-series';
import type { TestResult } from '../../statistics/distributions';
import { constantCorrelation, ljungBox } from '../../statistics/residual-tests';
import { filterFields, type FilterOptions, runOver } from '../forecasting/filter';
import { checkModel, dataOf, forecasterOf, type Model } from '../model';
import { type Criteria, criteriaOf } from './criteria';
import { type Paths, pathsOver } from './paths';

/** The options of `diagnose`. */
export interface DiagnoseOptions extends FilterOptions {
  /** The number of lags in both tests, up to 250. The default is 10 for Ljung-Box, and 5 for constant correlation. */
  lags?: number;
}

/** How well a model accounts for a series: its volatilities and residuals, its criteria, and two tests. */
export interface Diagnosis extends Paths, Criteria {
  /** Each asset's name, in the model's order. */
  readonly names: readonly string[];
  /** Each period's ISO date, or undefined if the series has no dates. */
  readonly dates: readonly string[] | undefined;
  /** Ljung-Box tests of each asset's standardised residuals and of their squares. An asset with too few has null. */
  readonly ljungBox: {
    readonly lags: number;
    readonly residuals: readonly (TestResult | null)[];
    readonly squares: readonly (TestResult | null)[];
  };
  /**
   * Engle and Sheppard's test, in which a small p-value says that the correlations move. It uses only the periods with
   * no gap, which `dates` counts. It is null where it cannot be made.
   */
  readonly constantCorrelation: (TestResult & { readonly lags: number; readonly dates: number }) | null;
  /** A sentence for each figure that is null, which says why. */
  readonly notes: readonly string[];
  /** The warnings about where the run over the series starts, as from `filter`. */
  readonly warnings: readonly Warning[];
}

const MOST_LAGS = 250;
const diagnoseOptions = fields({ lags: v.optional(integer(1, MOST_LAGS)), ...filterFields });

/** The test, or why there is none. */
function correlationTest(
  residuals: Float64Array,
  width: number,
  lags: number,
): Exclude<Diagnosis['constantCorrelation'], null> | string {
  const { counts } = columnMoments(residuals, width);
  const entries = indicesWhere(width, (i) => counts[i] > 0);
  if (entries.length < 2) return 'it needs two assets';
  const rows = Array.from({ length: residuals.length / width }, (_, t) =>
    pickColumns(rowOf(residuals, t, width), entries, width),
  ).filter((row) => !row.includes(NaN));
  if (rows.length <= Math.max(entries.length, 2 * lags + 1))
    return `it needs more periods with no gap (${rows.length}) than assets (${entries.length}), and than twice its lags`;
  if (entries.length > LIMITS.denseSize) return `it needs an N×N matrix, and N is above ${LIMITS.denseSize}`;
  const test = constantCorrelation(stacked(rows), entries.length, lags);
  return test ? { lags, dates: rows.length, ...test } : 'the residuals are collinear';
}

/** Runs the model over the series, as `filter` does, and tests its residuals. Assets come back in the model's order. */
export function diagnose(model: Model, series: TensorSeries, options?: DiagnoseOptions): Diagnosis {
  checkModel(model);
  const { lags: given, ...start } = parseOptions(diagnoseOptions, options);
  const [forecaster, { names }] = [forecasterOf(model), model];
  const run = runOver(forecaster, dataOf(model), series, start);
  if (series.length === 0) throw new TdccError('TOO_FEW_DATES', 'The series is empty. Give it some periods.');
  const paths = pathsOver(forecaster, series, run);
  const residuals = paths.standardizedResiduals;
  const lags = given ?? 10;
  const tests = names.map((_, i) => {
    const own = pickColumns(residuals, Int32Array.of(i), names.length).filter(
      (value) => !Number.isNaN(value),
    );
    return { plain: ljungBox(own, lags), squared: ljungBox(times(own, own), lags) };
  });
  const untested = names.filter((_, i) => !tests[i].plain || !tests[i].squared);
  const [criteria, constant] = [
    criteriaOf(model, paths),
    correlationTest(residuals, names.length, given ?? 5),
  ];
  return {
    names,
    dates: series.dates,
    ...paths,
    ...(typeof criteria === 'string' ? { parameterCount: null, aic: null, bic: null } : criteria),
    ljungBox: {
      lags,
      residuals: tests.map(({ plain }) => plain),
      squares: tests.map(({ squared }) => squared),
    },
    constantCorrelation: typeof constant === 'string' ? null : constant,
    notes: [
      typeof criteria === 'string' && `No AIC or BIC: ${criteria}.`,
      untested.length > 0 &&
        `No Ljung-Box test for ${listOf(untested.map(quote))}: too few returns that differ.`,
      typeof constant === 'string' && `No test of constant correlation: ${constant}.`,
    ].filter((note) => note !== false),
    warnings: run.warnings,
  };
}
