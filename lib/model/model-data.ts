// A model as plain data: what goes between threads, and what is saved.
import type { Warning } from '../errors';
import type { Layout } from '../series/layout';
import type { Origin } from '../series/source';
import type { Unit } from '../series/unit';
import type { Likelihood } from './correlation-likelihood';
import type { Status } from './persistence';

export type MeanKind = 'constant' | 'zero' | 'tar';
export type Variances = 'separable' | 'entrywise';

export const MEAN_KINDS: readonly MeanKind[] = ['constant', 'zero', 'tar'];
export const VARIANCES: readonly Variances[] = ['separable', 'entrywise'];

export interface MeanParameters {
  readonly kind: MeanKind;
  /** The sample mean, or zeros. */
  readonly center: Float64Array;
  /** For `tar`, each mode's A_k. Only their Kronecker product is identified. */
  readonly coefficients: readonly Float64Array[];
}

export interface GarchParameters {
  readonly omega: Float64Array;
  readonly a: Float64Array;
  readonly b: Float64Array;
}

/** GARCH parameters are in the user's order of entries; the rest follow the method's view. */
export interface DccParameters extends GarchParameters {
  readonly intercepts: readonly Float64Array[];
  /** α_1, β_1, …, α_K, β_K */
  readonly dynamics: Float64Array;
}

/** S*_t = A_0 A_0' + diag(a) mat mat' diag(a) + diag(b) S*_{t-1} diag(b) */
export interface BekkParameters {
  /** A_0: lower triangular, with a first element of 1. */
  readonly root: Float64Array;
  readonly a: Float64Array;
  readonly b: Float64Array;
}

/** All on x / scale. The total variance y follows a GARCH(1,1) with `omega`, `a` and `b`. */
export interface MatrixGarchParameters {
  readonly scale: number;
  readonly omega: number;
  readonly a: number;
  readonly b: number;
  readonly modes: readonly BekkParameters[];
}

export interface Parameters {
  readonly method: string;
  readonly variances: Variances;
  readonly mean: MeanParameters;
  /** s²: each entry's mean of x² over the fitted sample. */
  readonly meanSquares: Float64Array;
  readonly dcc: DccParameters | null;
  readonly matrixGarch: MatrixGarchParameters | null;
  /** Ω of `+core`. */
  readonly core: Float64Array | null;
  /** Of a `static` method, or of `+blend`. */
  readonly staticCovariance: Float64Array | null;
}

/** For the next date. DCC: h, and each Q_k. Matrix GARCH: y alone, and each S*_k. Static: nothing. */
export interface RiskState {
  readonly variances: Float64Array;
  readonly matrices: readonly Float64Array[];
}

export interface State extends RiskState {
  /** Null before the first date. */
  readonly lastRow: Float64Array | null;
}

export interface LogLikelihood {
  readonly volatility: number;
  readonly correlation: number;
  readonly total: number;
}

/** Null for a parameter on a bound. */
export type StandardErrors = readonly (number | null)[];

/** How the fit went. Updates do not change it. */
export interface Diagnostics {
  readonly logLikelihood: LogLikelihood;
  readonly likelihood: Likelihood;
  readonly misfit: number | null;
  readonly garchStatuses: readonly Status[];
  readonly modeStatuses: readonly Status[];
  /** In the order of (ω, a, b) for each entry, and of `dynamics`. */
  readonly standardErrors: { readonly garch: StandardErrors; readonly modes: StandardErrors } | null;
  readonly warnings: readonly Warning[];
}

/** The dates that the model has seen, in the fit and in updates. */
export interface History {
  readonly length: number;
  readonly lastDate: string | null;
  /** For each entry, how many of the last dates had its last value. */
  readonly repeats: Float64Array;
}

export interface ModelData {
  readonly layout: Layout;
  readonly unit: Unit;
  readonly parameters: Parameters;
  readonly diagnostics: Diagnostics;
  readonly state: State;
  readonly history: History;
  /** Where the series came from a file. */
  readonly origin?: Origin;
}
