import type { CovarianceForm } from './covariance';

/** The split of a portfolio's variance w'Σw under a factor model. The two shares sum to 1. */
export interface RiskShares {
  /** The share of the variance, from 0 to 1, that comes from the common factors. */
  readonly commonShare: number;
  /** The share of the variance, from 0 to 1, that comes from the assets' specific returns. */
  readonly specificShare: number;
}

/** Splits the `variance` w'Σw. Returns null for a covariance that is no factor model, and where nothing is held. */
export function riskShares(
  { specific }: CovarianceForm,
  weights: Float64Array,
  variance: number,
): RiskShares | null {
  if (specific === null || !(variance > 0)) return null;
  let own = 0;
  for (let i = 0; i < weights.length; i++) own += specific[i] * weights[i] * weights[i];
  const specificShare = Math.min(1, own / variance);
  return { commonShare: 1 - specificShare, specificShare };
}
