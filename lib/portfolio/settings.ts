// The options of a portfolio as a result states them.
import { TdccError } from '../base/errors';
import { type Unit, wholeIn } from '../series/unit';
import type { Group, RuleOptions } from './options';

/** Null where there was none. */
export interface PortfolioSettings {
  readonly longOnly: boolean;
  readonly minWeight: number | readonly number[] | null;
  readonly maxWeight: number | readonly number[] | null;
  readonly groups: readonly Group[];
  readonly maxLeverage: number | null;
  readonly maxTurnover: number | null;
  readonly holdings: readonly number[] | null;
  readonly riskAversion: number | null;
  readonly holdingPeriod: number | null;
  readonly budgets: readonly number[] | null;
  readonly costBps: number;
  /** For a year, in the unit of the returns. */
  readonly riskFree: number;
}

/** @internal */
export function statedOptions(options: RuleOptions): PortfolioSettings {
  const list = (values: ArrayLike<number> | undefined): number[] | null =>
    values ? Array.from(values) : null;
  const bound = (given: number | ArrayLike<number> | undefined): number | number[] | null =>
    typeof given === 'number' ? given : list(given);
  return {
    longOnly: options.longOnly ?? false,
    minWeight: bound(options.minWeight),
    maxWeight: bound(options.maxWeight),
    groups: (options.groups ?? []).map(
      ({ entries, ...group }) => ({ ...group, ...(entries && { entries: Array.from(entries) }) }) as Group,
    ),
    maxLeverage: options.maxLeverage ?? null,
    maxTurnover: options.maxTurnover ?? null,
    holdings: list(options.holdings),
    riskAversion: options.riskAversion ?? null,
    holdingPeriod: options.holdingPeriod ?? null,
    budgets: list(options.budgets),
    costBps: options.costBps ?? 0,
    riskFree: options.riskFree ?? 0,
  };
}

/**
 * A yearly risk-free rate, for one period.
 * @internal
 */
export function ratePerPeriod(yearly: number, periodsPerYear: number, unit: Unit): number {
  if (Math.abs(yearly) < wholeIn(unit)) return yearly / periodsPerYear;
  throw new TdccError(
    'INVALID_OPTION',
    `riskFree is ${yearly}, which is ${(100 * yearly) / wholeIn(unit)}% a year. Give it in the unit of the returns (${unit}): ${0.02 * wholeIn(unit)} is 2%.`,
  );
}
