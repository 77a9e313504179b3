import type { Mode } from '../../../series/layout';
import type { Status } from '../../common/parameters';

/** One mode's recursion: S_t = A_0 A_0' + diag(a) mat mat' diag(a) + diag(b) S_{t−1} diag(b). */
export interface BekkParameters {
  /** A_0: the intercept's root, N_k × N_k, row-major and lower triangular, with a first element of 1. */
  readonly root: Float64Array;
  /** Each label's coefficient on the latest shock. */
  readonly a: Float64Array;
  /** Each label's coefficient on the last S. */
  readonly b: Float64Array;
}

/** The parameters of matrix GARCH, for returns divided by `scale`. The total variance y follows a GARCH(1,1). */
export interface MatrixGarchParameters {
  /** The root mean square of all the fitted residuals, in the returns' unit. */
  readonly scale: number;
  /** The constant in the recursion of the total variance. */
  readonly omega: number;
  /** The weight of the latest sum of squares in the total variance. */
  readonly a: number;
  /** The weight of the last total variance. */
  readonly b: number;
  /** Each mode's recursion. */
  readonly modes: readonly BekkParameters[];
}

/** What the search finds. */
export type Unscaled = Omit<MatrixGarchParameters, 'scale'>;

export interface MatrixGarchEstimates extends MatrixGarchParameters {
  readonly status: Status;
}

/** What the fit of the method `matrix-garch` found. */
export interface MatrixGarchSummary extends MatrixGarchParameters {
  /** Each mode's name, labels and recursion. */
  readonly modes: readonly (Mode & BekkParameters)[];
  /** How the search ended. */
  readonly status: Status;
}

/** The state of matrix GARCH for the next date, on x / scale. */
export interface MatrixGarchState {
  /** y: the total variance. */
  readonly total: number;
  /** Each mode's S_k. */
  readonly matrices: readonly Float64Array[];
}
