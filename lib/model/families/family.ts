// What a family of methods must provide. Each has a folder here, and a line in ../methods.ts.
import type { Warning } from '../../base/errors';
import { checkLimit, LIMITS } from '../../base/limits';
import type { Table } from '../../base/table';
import type { CovarianceForm } from '../../covariance/covariance';
import type { Layout, Mode } from '../../series/layout';
import type { Shape } from '../../series/shape';
import type { SeriesData } from '../../series/tensor-series';
import type { Noise } from '../../statistics/random';
import type { SampleNeeds } from '../common/gappy-sample';
import type { Likelihood, MeanKind, Variances } from '../common/settings';
import type { ModeSummary } from '../correlation/dcc/dcc';
import type { TailsSummary } from '../correlation/student/student';
import type { GarchSummary } from '../volatility/garch/garch';
import type { EnsembleSummary } from './ensemble/estimates';
import type { FactorSummary } from './factor/estimates';
import type { MatrixGarchSummary } from './matrix-garch/parameters';
import type { FieldReader, SavedFields } from './saved-fields';
import type { SharedFits } from './shared-fits';

export interface NamedMethod {
  /** The method's name in lower case, with the suffixes in their usual order. */
  readonly name: string;
  /** The name without its suffixes, but for those that change the fit itself. */
  readonly base: string;
}

export interface Family {
  /** The `base` of each of the family's methods, for a tensor with this many modes. */
  names(order: number): string[];
  /** Makes the method, and refuses a shape that is too large for it. */
  method(name: NamedMethod, shape: Shape): Method;
}

/** A suffix such as +core, which makes one method from another. */
export interface Suffix {
  readonly name: string;
  /** The words that complete "Add +name to …". */
  readonly appliesTo: string;
  /** The words that complete "It does not apply to that method, …". */
  readonly whyNot: string;
  /** The method with this suffix. Where the suffix does not apply, it returns null, or the reason if one is needed. */
  wrap(method: Method, shape: Shape): Method | string | null;
}

/**
 * One method, for series of one shape. P is what its fit fixes, and S what moves from period to period. Both go between
 * threads, so they hold only plain objects, arrays and Float64Arrays. Nothing changes either in place.
 */
export interface Method<P = unknown, S = unknown> extends NamedMethod {
  /** Whether the method can be fitted by the composite likelihood. */
  readonly takesComposite?: boolean;
  /** Why the method has no composite likelihood, where a user might expect one. */
  readonly refusesComposite?: string;
  /** Whether the method refuses gaps. Otherwise its residuals may have NaN, both in the fit and in a step. */
  readonly refusesGaps?: boolean;
  /** Whether the method allows for new listings, and for returns that span a gap. */
  readonly spansGaps?: boolean;
  readonly takesNoSuffix?: boolean;
  /** Whether the option `factors` applies to the method. */
  readonly takesFactors?: boolean;
  /**
   * The fewest returns with which the method models an asset, tradable or not. A method that sets this takes duplicates
   * too, and leaves a constant asset out rather than refusing it.
   */
  readonly fewestReturns?: number;
  /** Whether the method's log-likelihood says too little to be printed. */
  readonly hidesLikelihood?: boolean;
  /**
   * The degrees of freedom of the t that a portfolio's returns are forecast to follow, where that is assumed and not
   * fitted.
   */
  readonly degreesOfFreedom?: number;
  /**
   * The number of parameters, without the mean's, that the likelihood was maximised over, where they can be counted.
   */
  readonly parameterCount?: number;
  /** The kind of variances, where the method overrules the option `variances`. */
  readonly variances?: Variances;
  /** The method beneath +core or +blend, whose likelihood, misfit and modes this one shows. */
  readonly plainMethod?: string;

  /**
   * Says how the method makes an asset's variance from those of others, if it does, and what to use where that
   * misleads.
   */
  constrainsVariances?(variances: Variances): string | null;
  /** How many times its own volatility an asset's forecast may be without that warning. Default 3. */
  readonly largestDistortion?: number;
  /** Fits the method. `given` is the unchecked argument of `createModel`, and with it there is no search. */
  fit(sample: SharedFits, given?: object): Fitted<P, S>;
  dynamics(parameters: P, context: Context): Dynamics<S>;
  /** Refuses, before a fit, a series whose model `save` would refuse. */
  checkSavable?(series: SeriesData): void;
  save(parameters: P, state: S): SavedFields;
  /** Reads what `save` wrote, and must check the size of every array. */
  load(saved: FieldReader, layout: Layout): { parameters: P; state: S };
  /** The method's fields of a `Model`. */
  describe(parameters: P, layout: Layout): Partial<Description>;
  /** The method's part of what `tdcc fit` prints. */
  tables(parameters: P, layout: Layout): Table[];
}

