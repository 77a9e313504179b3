import type { Mode } from '../../../series/layout';
import type { Status } from '../../common/parameters';

/** One mode's recursion: S_t = A_0 A_0' + diag(a) mat mat' diag(a) + diag(b) S_{t−1} diag(b). */
export interface BekkParameters {
  /** A_0: N_k × N_k and lower triangular, with a first element of 1. */
  readonly root: Float64Array;
  /** One for each of the mode's labels, as in `b`. */
  readonly a: Float64Array;
  readonly b: Float64Array;
}

/** All on x / scale. The total variance y follows a GARCH(1,1) with `omega`, `a` and `b`. */
export interface MatrixGarchParameters {
  /** The root mean square of all the fitted residuals. */
  readonly scale: number;
  readonly omega: number;
  readonly a: number;
  readonly b: number;
  readonly modes: readonly BekkParameters[];
}

/** What the search finds. */
export type Unscaled = Omit<MatrixGarchParameters, 'scale'>;

export interface MatrixGarchEstimates extends MatrixGarchParameters {
  readonly status: Status;
}

export interface MatrixGarchSummary extends MatrixGarchParameters {
  readonly modes: readonly (Mode & BekkParameters)[];
  readonly status: Status;
}

/** For the next date, on x / scale. */
export interface MatrixGarchState {
  /** y */
  readonly total: number;
  /** Each mode's S_k. */
  readonly matrices: readonly Float64Array[];
}
