// Searches for a recursion's parameters and a t's, or takes them as given, and finds their statuses and errors.
import type { Warning } from '../../base/errors';
import type { KernelVariant } from '../../linalg/native';
import { warrantsWarning } from '../common/fit-warnings';
import { type Estimate, fromInterleaved, interleaved, type Status } from '../common/parameters';
import { offBoundary } from '../common/persistence';
import { withoutThinning } from './gaps';
import type { CorrelationProblem, GivenCorrelation, Prepared, Recursion, Targets } from './recursion';
import { BlockLikelihood } from './search/block-likelihood';
import { CorrelationLikelihood, type CorrelationValue } from './search/likelihood';
import { type Maximum, searchCorrelation } from './search/search';
import { SearchSpace } from './search/space';
import { correlationStandardErrors } from './search/standard-errors';
import { nuOnBoundary } from './student/student';

export interface RecursionFit extends CorrelationValue, Targets {
  readonly estimate: Estimate;
  readonly warnings: readonly Warning[];
  /** The estimate of ν, for a model with a t. */
  readonly tails?: Estimate;
  /** Each mode's Q for the date after the last. */
  readonly nextMatrices: readonly Float64Array[];
}

interface RecursionOptions {
  readonly student: boolean;
  readonly standardErrors: boolean;
  /** The share of the autocovariance of each mode's P_kt that fills leave, where the likelihood sees fills. */
  readonly keptAutocovariance?: Float64Array;
}

/** The parameters that were found, in the likelihood's form. */
interface Found {
  readonly parameters: Float64Array;
  /** The point at which the likelihood is highest. Only with fills does it differ from `parameters`. */
  readonly maximum: Float64Array;
  readonly converged: boolean;
}

function likelihoodOf(problem: CorrelationProblem, variant: KernelVariant): CorrelationLikelihood {
  return new (BlockLikelihood.suits(problem, variant) ? BlockLikelihood : CorrelationLikelihood)(
    problem,
    variant,
  );
}

function searched(
  problem: CorrelationProblem,
  space: SearchSpace,
  { leadingStarts }: Prepared,
  kept: Float64Array | undefined,
): Found {
  const { likelihood, spreads } = space;
  const foundAt = ({ dynamics, converged }: Maximum): Found => ({
    parameters: space.parametersOf(kept ? withoutThinning(dynamics, kept) : dynamics),
    maximum: space.parametersOf(dynamics),
    converged,
  });
  if (!spreads) return foundAt(searchCorrelation(space, leadingStarts));
  const variant = { recursion: 'dcc', student: likelihood.variant.student } as const;
  const withoutGamma = searchCorrelation(new SearchSpace(likelihoodOf(problem, variant)));
  const start = space.widened(withoutGamma.dynamics);
  const [plain, own] = [
    foundAt({ ...withoutGamma, dynamics: start }),
    foundAt(searchCorrelation(space, leadingStarts, start)),
  ];
  const valueOf = ({ parameters }: Found): number => likelihood.evaluate(parameters).logLikelihood;
  // Undoing the thinning moves both from their maxima, and γ must not end up lowering the likelihood.
  return kept && valueOf(plain) > valueOf(own) ? plain : own;
}

function givenAs(recursion: Recursion, { values, nu }: GivenCorrelation): Found {
  const parameters = Float64Array.of(...interleaved(recursion, values), ...(nu === undefined ? [] : [nu]));
  return { parameters, maximum: parameters, converged: true };
}

export function fitRecursion(
  recursion: Recursion,
  problem: CorrelationProblem,
  { student, standardErrors, keptAutocovariance }: RecursionOptions,
): RecursionFit {
  const { shape, given } = problem;
  const prepared = recursion.prepare(problem);
  const [{ spreads }, variant] = [prepared, { ...prepared.variant, student }];
  // Standard errors take differences of this likelihood's scores, which must then be exact.
  const likelihood = new CorrelationLikelihood(problem, variant);
  const { parameters, maximum, converged } = given
    ? givenAs(recursion, given)
    : searched(
        problem,
        new SearchSpace(likelihoodOf(problem, variant), spreads),
        prepared,
        keptAutocovariance,
      );
  const [count, end] = [likelihood.weightCount, likelihood.weightCount * shape.length];
  const shockOf = (own: Float64Array, k: number): number =>
    own[count * k] + (spreads ? spreads[k] * own[count * k + 2] : 0);
  // Where no shock has weight, or the mode has one label, β has no effect, and all are reported as 0.
  shape.forEach((size, k) => {
    if (size === 1 || shockOf(parameters, k) === 0) parameters.fill(0, count * k, count * (k + 1));
  });
  const isFree = (own: Float64Array): boolean[] =>
    Array.from(own, (value, i) => {
      if (i === end) return !nuOnBoundary(value);
      const k = Math.floor(i / count);
      return value > 0 && offBoundary(shockOf(own, k), own[count * k + 1])[0];
    });
  const statusOf = (from: number, to: number, isSearched = true): Status => {
    if (isSearched && !converged) return 'failed';
    return isFree(maximum).slice(from, to).includes(false) ? 'boundary' : 'converged';
  };
  // An error grows as its mode's weights did.
  const enlarged = (error: number | null, i: number): number | null => {
    const k = Math.floor(i / count);
    return i === end ? error : error && error * (shockOf(parameters, k) / shockOf(maximum, k));
  };
  const errors = standardErrors
    ? correlationStandardErrors(likelihood, maximum, isFree(maximum)).map(enlarged)
    : null;

  const values = fromInterleaved(recursion, parameters.subarray(0, end));
  const finished = prepared.finish(values);
  const settled = likelihoodOf(
    { ...problem, intercepts: finished.intercepts },
    { ...variant, movingIntercepts: false },
  );
  const value = settled.evaluate(parameters);
  return {
    ...finished,
    ...value,
    warnings: warrantsWarning(value.misfit) ? (prepared.misfitWarnings?.(values) ?? []) : [],
    estimate: {
      values,
      statuses: shape.map((size, k) => statusOf(count * k, count * (k + 1), size > 1)),
      standardErrors: errors && errors.slice(0, end),
    },
    ...(student && {
      tails: {
        values: { nu: parameters.slice(end) },
        statuses: [statusOf(end, end + 1)],
        standardErrors: errors && errors.slice(end),
      },
    }),
  };
}