export interface Fitted<P, S> {
  readonly parameters: P;
  /** The state for the date after the last. */
  readonly state: S;
  readonly diagnostics: Diagnostics;
}

/** A log-likelihood and its two parts, each summed over the fitted periods. */
export interface LogLikelihood {
  /** The log-likelihood of the variances alone, as if the assets were independent. */
  readonly volatility: number;
  /** What the correlations add to the log-likelihood. */
  readonly correlation: number;
  /** The whole log-likelihood, which is the sum of the two parts. */
  readonly total: number;
}

/** How a fit went. Updates do not change it. */
export interface Diagnostics {
  readonly logLikelihood: LogLikelihood;
  readonly likelihood: Likelihood;
  readonly misfit: number | null;
  readonly warnings: readonly Warning[];
}

/** What a fit fixes for a method of any family. */
export interface Context {
  readonly layout: Layout;
  /** s²: each asset's mean squared residual over the fitted sample. */
  readonly meanSquares: Float64Array;
  readonly variances: Variances;
}

/** The forecast of one period's risk. */
export interface Risk {
  /** Makes the covariance on demand, since for some methods it costs far more than the rest. */
  readonly covariance: () => CovarianceForm;
  /** Each asset's variance in the model of its own residuals: h for DCC, before it is made separable, and before any suffix. */
  readonly variances: () => Float64Array;
  /** R_k (N_k × N_k) for each of the dynamics' `modes`, and the mode's N_k variances summed over the other modes. */
  readonly correlations: readonly Float64Array[];
  readonly modeVariances: readonly Float64Array[];
}

export interface Drawn<S> {
  /** N random returns less their mean, with the covariance that is forecast. */
  readonly residual: Float64Array;
  /** Makes the next state on demand, since a scenario's last period needs none. */
  readonly next: () => S;
}

export interface Dynamics<S = unknown> {
  /** The modes whose correlations are forecast. */
  readonly modes: readonly Mode[];
  /** The degrees of freedom of a fitted t. */
  readonly degreesOfFreedom?: number;
  /** Whether all the periods of a scenario have one scale of the t, so that its sum has those tails too. */
  readonly sharesTailScale?: boolean;
  /** The state for the first date of the fitted sample. */
  start(): S;
  /** The state one period on, given that period's N returns less their mean. */
  step(state: S, residual: Float64Array): S;
  /** The risk of the period `horizon` steps ahead. Horizon 1 is the date that the state is for. */
  risk(state: S, horizon: number): Risk;
  /**
   * The covariance of the sum of the returns up to `horizon`, where that is not just the sum of the periods'
   * covariances.
   */
  covarianceOfSum?(state: S, horizon: number): CovarianceForm;
  /** The sum of the covariances up to `horizon`, times a vector, where there is a quicker way than period by period. */
  multiplySum?(this: void, state: S, horizon: number, vector: Float64Array): Float64Array;
  /** Draws a scenario's next period. Without this, each period is drawn from its forecast, and the state stays. */
  draw?(this: void, state: S, noise: Noise): Drawn<S>;
  /** Where a path's periods are correlated: gives the function that draws its leading factors, as periods × factors. */
  pathNoise?(horizon: number): (noise: Noise) => Float64Array;
  /** The warnings that a forecast from this state should come with. */
  warnings?(state: S): Warning[];
}

/** The public fields in which families show their parameters. */
export interface Description {
  readonly garch: readonly GarchSummary[];
  readonly modes: readonly ModeSummary[];
  readonly tails: TailsSummary | null;
  readonly matrixGarch: MatrixGarchSummary | null;
  readonly ensemble: EnsembleSummary | null;
  readonly factor: FactorSummary | null;
}

export function splitLogLikelihood(volatility: number, total: number): LogLikelihood {
  return { volatility, correlation: total - volatility, total };
}

export function checkMatrixSize(rows: number, { name }: NamedMethod, limit: number = LIMITS.denseSize): void {
  const remedy = 'Use factor, or tdcc-s on a tensor with small modes, which need no N×N matrix.';
  checkLimit(rows, limit, 'rows', `A matrix of ${name}`, remedy);
}

export function sampleNeeds({ name, refusesGaps, fewestReturns }: Method, mean: MeanKind): SampleNeeds {
  if (refusesGaps) return { refuser: name };
  // An asset that is left out is a column of gaps.
  return mean === 'tar' ? { refuser: 'The tar mean' } : { refuser: null, fewestReturns };
}
