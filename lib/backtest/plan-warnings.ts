// What can be said of a backtest before it runs.
import { listOf, type Warning } from '../base/errors';
import type { Mandate } from '../portfolio/mandate';
import type { TensorSeries } from '../series/tensor-series';
import { type ParsedOptions, TRADING_DAYS } from './options';
import type { Contender } from './portfolios';

export function seriesWarnings(series: TensorSeries, { unit, periodsPerYear }: ParsedOptions): Warning[] {
  const warnings = series.warnings.filter(({ code }) => unit === undefined || code !== 'UNIT_GUESSED');
  if (periodsPerYear !== undefined || series.dates !== undefined) return warnings;
  const message = `The series has no dates, so ${TRADING_DAYS} periods a year are assumed. Set periodsPerYear (--periods-per-year).`;
  return [...warnings, { code: 'PERIODS_ASSUMED', message }];
}

export function unusedLimitWarnings(contenders: readonly Contender[], { limits }: Mandate): Warning[] {
  const has = (...kinds: string[]): boolean => contenders.some(({ policy }) => kinds.includes(policy));
  // A net exposure also makes cash earn, and groups are also summed by.
  const unused = Object.keys(limits).filter((option) => option !== 'netExposure' && option !== 'groups');
  if (has('rule') || !has('strategy', 'dated') || unused.length === 0) return [];
  const message = `${listOf(unused)} changed no weight, since limits apply only to a method's rule. A strategy can pass them to the rule that it calls.`;
  return [{ code: 'OPTION_UNUSED', message }];
}
