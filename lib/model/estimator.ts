// The pipeline, written once and synchronously: mean, then variances, then correlations.
import { cholesky, choleskyInverse, choleskyLogDet, diagonalOf, dot, secondMoment, sum } from '../algebra';
import { listOf, quote, type Warning } from '../errors';
import { layoutOf } from '../series/layout';
import { columnMoments } from '../series/moments';
import { pickColumns } from '../series/shape';
import { lengthOf, type SeriesData } from '../series/tensor-series';
import { fitCore, misfitWarnings } from './core';
import { type CorrelationFit, fitCorrelation, type GivenCorrelation } from './correlation';
import { filterGarch, fitGarch, type GarchFit } from './garch';
import { fitMatrixGarch, type MatrixGarchFit } from './matrix-garch';
import { fitMean, type MeanFit } from './mean';
import { type Method, type Shrinkage, viewOf } from './method';
import type {
  Diagnostics,
  GarchParameters,
  LogLikelihood,
  MatrixGarchParameters,
  ModelData,
  Parameters,
  RiskState,
} from './model-data';
import {
  checkInvertible,
  checkSample,
  checkScale,
  FEWEST_DATES,
  shortSampleWarnings,
  trailingRepeats,
} from './sample-checks';
import type { Settings } from './settings';
import { shrink, type Shrunk } from './shrinkage';
import { garchStandardErrors } from './standard-errors';

/** Parameters to use in place of a search. */
export interface Given {
  garch?: GarchParameters;
  correlation?: GivenCorrelation;
  matrixGarch?: Omit<MatrixGarchParameters, 'scale'>;
}

export type Stage = 'mean' | 'volatility' | 'correlation';

export interface EstimatorOptions extends Settings {
  standardErrors?: boolean;
  given?: Given;
  /** Told of each stage as it ends. */
  onStage?: (stage: Stage) => void;
}

/** What a family of methods contributes to a model. */
interface Part {
  parameters: Partial<Parameters>;
  state: RiskState;
  diagnostics: Partial<Diagnostics> & Pick<Diagnostics, 'logLikelihood' | 'warnings'>;
}

function split(volatility: number, total: number): LogLikelihood {
  return { volatility, correlation: total - volatility, total };
}

function notConverged(what: readonly string[]): Warning[] {
  if (what.length === 0) return [];
  const message = `The search did not converge for ${listOf(what)}, so the best point found is used. Look for outliers, or use more dates.`;
  return [{ code: 'NOT_CONVERGED', message }];
}

function remember<K, T>(cache: Map<K, T>, key: K, make: () => T): T {
  const value = cache.get(key) ?? make();
  cache.set(key, value);
  return value;
}

/** Fits any number of methods to one sample. They share the mean, the GARCH fits, and whatever else they can. */
export class Estimator {
  private readonly mean: MeanFit;
  private readonly meanSquares: Float64Array;
  /** Of the residuals. */
  private readonly length: number;
  private garch: GarchFit | undefined;
  private matrixGarch: MatrixGarchFit | undefined;
  private moment: Float64Array | undefined;
  private readonly correlations = new Map<string, CorrelationFit>();
  private readonly cores = new Map<string, Shrunk>();
  private readonly statics = new Map<Shrinkage, Shrunk>();

  constructor(
    private readonly series: SeriesData,
    private readonly options: EstimatorOptions,
  ) {
    // With no search there is little to estimate.
    const { means } = checkSample(series, options.given ? 3 : FEWEST_DATES);
    this.mean = fitMean(series, options.mean, means);
    this.meanSquares = columnMoments(this.mean.residuals, series.names.length).meanSquares;
    this.length = this.mean.residuals.length / series.names.length;
    checkScale(this.meanSquares, series.names);
    options.onStage?.('mean');
  }

  estimate(method: Method): ModelData {
    const { series, options } = this;
    const part = this.partFor(method);
    const blend = method.blend ? this.staticCovariance('nls') : undefined;
    options.onStage?.('correlation');
    const length = lengthOf(series);
    return {
      layout: layoutOf(series),
      unit: series.unit,
      parameters: {
        method: method.name,
        variances: method.core ? 'entrywise' : options.variances,
        mean: this.mean.parameters,
        meanSquares: this.meanSquares,
        dcc: null,
        matrixGarch: null,
        core: null,
        staticCovariance: blend?.matrix ?? null,
        ...part.parameters,
      },
      diagnostics: {
        likelihood: 'full',
        misfit: null,
        garchStatuses: [],
        modeStatuses: [],
        standardErrors: null,
        ...part.diagnostics,
        warnings: [
          ...part.diagnostics.warnings,
          ...(blend?.warnings ?? []),
          ...this.mean.warnings,
          ...shortSampleWarnings(length),
        ],
      },
      state: { ...part.state, lastRow: series.values.slice(-series.names.length) },
      history: { length, lastDate: series.dates?.at(-1) ?? null, repeats: trailingRepeats(series) },
    };
  }

