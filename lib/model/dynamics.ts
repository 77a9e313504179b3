// What differs between the kinds of model, once they are fitted: how risk moves from date to date.
import { scaleBothSides, squareRoots } from '../algebra';
import type { CovarianceForm } from '../covariance/covariance';
import { DenseCovariance } from '../covariance/dense';
import { KroneckerCovariance } from '../covariance/kronecker';
import type { RiskState } from './model-data';

export interface Risk {
  readonly covariance: CovarianceForm;
  /** For each mode of the method's view: R_k, and the diagonal of S_k. */
  readonly correlations: readonly Float64Array[];
  readonly modeVariances: readonly Float64Array[];
}

export interface Dynamics {
  start(): RiskState;
  /** The state one date on, given that date's return less its mean. */
  step(state: RiskState, residual: Float64Array): RiskState;
  risk(state: RiskState, horizon: number): Risk;
}

export function kroneckerForm(
  correlations: readonly Float64Array[],
  variances: Float64Array,
): CovarianceForm {
  return correlations.length > 1
    ? new KroneckerCovariance(correlations, variances)
    : new DenseCovariance(scaleBothSides(correlations[0], squareRoots(variances)));
}

export function staticDynamics(matrix: Float64Array): Dynamics {
  const risk = { covariance: new DenseCovariance(matrix), correlations: [], modeVariances: [] };
  return {
    start: () => ({ variances: new Float64Array(0), matrices: [] }),
    step: (state) => state,
    risk: () => risk,
  };
}
