// Step 2 as a whole: each mode's intercept, and then the recursion around it.
import { TdccError } from '../../base/errors';
import { firstDependentRow } from '../../linalg/factors';
import { symmetrize, transpose } from '../../linalg/matrices';
import { entryCount, type Shape } from '../../series/shape';
import { checkCount } from '../common/parameters';
import { checkInvertible } from '../common/sample-checks';
import type { Likelihood } from '../common/settings';
import { shrink, type Shrinkage, type Shrunk, withDiagonalOf } from '../common/shrinkage';
import { withTensorSamples } from '../common/tensor-sample';
import type { View } from '../common/view';
import { fitRecursion, type RecursionFit } from './estimate';
import { type GappyResiduals, keptAutocovariance, searchedResiduals } from './gaps';
import type { GivenCorrelation, Recursion } from './recursion';
import { Shocks } from './shocks';

// Above this many assets `auto` takes the composite likelihood.
const LARGEST_FULL = 50;

interface CorrelationOptions {
  /** The method's name, for messages. */
  readonly method: string;
  readonly shrinkage: Shrinkage;
  readonly likelihood: Likelihood | 'auto';
  readonly student: boolean;
  readonly standardErrors: boolean;
  readonly given?: GivenCorrelation;
  /** The gaps and fills of a sample that has gaps. The standardised residuals are then `gaps.filled`. */
  readonly gaps?: GappyResiduals;
}

interface CorrelationFit extends RecursionFit {
  readonly likelihood: Likelihood;
}

function likelihoodFor(recursion: Recursion, shape: Shape, asked: Likelihood | 'auto'): Likelihood {
  if (shape.length > 1 || shape[0] === 1 || recursion.refusesComposite) return 'full';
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

/** Fits step 2. `standardized` is periods × assets, in the view's order. */
export function fitCorrelation(
  recursion: Recursion,
  standardized: Float64Array,
  { shape, modes }: View,
  { method, shrinkage, given, gaps, ...options }: CorrelationOptions,
): CorrelationFit {
  const length = standardized.length / entryCount(shape);
  return withTensorSamples(shape, (hold) => {
    const shocks = new Shocks(standardized, gaps?.lacking, shape, hold);
    const shrunk = modes.map(({ name, labels }, mode): Shrunk => {
      const fixed = given?.intercepts[mode];
      if (fixed) return { matrix: fixed, warnings: [] };
      const subject = shape.length > 1 ? `the intercept of mode ${name}` : 'the intercept';
      const moment = shocks.mean(mode);
      const { matrix, warnings } = shrink(moment, shrinkage, { values: standardized, shape, mode, subject });
      checkInvertible(matrix, labels, standardized.length / labels.length, subject, method);
      return { matrix: withDiagonalOf(moment, matrix), warnings };
    });
    const intercepts = shrunk.map(({ matrix }) => matrix);
    const likelihood = likelihoodFor(recursion, shape, options.likelihood);
    const searched = gaps ? shocks.like(searchedResiduals(gaps, likelihood)) : shocks;
    const kept = gaps && likelihood === 'full' ? keptAutocovariance(gaps, shape) : undefined;
    const fit = fitRecursion(
      recursion,
      { shape, length, likelihood, intercepts, shocks, searched, given },
      { ...options, keptAutocovariance: kept },
    );
    if (!Number.isFinite(fit.logLikelihood)) {
      throw new TdccError(
        'SINGULAR_MATRIX',
        `For ${method}, a correlation matrix is singular on some date. Look for extreme returns and nearly collinear assets.`,
      );
    }
    return { ...fit, likelihood, warnings: [...shrunk, fit].flatMap(({ warnings }) => warnings) };
  });
}
