// How each mode's N_k × N_k matrix Q moves from date to date, and gives the mode's correlation R. A recursion's
// parameters are α, β and any further weight, with a value for each mode.
import type { Warning } from '../../base/errors';
import type { KernelVariant } from '../../linalg/native';
import type { Shape } from '../../series/shape';
import type { Parametric, Values } from '../common/parameters';
import type { Likelihood } from '../common/settings';
import type { Shocks } from './shocks';

/** Under each name, a matrix for each mode. */
export type ModeMoments<Matrix = Float64Array> = Readonly<Record<string, readonly Matrix[]>>;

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
  /** For a t. */
  readonly nu?: number;
}

/** What is fixed before the search. */
export interface CorrelationProblem {
  readonly shape: Shape;
  /** The number of dates. */
  readonly length: number;
  readonly likelihood: Likelihood;
  /** As they were given, or else the mean of P, shrunk if the method says so. */
  readonly intercepts: readonly Float64Array[];
  /** With any gaps filled. */
  readonly shocks: Shocks;
  /** What the likelihood sees. Without gaps it is `shocks`. */
  readonly searched: Shocks;
  readonly given?: GivenCorrelation;
}

/** A recursion, set up for one problem. */
export interface Prepared<Name extends string = string> {
  readonly variant: KernelVariant;
  /** Where there is a third weight γ: each mode's δ, with which the persistence is α + β + δ γ. */
  readonly spreads?: Float64Array;
  /** Its own kinds of maximum under a misfit: starts as (α, β) for one mode, with any γ taking the place of α. */
  readonly leadingStarts?: readonly (readonly [number, number])[];
  /** What these values should come with, where the model misfits. */
  misfitWarnings?(values: Values<Name>): Warning[];
  /** With each Q for the date after the last. */
  finish(values: Values<Name>): Targets & { readonly nextMatrices: readonly Float64Array[] };
}

export interface Recursion<Name extends string = string> extends Parametric<Name> {
  /** The names of its `moments`, as in `model.modes[k]`. */
  readonly momentNames: readonly string[];
  /** Where it cannot be fitted so: why. */
  readonly refusesShrinkage?: string;
  readonly refusesComposite?: string;
  prepare(problem: CorrelationProblem): Prepared<Name>;
  /** The coefficients for a simulation, which has no sample to estimate from. */
  assumed(values: Values<Name>, intercepts: readonly Float64Array[]): Coefficients<Name>;
  /** Each Q one date on, given that date's standardised residuals `e`, a tensor of this shape. `lacking` is the variance that its fills lack. */
  step(
    coefficients: Coefficients<Name>,
    matrices: readonly Float64Array[],
    shape: Shape,
    e: Float64Array,
    lacking?: Float64Array,
  ): Float64Array[];
  /** Each Q as expected `steps` dates on. */
  ahead(coefficients: Coefficients<Name>, matrices: readonly Float64Array[], steps: number): Float64Array[];
  correlationOf(this: void, q: Float64Array): Float64Array;
}
