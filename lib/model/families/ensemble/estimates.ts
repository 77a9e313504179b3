import type { Pool, PoolState } from './pool';

export interface EnsembleSummary {
  /** The weight of the `tdcc-s` forecast: 0, ⅛, ½ or 1. The pool has the rest. */
  readonly tdccShare: number;
  /** The minimum-variance portfolio's volatility over its forecast, on the last dates of the sample. At least 1. */
  readonly optimism: number;
  /** How many the pool's factor model has. */
  readonly factors: number;
}

/** A part with no weight is null, here and in the state. */
export interface EnsembleEstimates extends EnsembleSummary {
  /** The number of dates in the check. */
  readonly checkedDates: number;
  readonly pool: Pool | null;
  /** Of the method `tdcc-s`. */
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
