// Checks a user's or a vendor's factor model.
import { expected, TdccError } from '../base/errors';
import { checkLimit, LIMITS } from '../base/limits';
import { Exposures } from '../linalg/exposures';
import { semidefiniteRoot } from '../linalg/factors';
import { filled } from '../linalg/vectors';
import { dimensionsOf, flatten } from '../series/flatten';
import { entryCount, formatShape, sameShape } from '../series/shape';
import type { Covariance } from './covariance';
import { FactorCovariance } from './factor';
import { checkVariance, makeSymmetric, squareMatrix } from './from-matrix';

/** A factor model to copy, Σ = B F B' + diag(d). Each matrix is a list of rows, or all its values row after row. */
export interface FactorModelInput {
  /** B: a row of K exposures for each of the N assets. */
  readonly exposures: ArrayLike<number> | readonly ArrayLike<number>[];
  /** F: the covariance of the factors, K × K. It may be singular, as where industries add up to a country. */
  readonly covariance: ArrayLike<number> | readonly ArrayLike<number>[];
  /** d: each asset's specific variance, and not its volatility. Each is above 0. */
  readonly specific: ArrayLike<number>;
}

// The least specific share of an asset's variance. With less, a solve has no correct digits left.
const LEAST_SPECIFIC_SHARE = 1e-12;
const REMEDY = { remedy: 'Correct it, or leave that asset or factor out.' };

function specificFrom(given: unknown): Float64Array {
  const dimensions = dimensionsOf(given, 'specific');
  if (dimensions.length !== 1 || dimensions[0] === 0) {
    throw new TdccError(
      'SHAPE_MISMATCH',
      `specific has ${formatShape(dimensions)} values. Give a list with one variance for each asset.`,
    );
  }
  checkLimit(dimensions[0], LIMITS.entries, 'assets', 'The factor model', 'Use fewer assets.');
  const specific = flatten(given, dimensions, 'specific', (i) => `specific[${i}]`, REMEDY);
  specific.forEach((variance, i) => checkVariance(variance, `specific[${i}]`));
  return specific;
}

function exposuresFrom(given: unknown, assets: number, factors: number): Exposures {
  const dimensions = dimensionsOf(given, 'exposures');
  if (!sameShape(dimensions, [assets, factors]) && !sameShape(dimensions, [assets * factors])) {
    throw new TdccError(
      'SHAPE_MISMATCH',
      `exposures has ${formatShape(dimensions)} values, but specific has ${assets} and covariance is ${factors}×${factors}. Give ${assets} rows of ${factors}: a row for each asset.`,
    );
  }
  checkLimit(entryCount(dimensions), LIMITS.values, 'values', 'exposures', 'Use fewer assets or factors.');
  const place = (at: number): string => `exposures[${Math.floor(at / factors)}][${at % factors}]`;
  return new Exposures(flatten(given, dimensions, 'exposures', place, REMEDY), factors);
}

/** Copies a factor model, for the portfolio rules. It makes no N × N matrix, and adds no allowance to a portfolio's risk. */
export function factorCovariance(model: FactorModelInput): Covariance {
  if (typeof model !== 'object' || (model as unknown) === null)
    throw expected('{ exposures, covariance, specific }', 'the factor model', model, 'INVALID_INPUT');
  const specific = specificFrom(model.specific);
  const { values, size: factors } = squareMatrix(model.covariance, 'covariance');
  const exposures = exposuresFrom(model.exposures, specific.length, factors);
  for (let j = 0; j < factors; j++) {
    // A factor with no variance is harmless.
    if (values[j * factors + j] !== 0) checkVariance(values[j * factors + j], `covariance[${j}][${j}]`);
  }
  const root = semidefiniteRoot(makeSymmetric(values, 'covariance'));
  if (root === null) {
    throw new TdccError(
      'SINGULAR_MATRIX',
      'The covariance of the factors gives some mix of them a negative variance. That comes from too few digits, or from correlations estimated pair by pair. Give more digits, or shrink it.',
    );
  }
  const form = new FactorCovariance(exposures, filled(specific.length, 1), root, specific);
  form.diagonal().forEach((variance, i) => {
    if (specific[i] >= LEAST_SPECIFIC_SHARE * variance) return;
    throw new TdccError(
      'SINGULAR_MATRIX',
      `specific[${i}] is ${specific[i]}, which is next to nothing beside that asset's variance of ${variance}. Raise it, or check that both are in one unit.`,
    );
  });
  return form;
}
