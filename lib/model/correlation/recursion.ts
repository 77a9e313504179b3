// How each mode's N_k × N_k matrix Q moves from period to period, and gives the mode's correlation R. A recursion's
// parameters are α, β and any further weight, with a value for each mode.
import type { Warning } from '../../base/errors';
import type { KernelVariant } from '../../linalg/native';
import type { Shape } from '../../series/shape';
import type { Parametric, Values } from '../common/parameters';
import type { Likelihood } from '../common/settings';
import type { Shocks } from './shocks';

/** Under each name, a matrix for each mode. */
type ModeMoments<Matrix = Float64Array> = Readonly<Record<string, readonly Matrix[]>>;

/** What is estimated beside the parameters. */
export interface Targets {
  /** Each mode's C_k, which is also its Q on the first date. */
  readonly intercepts: readonly Float64Array[];
  readonly moments: ModeMoments;
}

export interface Coefficients<Name extends string = string> extends Targets {
  readonly values: Values<Name>;
}

/** Parameters to use in place of a search. A matrix that is absent is estimated. */
export interface GivenCorrelation {
  readonly values: Values;
  readonly intercepts: readonly (Float64Array | undefined)[];
  readonly moments: ModeMoments<Float64Array | undefined>;
  /** The degrees of freedom, for a model with a t. */
  readonly nu?: number;
}

/** What is fixed before the search. */
export interface CorrelationProblem {
  readonly shape: Shape;
  /** The number of periods. */
  readonly length: number;
  readonly likelihood: Likelihood;
  /** The intercepts as they were given, or else the mean of P, shrunk if the method says so. */
  readonly intercepts: readonly Float64Array[];
  /** The shocks, with any gaps filled. */
  readonly shocks: Shocks;
  /** The shocks that the likelihood sees. Without gaps they are `shocks`. */
  readonly searched: Shocks;
  readonly given?: GivenCorrelation;
}

/** A recursion, set up for one problem. */
export interface Prepared<Name extends string = string> {
  readonly variant: KernelVariant;
  /** Each mode's δ, where there is a third weight γ. The persistence is then α + β + δ γ. */
  readonly spreads?: Float64Array;
  /** Starts for the recursion's own maxima under a misfit, as one mode's (α, β). Any γ takes the place of α. */
  readonly leadingStarts?: readonly (readonly [number, number])[];
  /** The warnings that these values should come with, where the model misfits. */
  misfitWarnings?(values: Values<Name>): Warning[];
  /** The targets for these values, with each mode's Q for the date after the last. */
  finish(values: Values<Name>): Targets & { readonly nextMatrices: readonly Float64Array[] };
}

export interface Recursion<Name extends string = string> extends Parametric<Name> {
  /** The names of the recursion's `moments`, as in `model.modes[k]`. */
  readonly momentNames: readonly string[];
  /** Why the recursion takes no shrinkage, or no composite likelihood, if it does not. */
  readonly refusesShrinkage?: string;
  readonly refusesComposite?: string;
  prepare(problem: CorrelationProblem): Prepared<Name>;
  /** The coefficients for a simulation, which has no sample to estimate from. */
  assumed(values: Values<Name>, intercepts: readonly Float64Array[]): Coefficients<Name>;
  /**
   * Each mode's Q one period on, given the standardised residuals `e`, a tensor of this shape. `lacking` is the
   * variance that the fills in `e` lack.
   */
  step(
    coefficients: Coefficients<Name>,
    matrices: readonly Float64Array[],
    shape: Shape,
    e: Float64Array,
    lacking?: Float64Array,
  ): Float64Array[];
  /** Each mode's Q as expected `steps` periods on. */
  ahead(coefficients: Coefficients<Name>, matrices: readonly Float64Array[], steps: number): Float64Array[];
  correlationOf(this: void, q: Float64Array): Float64Array;
}
