// What a backtest did, as the first paragraph of its page.
import type { Backtest } from '../backtest/backtest';
import { counted } from '../base/errors';
import { sum } from '../linalg/vectors';
import { rowOf } from '../series/shape';
import { followsRule, isFixed } from './backtest-tables';
import { FULLY_INVESTED, inProse, periodName, roughPercent } from './wording';

const RULE_AIMS: Record<Backtest['rule'], string> = {
  'min-variance': 'for the least risk',
  'mean-variance': 'to balance return against risk',
  'max-sharpe': 'for the best ratio of return to risk',
  'max-utility': 'to balance return against risk',
  'risk-parity': 'to spread the risk',
};

function universeText({ universe }: Backtest): string {
  const sizes = Float64Array.from(universe).sort();
  const most = sizes[sizes.length - 1];
  return `${sizes[0] < most ? `${sizes[0]} to ` : ''}${counted(most, 'asset')}`;
}

function fixedText({ results, names }: Backtest): string[] {
  const given = results.filter(isFixed);
  if (given.length === 0) return [];
  const total = sum(rowOf(given[0].weights, 0, names.length));
  const subject = `The fixed weights ${inProse(given.map(({ method }) => `"${method}"`))} were given, and follow no rule or limit.`;
  if (Math.abs(total - 1) < FULLY_INVESTED) return [subject];
  const rest = total < 1 ? 'the rest is cash, which earns nothing' : 'the excess is borrowed at no interest';
  return [subject, `At the start "${given[0].method}" sums to ${roughPercent(total)}, and ${rest}.`];
}

export function setupText(backtest: Backtest): string {
  const { dates, results, rebalanceEvery, costBps, periodsPerYear, rule } = backtest;
  const period = periodName(dates ? periodsPerYear : null);
  const span = `${counted(results[0].returns.length, period)}${dates ? `, from ${dates[0]} to ${dates[dates.length - 1]}` : ''}`;
  const every =
    typeof rebalanceEvery === 'string'
      ? rebalanceEvery
      : rebalanceEvery === 1
        ? period
        : counted(rebalanceEvery, period);
  const chosen = results.filter(followsRule);
  const limit = chosen.every(({ longOnly }) => longOnly) ? ', with no short sales' : '';
  return [
    `This backtest has ${universeText(backtest)} to invest in over ${span}, and rebalances every ${every}, ${costBps > 0 ? `at a cost of ${costBps} basis point${costBps === 1 ? '' : 's'} on each trade` : 'with no trading costs'}.`,
    chosen.length > 0 &&
      `${chosen.some(({ method }) => method !== chosen[0].method) ? 'Each method' : `The method ${chosen[0].method}`} forecasts risk from earlier returns alone, and sets the weights ${RULE_AIMS[rule]}${limit}.`,
    ...fixedText(backtest),
    !dates && `There are no dates, so a year is taken as ${counted(periodsPerYear, 'period')}.`,
  ]
    .filter(Boolean)
    .join(' ');
}
