// Which of a backtest's results the page is about, and which it compares that with.
import type { Backtest } from '../backtest/backtest';
import type { MethodResult } from '../backtest/track';
import { EQUAL } from '../model/methods';
import { followsRule, isFixed } from './backtest-tables';

export function seeksReturn({ rule }: Backtest): boolean {
  return rule !== 'min-variance' && rule !== 'risk-parity';
}

/** The methods that survived, from the best by the rule's own aim. */
export function ranked(backtest: Backtest): MethodResult[] {
  const loss = ({ informationRatio, standardDeviation }: MethodResult): number =>
    seeksReturn(backtest) ? -(informationRatio ?? -Number.MAX_VALUE) : standardDeviation;
  return backtest.results
    .filter((result) => followsRule(result) && result.ruinedOn === null)
    .sort((a, b) => loss(a) - loss(b));
}

/** The one that the page is about: the user's own weights, or else the best method. */
export function leadOf(backtest: Backtest): MethodResult {
  const { results } = backtest;
  return results.find(isFixed) ?? ranked(backtest).at(0) ?? results.find(followsRule) ?? results[0];
}

/** The lead's yardstick: equal weights, or else the best of the other methods, or else other fixed weights. */
export function rivalOf(backtest: Backtest, lead: MethodResult): MethodResult | undefined {
  const solvent = backtest.results.filter(({ ruinedOn }) => ruinedOn === null);
  const equal = solvent.filter(({ method }) => method === EQUAL);
  if (lead.method === EQUAL || lead.ruinedOn !== null) return undefined;
  return [...equal, ...ranked(backtest), ...solvent.filter(isFixed)].find((result) => result !== lead);
}
