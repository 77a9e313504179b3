import type { Pool, PoolState } from './pool';

/** What the fit of the method `ensemble` found. */
export interface EnsembleSummary {
  /** The weight of the `tdcc-s` forecast: 0, ⅛, ½ or 1. The pool has the rest. */
  readonly tdccShare: number;
  /**
   * The bias ratio: the minimum-variance portfolio's realised over its predicted volatility, in the sample's last
   * periods. It is at least 1.
   */
  readonly optimism: number;
  /** The number of factors in the pool's factor model. */
  readonly factors: number;
}

/** What the ensemble's fit fixes. A part with no weight is null, here and in the state. */
export interface EnsembleEstimates extends EnsembleSummary {
  /** The number of periods in the check. */
  readonly checkedDates: number;
  readonly pool: Pool | null;
  /** The parameters of the method `tdcc-s`. */
  readonly tdcc: unknown;
}

export interface EnsembleState {
  readonly pool: PoolState | null;
  readonly tdcc: unknown;
}

/** A part that has weight, and is therefore there. */
export function present<T>(part: T | null): T {
  if (part === null) throw new Error('A part of the ensemble that has weight is missing.');
  return part;
}