  private partFor(method: Method): Part {
    if (method.family === 'static') return this.staticPart(method);
    return method.family === 'matrix-garch' ? this.matrixGarchPart(method) : this.dccPart(method);
  }

  private dccPart(method: Method): Part {
    const { series, options, meanSquares } = this;
    const { residuals } = this.mean;
    const view = viewOf(method, series);
    if (view.shape.length === 1 && method.shrinkage === 's' && !options.given?.correlation?.intercepts[0]) {
      // Dividing by each entry's own volatility would hide a linear relation among the returns.
      checkInvertible(this.sampleCovariance(), series.names, this.length, 'the sample intercept', method);
    }
    const given = options.given?.garch;
    const garch = (this.garch ??= given
      ? filterGarch(residuals, meanSquares, given)
      : fitGarch(residuals, meanSquares));
    options.onStage?.('volatility');

    const standardized = pickColumns(garch.standardized, view.order?.toWorking ?? null);
    const settings = { likelihood: options.likelihood, standardErrors: options.standardErrors ?? false };
    const fit = remember(this.correlations, method.base, () =>
      fitCorrelation(standardized, view, method, settings, options.given?.correlation),
    );
    const core = method.core
      ? remember(this.cores, method.base, () => fitCore(standardized, view.shape, fit))
      : undefined;
    const failed = [
      ...view.modes
        .filter((_, k) => fit.statuses[k] === 'failed')
        .map(({ name }) => `the correlations of ${name}`),
      ...series.names
        .filter((_, i) => garch.statuses[i] === 'failed')
        .map((name) => `the GARCH of ${quote(name)}`),
    ];
    return {
      parameters: {
        dcc: { ...garch.parameters, intercepts: fit.intercepts, dynamics: fit.dynamics },
        core: core?.matrix ?? null,
      },
      state: { variances: garch.nextVariances, matrices: fit.nextMatrices },
      diagnostics: {
        logLikelihood: {
          volatility: garch.logLikelihood,
          correlation: fit.logLikelihood,
          total: garch.logLikelihood + fit.logLikelihood,
        },
        likelihood: fit.likelihood,
        misfit: fit.misfit,
        garchStatuses: garch.statuses,
        modeStatuses: fit.statuses,
        standardErrors: fit.standardErrors && {
          garch: garchStandardErrors(residuals, meanSquares, garch.parameters),
          modes: fit.standardErrors,
        },
        warnings: [
          ...(core?.warnings ?? misfitWarnings(fit.misfit, method.base)),
          ...notConverged(failed),
          ...fit.warnings,
        ],
      },
    };
  }

  private matrixGarchPart(method: Method): Part {
    this.matrixGarch ??= fitMatrixGarch(
      this.mean.residuals,
      this.meanSquares,
      this.series,
      method,
      this.options.given?.matrixGarch,
    );
    const { parameters, state, status, volatility, total, misfit } = this.matrixGarch;
    const warnings = [
      ...misfitWarnings(misfit, 'tdcc-s'),
      ...notConverged(status === 'failed' ? ['matrix-garch'] : []),
    ];
    return {
      parameters: { matrixGarch: parameters },
      state,
      diagnostics: { logLikelihood: split(volatility, total), misfit, modeStatuses: [status], warnings },
    };
  }

  private staticPart(method: Method): Part {
    const { matrix, warnings } = this.staticCovariance(method.shrinkage);
    checkInvertible(matrix, this.series.names, this.length, 'the covariance', method);
    const gaussian = (logDet: number, quadratic: number): number =>
      (-this.length / 2) * (this.meanSquares.length * Math.log(2 * Math.PI) + logDet + quadratic);
    const variances = diagonalOf(matrix);
    const factor = cholesky(matrix);
    const logLikelihood = split(
      gaussian(
        sum(variances.map(Math.log)),
        sum(variances.map((variance, i) => this.meanSquares[i] / variance)),
      ),
      gaussian(choleskyLogDet(factor), dot(choleskyInverse(factor), this.sampleCovariance())),
    );
    return {
      parameters: { staticCovariance: matrix },
      state: { variances: new Float64Array(0), matrices: [] },
      diagnostics: { logLikelihood, warnings },
    };
  }

  private sampleCovariance(): Float64Array {
    return (this.moment ??= secondMoment(this.mean.residuals, this.length));
  }

  private staticCovariance(kind: Shrinkage): Shrunk {
    const observations = {
      values: this.mean.residuals,
      shape: [this.meanSquares.length],
      mode: 0,
      subject: 'the static covariance',
    };
    return remember(this.statics, kind, () => shrink(this.sampleCovariance(), kind, observations));
  }
}
