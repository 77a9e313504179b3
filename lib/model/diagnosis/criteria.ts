// AIC and BIC, which need a maximised likelihood of the whole sample and a count of its parameters.
import { sum, sumOfMagnitudes } from '../../linalg/vectors';
import { columnMoments } from '../../series/moments';
import { logDensityOf } from '../../statistics/distributions';
import { coefficientCount } from '../mean/tar';
import { parseMethod } from '../methods';
import type { Model } from '../model';
import type { Paths } from './paths';

/** A model's information criteria. Each is null where it is not defined, and a diagnosis's `notes` then say why. */
export interface Criteria {
  /** k: the number of parameters, including the mean's and the correlations in each intercept. */
  readonly parameterCount: number | null;
  /** Akaike's criterion, −2 log L + 2 k. Lower is better. */
  readonly aic: number | null;
  /** The Bayesian criterion, −2 log L + k log T, for T periods. Lower is better. */
  readonly bic: number | null;
}

// The fit and the paths sum the same terms of step 1's likelihood in another order.
const SAME_SAMPLE = 1e-9;

/**
 * The criteria, or why there are none.
 * @internal
 */
export function criteriaOf(model: Model, { volatilities, standardizedResiduals }: Paths): Criteria | string {
  const { method, shape, names, mean, likelihood, logLikelihood } = model;
  const ofMethod = parseMethod(method, shape).parameterCount;
  if (ofMethod === undefined)
    return `${method} shrinks or averages its estimates, so its parameters cannot be counted`;
  if (likelihood === 'composite') return 'the composite likelihood is not that of the returns';
  const { counts } = columnMoments(standardizedResiduals, names.length);
  if (counts.some((count) => count !== counts[0])) return 'with missing returns the likelihood is not exact';
  const terms = standardizedResiduals.map(
    (e, at) => logDensityOf(e * e, 2 * Math.log(volatilities[at]), 1) || 0,
  );
  if (!(Math.abs(sum(terms) - logLikelihood.volatility) < SAME_SAMPLE * sumOfMagnitudes(terms)))
    return 'this series is not the sample that the model was fitted to';
  const ofMean = { zero: 0, constant: names.length, tar: names.length + coefficientCount(shape) }[mean.kind];
  const parameterCount = ofMethod + ofMean;
  return {
    parameterCount,
    aic: -2 * logLikelihood.total + 2 * parameterCount,
    bic: -2 * logLikelihood.total + parameterCount * Math.log(counts[0]),
  };
}
