// What the first of a backtest's results is compared with, and how the methods rank.
import type { Backtest } from '../../backtest/backtest';
import { followsRule } from '../../backtest/portfolios';
import type { MethodResult } from '../../backtest/result';
import { RULE_KINDS } from '../../portfolio/rules/table';

/** Whether the rule weighed the risk of its weights less the benchmark's. */
export function tracksBenchmark({ rule, results, maxVolatility }: Backtest): boolean {
  const hasWeights = results[0].predictedTrackingError !== undefined;
  return hasWeights && RULE_KINDS[rule].isRelative?.({ maxVolatility: maxVolatility ?? undefined }) === true;
}

/** The figure that the rule aims at, signed so that less is better. Null where a result has no such figure. */
export function lossOf(
  { sharpeRatio, standardDeviation, active }: MethodResult,
  backtest: Backtest,
): number | null {
  if (!RULE_KINDS[backtest.rule].usesMean)
    return active && tracksBenchmark(backtest) ? active.trackingError : standardDeviation;
  const ratio = active ? active.informationRatio : sharpeRatio;
  return ratio === null ? null : -ratio;
}

export function aimOf(backtest: Backtest): string {
  if (RULE_KINDS[backtest.rule].usesMean)
    return `highest ${backtest.benchmark ? 'information' : 'Sharpe'} ratio`;
  return `lowest ${tracksBenchmark(backtest) ? 'tracking error' : 'volatility'}`;
}

/** The methods that survived, from the best by the rule's own aim. */
export function ranked(backtest: Backtest): MethodResult[] {
  const loss = (result: MethodResult): number => lossOf(result, backtest) ?? Number.MAX_VALUE;
  return backtest.results
    .filter((result) => followsRule(result) && result.ruinedOn === null)
    .sort((a, b) => loss(a) - loss(b));
}

/** The first portfolio's yardstick, where there is no benchmark: equal weights, or else the next in the list. */
export function rivalOf({ results: [lead, ...others] }: Backtest): MethodResult | undefined {
  const solvent = others.filter(
    ({ ruinedOn, method }) => ruinedOn === null && !(lead.policy === 'equal' && method === lead.method),
  );
  return lead.ruinedOn === null
    ? (solvent.find(({ policy }) => policy === 'equal') ?? solvent.at(0))
    : undefined;
}
