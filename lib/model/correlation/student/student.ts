// One multivariate t over all assets, scaled so that Σ is its covariance. It changes step 2's likelihood alone.
import { numberWhere } from '../../../base/options';
import { logDensityOf } from '../../../statistics/distributions';
import { digamma } from '../../../statistics/special-functions';
import type { Named, Parameter, Status } from '../../common/parameters';

/** The fitted tails of a model with `+t`: one multivariate Student's t over all assets. */
export interface TailsSummary {
  /** The degrees of freedom, from 2.1 to 100. */
  readonly nu: number;
  /** How the search for ν ended. */
  readonly status: Status;
  /** The robust standard error of ν, with `standardErrors: true`. It is null on a bound. */
  readonly standardErrors?: { readonly nu: number | null };
  /** The estimate of ν over its standard error. */
  readonly tStatistics?: { readonly nu: number | null };
}

const [LEAST_NU, MOST_NU] = [2.1, 100];

export const NU: Parameter = {
  name: 'nu',
  symbol: 'ν',
  range: numberWhere(`a number from ${LEAST_NU} to ${MOST_NU}`, (nu) => nu >= LEAST_NU && nu <= MOST_NU),
  typical: 8,
};

export const STUDENT: Named = { parameters: [NU] };

export function nuOnBoundary(nu: number): boolean {
  return nu === LEAST_NU || nu === MOST_NU;
}

/** The search is on log(ν − 2). */
export const TAIL_COORDINATE = {
  lower: Math.log(LEAST_NU - 2),
  upper: Math.log(MOST_NU - 2),
  of: (nu: number): number => Math.log(nu - 2),
  nuAt(coordinate: number): number {
    if (coordinate <= this.lower) return LEAST_NU;
    return coordinate >= this.upper ? MOST_NU : 2 + Math.exp(coordinate);
  },
};

/** What the kernels leave out for each period: the t's log-density at 0 less the normal's, and its derivative in ν. */
export function studentConstant(nu: number, entries: number): { value: number; slope: number } {
  return {
    value: logDensityOf(0, 0, entries, nu) - logDensityOf(0, 0, entries),
    slope: (digamma((nu + entries) / 2) - digamma(nu / 2) - entries / (nu - 2)) / 2,
  };
}

/** The derivative in ν of one period's log-density, given its e'R⁻¹e. */
export function studentScore(nu: number, entries: number, quadratic: number): number {
  const weighted = ((nu + entries) * quadratic) / (nu - 2 + quadratic);
  return studentConstant(nu, entries).slope + (weighted / (nu - 2) - Math.log1p(quadratic / (nu - 2))) / 2;
}
