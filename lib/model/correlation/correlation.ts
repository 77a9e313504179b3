// Step 2 as a whole: each mode's intercept, and then the recursion around it.
import { TdccError, type Warning } from '../../base/errors';
import { firstDependentRow } from '../../linalg/factors';
import { addToDiagonal, symmetrize, transpose } from '../../linalg/matrices';
import type { TensorSample } from '../../linalg/native';
import { filled } from '../../linalg/vectors';
import { entryCount, type Shape } from '../../series/shape';
import { checkCount, type Values } from '../common/parameters';
import { checkInvertible } from '../common/sample-checks';
import type { Likelihood } from '../common/settings';
import { shrink, type Shrinkage, type Shrunk, withDiagonalOf } from '../common/shrinkage';
import { weightedMoment, withTensorSample } from '../common/tensor-sample';
import type { View } from '../common/view';
import { type GappyResiduals, keptAutocovariance, lackingOnDiagonal, searchedResiduals } from './gaps';
import type { Recursion, RecursionFit } from './recursion';

// Above this many entries `auto` takes the composite likelihood.
const LARGEST_FULL = 50;

/** Parameters to use in place of a search. An intercept that is absent is estimated. */
export interface GivenCorrelation {
  readonly values: Values;
  readonly intercepts: readonly (Float64Array | undefined)[];
}

export interface CorrelationOptions {
  /** The method's name, for messages. */
  readonly method: string;
  readonly shrinkage: Shrinkage;
  readonly likelihood: Likelihood | 'auto';
  readonly standardErrors: boolean;
  readonly given?: GivenCorrelation;
  /** Where the sample has gaps. The standardised residuals are then its `filled`. */
  readonly gaps?: GappyResiduals;
}

export interface CorrelationFit extends RecursionFit {
  readonly intercepts: readonly Float64Array[];
  readonly likelihood: Likelihood;
  readonly warnings: readonly Warning[];
}

function likelihoodFor(shape: Shape, asked: Likelihood | 'auto'): Likelihood {
  if (shape.length > 1 || shape[0] === 1) return 'full';
  if (asked !== 'auto') return asked;
  return shape[0] > LARGEST_FULL ? 'composite' : 'full';
}

/** A user's C_k, as a copy that is exactly symmetric. */
export function checkIntercept(matrix: Float64Array, size: number, name: string): Float64Array {
  checkCount(matrix.length, size * size, name);
  const mirrored = transpose(matrix);
  const symmetric = matrix.every((value, i) => Math.abs(value - mirrored[i]) <= 1e-9 * Math.abs(matrix[0]));
  if (symmetric && firstDependentRow(matrix) < 0) return symmetrize(mirrored);
  throw new TdccError('INVALID_OPTION', `${name} must be a symmetric, positive definite matrix.`);
}

/** `standardized` is dates × entries, in the view's order. */
export function fitCorrelation(
  recursion: Recursion,
  standardized: Float64Array,
  { shape, modes }: View,
  { method, shrinkage, given, gaps, ...options }: CorrelationOptions,
): CorrelationFit {
  const length = standardized.length / entryCount(shape);
  return withTensorSample(standardized, shape, (sample) => {
    const sumOfShocks = (mode: number, weights: Float64Array): Float64Array => {
      const moment = weightedMoment(sample, shape, mode, weights);
      return gaps ? addToDiagonal(moment, lackingOnDiagonal(gaps.lacking, shape, mode, weights)) : moment;
    };
    const shrunk = modes.map(({ name, labels }, mode): Shrunk => {
      const fixed = given?.intercepts[mode];
      if (fixed) return { matrix: fixed, warnings: [] };
      const subject = shape.length > 1 ? `the intercept of mode ${name}` : 'the intercept';
      const moment = sumOfShocks(mode, filled(length, 1 / length));
      const { matrix, warnings } = shrink(moment, shrinkage, { values: standardized, shape, mode, subject });
      checkInvertible(matrix, labels, standardized.length / labels.length, subject, method);
      return { matrix: withDiagonalOf(moment, matrix), warnings };
    });
    const intercepts = shrunk.map(({ matrix }) => matrix);
    const likelihood = likelihoodFor(shape, options.likelihood);
    const kept = gaps && likelihood === 'full' ? keptAutocovariance(gaps, shape) : undefined;
    const fitOn = (searched: TensorSample): RecursionFit =>
      recursion.fit(
        { sample: searched, shape, length, intercepts, likelihood, sumOfShocks, keptAutocovariance: kept },
        { standardErrors: options.standardErrors, given: given?.values },
      );
    const fit = gaps ? withTensorSample(searchedResiduals(gaps, likelihood), shape, fitOn) : fitOn(sample);
    if (!Number.isFinite(fit.logLikelihood)) {
      throw new TdccError(
        'SINGULAR_MATRIX',
        `For ${method}, a correlation matrix is singular on some date. Look for extreme returns and nearly collinear entries.`,
      );
    }
    return { ...fit, intercepts, likelihood, warnings: shrunk.flatMap(({ warnings }) => warnings) };
  });
}
