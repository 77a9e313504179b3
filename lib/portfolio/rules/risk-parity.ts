// Weights with given shares b of the variance. They are the minimum of ½ y'Σy − Σ b log y, scaled to sum to 1, since
// y (Σy) = b there. Newton's method finds it, with only products by Σ.
import { TdccError } from '../../base/errors';
import type { CovarianceForm } from '../../covariance/covariance';
import { subsetOf } from '../../covariance/subset';
import { zeros } from '../../linalg/allocate';
import {
  combine,
  dot,
  filled,
  indicesWhere,
  largestMagnitude,
  over,
  scaled,
  squareRoots,
  sum,
  times,
} from '../../linalg/vectors';
import { checkAbort } from '../../parallel/job';
import { pickColumns, spreadColumns } from '../../series/shape';
import { LIMIT_KINDS } from '../limits/table';
import type { Problem, Solved } from '../problem';
import type { RuleKind } from './rule';

// Both limit the error of each share, relative to its budget. Rounding may stop the search between the two.
const TOLERANCE = 1e-12;
const PROMISED = 1e-8;
const MOST_STEPS = 200;
// In one step, a weight falls at most this share of the way to zero.
const LONGEST_FALL = 0.9;

/** Conjugate gradients for (Y Σ Y + B) x = right. Where correlations are positive, its condition number is near 2. */
function newtonStep(
  product: (x: Float64Array) => Float64Array,
  diagonal: Float64Array,
  right: Float64Array,
  reduction: number,
): Float64Array {
  let [step, direction, residual] = [zeros(right.length), zeros(right.length), right];
  const enough = reduction ** 2 * dot(right, over(right, diagonal));
  for (let count = 0, previous = Infinity; count < 20 + 4 * right.length; count++) {
    const preconditioned = over(residual, diagonal);
    const norm = dot(residual, preconditioned);
    if (!(norm > enough)) break;
    direction = combine(1, preconditioned, norm / previous, direction);
    previous = norm;
    const image = product(direction);
    const length = norm / dot(direction, image);
    step = combine(1, step, length, direction);
    residual = combine(1, residual, -length, image);
  }
  return step;
}

/** The risk-parity weights, where every budget is above 0. */
function withPositiveBudgets(covariance: CovarianceForm, budgets: Float64Array): Float64Array {
  const variances = covariance.diagonal();
  const guess = squareRoots(over(budgets, variances));
  let y = scaled(guess, Math.sqrt(sum(budgets) / dot(guess, covariance.apply(guess))));
  for (let count = 0, before = Infinity; count < MOST_STEPS; count++) {
    checkAbort();
    const now = y;
    const risk = (x: Float64Array): Float64Array => times(now, covariance.apply(times(now, x)));
    const shares = times(y, covariance.apply(y));
    const lacking = combine(1, budgets, -1, shares);
    const error = largestMagnitude(over(lacking, budgets));
    if (error < TOLERANCE || (error < PROMISED && error > before / 2)) return scaled(y, 1 / sum(y));
    before = error;

    // The step is a relative change in each weight.
    const step = newtonStep(
      (x) => combine(1, risk(x), 1, times(budgets, x)),
      combine(1, times(times(y, y), variances), 1, budgets),
      lacking,
      Math.min(0.01, error),
    );
    const [slope, curvature] = [dot(step, shares), dot(step, risk(step))];
    const rise = (length: number): number =>
      length * slope +
      (length * length * curvature) / 2 -
      dot(
        budgets,
        step.map((x) => Math.log1p(length * x)),
      );
    let length = step.reduce((most, x) => (x < 0 ? Math.min(most, -LONGEST_FALL / x) : most), 1);
    // A small step is safe, and its gain may be less than the rounding of the value.
    while (length * largestMagnitude(step) > 0.1 && rise(length) >= 0) length /= 2;
    y = y.map((value, i) => value * (1 + length * step[i]));
  }
  throw new TdccError(
    'NO_CONVERGENCE',
    'The risk-parity weights were not found, because the covariance is nearly singular. Use a method with shrinkage (-nls).',
  );
}

/** The risk-parity weights. An asset whose budget is 0 gets no weight. */
function parityWeights(covariance: CovarianceForm, budgets: Float64Array): Float64Array {
  const assets = indicesWhere(budgets.length, (i) => budgets[i] > 0);
  if (assets.length === 0)
    throw new TdccError(
      'NOTHING_TRADABLE',
      'No asset that has a budget can be traded. Give another asset a share in budgets.',
    );
  const shares = scaled(pickColumns(budgets, assets, budgets.length), 1 / largestMagnitude(budgets));
  return spreadColumns(withPositiveBudgets(subsetOf(covariance, assets), shares), assets, budgets.length);
}

/** The weights that are not frozen share what the others leave. */
function byParity({ covariance, constraints, budgets }: Problem): Solved {
  const pinned = constraints.find(({ isFrozen }) => isFrozen)?.lower;
  const shares = (budgets ?? filled(covariance.size, 1)).map((share, i) =>
    Number.isFinite(pinned?.[i]) ? 0 : share,
  );
  const frozen = pinned?.map((weight) => (Number.isFinite(weight) ? weight : 0));
  if (frozen && sum(frozen) > 1)
    throw new TdccError(
      'INFEASIBLE_BOUNDS',
      'The holdings that cannot be traded sum to more than 1, which leaves no long-only weights. Use another rule.',
    );
  const free = parityWeights(covariance, shares);
  const weights = frozen ? combine(1 - sum(frozen), free, 1, frozen) : free;
  return { status: 'solved', weights, loss: 0, warnings: [], binding: () => [] };
}

export const riskParity: RuleKind = {
  options: ['budgets'],
  usesMean: false,
  faultIn(options) {
    const limit = LIMIT_KINDS.find(([option]) => option !== 'longOnly' && options[option] !== undefined)?.[0];
    return (
      limit &&
      `risk-parity takes no limits, since its budgets fix every weight. Leave out ${limit}, or use another rule.`
    );
  },
  apply: byParity,
  words: { aim: 'to spread the risk', gain: '' },
};
