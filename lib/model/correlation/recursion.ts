// How each mode's N_k × N_k matrix Q moves from date to date. Scaled to a unit diagonal, Q is the mode's
// correlation R. A recursion's values have a number for each mode.
import type { TensorSample } from '../../linalg/native';
import type { Shape } from '../../series/shape';
import type { Estimate, Parametric, Values } from '../common/parameters';
import type { Likelihood } from '../common/settings';

/** Standardised residuals in the addon, and what is fixed before the search. */
export interface CorrelationProblem {
  readonly sample: TensorSample;
  readonly shape: Shape;
  /** The number of dates. */
  readonly length: number;
  /** Each mode's C_k, which is also its Q on the first date. */
  readonly intercepts: readonly Float64Array[];
  readonly likelihood: Likelihood;
  /** Σ_t weights[t] · P_kt, where P_kt = mat_k(e_t) mat_k(e_t)' / M_k, with what any fills lack on its diagonal. */
  readonly sumOfShocks: (mode: number, weights: Float64Array) => Float64Array;
  /** Where `sample` has fills: for each mode, the share of the autocovariance of P_kt that they leave. */
  readonly keptAutocovariance?: Float64Array;
}

export interface RecursionFit<Name extends string = string> {
  readonly estimate: Estimate<Name>;
  /** Not finite if some Q is singular. */
  readonly logLikelihood: number;
  /** Null where there is no Kronecker product. */
  readonly misfit: number | null;
  /** Each Q for the date after the last. */
  readonly nextMatrices: readonly Float64Array[];
}

export interface Recursion<Name extends string = string> extends Parametric<Name> {
  /** With `given` values there is no search. */
  fit(
    problem: CorrelationProblem,
    options: { standardErrors: boolean; given?: Values<Name> },
  ): RecursionFit<Name>;
  /** Each Q one date on, given that date's standardised residuals `e`, a tensor of this shape. `lacking` is the variance that its fills lack. */
  step(
    values: Values<Name>,
    intercepts: readonly Float64Array[],
    matrices: readonly Float64Array[],
    shape: Shape,
    e: Float64Array,
    lacking?: Float64Array,
  ): Float64Array[];
  /** Each Q as expected `steps` dates on. */
  ahead(
    values: Values<Name>,
    intercepts: readonly Float64Array[],
    matrices: readonly Float64Array[],
    steps: number,
  ): Float64Array[];
}
