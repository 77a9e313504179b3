// Step 1 as a whole: each entry's parameters, and the returns standardised by them.
import { sum } from '../algebra';
import { unfilledTable } from '../allocate';
import { native } from '../native';
import { firstVariances } from './dcc-dynamics';
import { garchStatus, searchGarch } from './garch-search';
import type { GarchParameters } from './model-data';
import type { Status } from './persistence';

export interface GarchFit {
  parameters: GarchParameters;
  statuses: Status[];
  /** e = x / √h */
  standardized: Float64Array;
  nextVariances: Float64Array;
  logLikelihood: number;
}

export function filterGarch(
  residuals: Float64Array,
  meanSquares: Float64Array,
  parameters: GarchParameters,
): GarchFit {
  const { omega, a, b } = parameters;
  const nextVariances = firstVariances(parameters, meanSquares);
  const standardized = unfilledTable(residuals.length);
  const logLikelihoods = new Float64Array(meanSquares.length);
  native().garchFilter(residuals, omega, a, b, nextVariances, standardized, logLikelihoods);
  const statuses = Array.from(meanSquares, (square, i) => garchStatus(omega[i] / square, a[i], b[i]));
  return { parameters, statuses, standardized, nextVariances, logLikelihood: sum(logLikelihoods) };
}

export function fitGarch(residuals: Float64Array, meanSquares: Float64Array): GarchFit {
  const sample = native().createGarchSample(residuals, meanSquares);
  let estimates;
  try {
    estimates = searchGarch(sample, meanSquares.length);
  } finally {
    native().releaseGarchSample(sample);
  }
  const parameters = {
    omega: Float64Array.from(estimates, ({ omega }, i) => omega * meanSquares[i]),
    a: Float64Array.from(estimates, ({ a }) => a),
    b: Float64Array.from(estimates, ({ b }) => b),
  };
  return {
    ...filterGarch(residuals, meanSquares, parameters),
    statuses: estimates.map(({ status }) => status),
  };
}
