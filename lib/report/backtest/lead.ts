// What the first of a backtest's results is compared with, and how the methods rank.
import type { Backtest } from '../../backtest/backtest';
import type { MethodResult } from '../../backtest/result';
import { usesMean } from '../../portfolio/goal';
import { followsRule } from './tables';

/** The figure that the rule aims at, signed so that less is better. Null where a result has no such figure. */
export function lossOf(
  { sharpeRatio, standardDeviation, active }: MethodResult,
  backtest: Backtest,
): number | null {
  if (!usesMean(backtest.rule))
    return active && backtest.rule === 'min-variance' ? active.trackingError : standardDeviation;
  const ratio = active ? active.informationRatio : sharpeRatio;
  return ratio === null ? null : -ratio;
}

export function aimOf({ rule, benchmark }: Backtest): string {
  if (usesMean(rule)) return `highest ${benchmark ? 'information' : 'Sharpe'} ratio`;
  return `lowest ${benchmark && rule === 'min-variance' ? 'tracking error' : 'volatility'}`;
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
