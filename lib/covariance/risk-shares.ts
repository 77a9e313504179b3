import type { CovarianceForm } from './covariance';

/** Only a factor model has these. They are shares of w'Σw, and sum to 1. */
export interface RiskShares {
  /** The share that comes from the common factors. */
  readonly commonShare: number;
  /** The share that comes from each asset's own returns. */
  readonly specificShare: number;
}

/** `variance` is w'Σw. Null for other forms, and where nothing is held. */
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
