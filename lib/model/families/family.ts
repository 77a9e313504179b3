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
  /** In lower case, with the suffixes in their usual order. */
  readonly name: string;
  /** The name without its suffixes, but for those that change the fit itself. */
  readonly base: string;
}

export interface Family {
  /** The `base` of each of its methods, for a tensor with this many modes. */
  names(order: number): string[];
  /** Refuses a shape that is too large for the method. */
  method(name: NamedMethod, shape: Shape): Method;
}

/** Such as +core: makes one method of another. */
export interface Suffix {
  readonly name: string;
  /** Completes "Add +name to …". */
  readonly appliesTo: string;
  /** Completes "It does not apply to that method, …". */
  readonly whyNot: string;
  /** Null for a method that it does not apply to, or the reason where that needs one. */
  wrap(method: Method, shape: Shape): Method | string | null;
}

/**
 * One method, for series of one shape. P is what its fit fixes, and S what moves from date to date. Both go between
 * threads, so they hold only plain objects, arrays and Float64Arrays. Nothing changes either in place.
 */
export interface Method<P = unknown, S = unknown> extends NamedMethod {
  /** Whether it can be fitted by the composite likelihood. */
  readonly takesComposite?: boolean;
  /** Why not, where a user might expect that it can. */
  readonly refusesComposite?: string;
  /** Otherwise its residuals may have NaN for a gap, both in the fit and in a step. */
  readonly refusesGaps?: boolean;
  /** Whether it allows for new listings, and for returns that span a gap. */
  readonly spansGaps?: boolean;
  readonly takesNoSuffix?: boolean;
  /** Whether the option `factors` applies to it. */
  readonly takesFactors?: boolean;
  /**
   * If it is set, the method models every asset with this many returns, tradable or not. It takes duplicates too, and
   * a constant asset is left out and not refused.
   */
  readonly fewestReturns?: number;
  /** Whether its log-likelihood says too little to be printed. */
  readonly hidesLikelihood?: boolean;
  /** Of the Student's t that a portfolio's returns are forecast to follow, where that is assumed and not fitted. */
  readonly degreesOfFreedom?: number;
  /** How many its likelihood was maximised over, where it has such a number. The mean's are not among them. */
  readonly parameterCount?: number;
  /** Where it overrules the option `variances`. */
  readonly variances?: Variances;
  /** Where it is another method with a suffix: that one, whose likelihood, misfit and modes it shows. */
  readonly plainMethod?: string;

  /** If it makes an entry's variance from those of others: how, and what to use where that misleads. */
  constrainsVariances?(variances: Variances): string | null;
  /** `given` is the unchecked argument of `createModel`. With it there is no search. */
  fit(sample: SharedFits, given?: object): Fitted<P, S>;
  dynamics(parameters: P, context: Context): Dynamics<S>;
  /** Refuses, before a fit, a series whose model `save` would refuse. */
  checkSavable?(series: SeriesData): void;
  save(parameters: P, state: S): SavedFields;
  /** Must check the size of every array. */
  load(saved: FieldReader, layout: Layout): { parameters: P; state: S };
  /** Its fields of a `Model`. */
  describe(parameters: P, layout: Layout): Partial<Description>;
  /** Its part of what `tdcc fit` prints. */
  tables(parameters: P, layout: Layout): Table[];
}

export interface Fitted<P, S> {
  readonly parameters: P;
  /** For the date after the last. */
  readonly state: S;
  readonly diagnostics: Diagnostics;
}

/** Sums over the fitted dates. */
export interface LogLikelihood {
  /** Of the variances alone, as if the entries were independent. */
  readonly volatility: number;
  /** What the correlations add. */
  readonly correlation: number;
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
  /** s²: each entry's mean squared residual over the fitted sample. */
  readonly meanSquares: Float64Array;
  readonly variances: Variances;
}

/** The forecast of one date's risk. */
export interface Risk {
  /** Made on demand, since for some methods it costs far more than the rest. */
  readonly covariance: () => CovarianceForm;
  /** Each entry's variance in the model of its own residuals: h for DCC, before it is made separable, and before any suffix. */
  readonly variances: () => Float64Array;
  /** For each of the dynamics' `modes`: R_k (N_k × N_k), and the N_k variances summed over the other modes. */
  readonly correlations: readonly Float64Array[];
  readonly modeVariances: readonly Float64Array[];
}

export interface Drawn<S> {
  /** N random returns less their mean, with the covariance that is forecast. */
  readonly residual: Float64Array;
  /** Made on demand, since a scenario's last date needs none. */
  readonly next: () => S;
}

export interface Dynamics<S = unknown> {
  /** Those that it forecasts correlations for. */
  readonly modes: readonly Mode[];
  /** Of a t that was fitted. */
  readonly degreesOfFreedom?: number;
  /** Whether all the dates of a scenario have one scale of the t, so that its sum has those tails too. */
  readonly sharesTailScale?: boolean;
  /** The state for the first date of the fitted sample. */
  start(): S;
  /** The state one date on, given that date's N returns less their mean. */
  step(state: S, residual: Float64Array): S;
  /** Horizon 1 is the date that the state is for. */
  risk(state: S, horizon: number): Risk;
  /** For the sum of the returns up to `horizon`, where that is not just the sum of the dates' covariances. */
  covarianceOfSum?(state: S, horizon: number): CovarianceForm;
  /** The sum of the covariances up to `horizon`, times a vector, where there is a quicker way than date by date. */
  multiplySum?(this: void, state: S, horizon: number, vector: Float64Array): Float64Array;
  /** A scenario's next date. Without this, each date is drawn from its forecast, and the state stays. */
  draw?(this: void, state: S, noise: Noise): Drawn<S>;
  /** What a forecast from this state should come with. */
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
