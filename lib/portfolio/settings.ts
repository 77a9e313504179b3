// The options of a portfolio as a result states them.
import { mean } from '../linalg/vectors';
import type { AssetReader } from '../series/by-asset';
import { isTimeline, type Values } from '../series/timeline';
import type { Group, StatedExposure } from './limits/sums';
import { statedValue, stateLimits } from './limits/table';
import type { Mandate } from './mandate';
import type { RuleOptions } from './options';

/** Null where there was none, or where it was dated. */
export interface PortfolioSettings {
  readonly longOnly: boolean;
  readonly minWeight: number | readonly number[] | null;
  readonly maxWeight: number | readonly number[] | null;
  readonly maxActiveWeight: number | readonly number[] | null;
  /** Those by labels are stated as a list of members for each label, which is empty where the labels are dated. */
  readonly groups: readonly Group[];
  readonly exposures: readonly StatedExposure[];
  readonly netExposure: number | { readonly min?: number; readonly max?: number } | null;
  readonly maxLeverage: number | null;
  readonly maxTurnover: number | null;
  readonly maxHoldings: number | null;
  readonly minPosition: number | null;
  /** Whether one was given. */
  readonly benchmark: boolean;
  readonly holdings: readonly number[] | null;
  readonly riskAversion: number | null;
  readonly holdingPeriod: number | null;
  /** These two and `riskFree` are for a year, in the unit of the returns. */
  readonly maxVolatility: number | null;
  readonly maxTrackingError: number | null;
  readonly riskFree: number;
  readonly budgets: readonly number[] | null;
  /** Where either of these two was given by asset, it is the mean, and `byAsset` names it. */
  readonly costBps: number;
  readonly borrowBps: number;
  readonly byAsset: readonly ('costBps' | 'borrowBps')[];
  /** The options that were given as dated rows. */
  readonly dated: readonly string[];
}

function meanRate(rates: number | Values): number {
  return typeof rates === 'number' ? rates : mean(isTimeline(rates) ? rates.table : rates);
}

/** @internal */
export function statedOptions(
  options: RuleOptions,
  { goal, limits, rates, benchmark }: Mandate,
  holdings: Float64Array | null,
  { assets, dated }: AssetReader,
): PortfolioSettings {
  return {
    ...(stateLimits(limits, options, assets.names) as PortfolioSettings),
    benchmark: benchmark !== null,
    holdings: holdings && Array.from(holdings),
    riskAversion: options.riskAversion ?? null,
    holdingPeriod: options.holdingPeriod ?? null,
    maxVolatility: options.maxVolatility ?? null,
    maxTrackingError: options.maxTrackingError ?? null,
    riskFree: options.riskFree ?? 0,
    budgets: statedValue(goal.budgets ?? null) as number[] | null,
    costBps: meanRate(rates.costBps),
    borrowBps: meanRate(rates.borrowBps),
    byAsset: (['costBps', 'borrowBps'] as const).filter((option) => typeof rates[option] !== 'number'),
    dated: [...dated].filter((option) => option !== 'methods'),
  };
}
