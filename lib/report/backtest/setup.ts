// What a backtest did, as the first paragraph of its page.
import type { Backtest } from '../../backtest/backtest';
import type { PolicyKind } from '../../backtest/policies';
import { followsRule } from '../../backtest/portfolios';
import { counted } from '../../base/errors';
import { sum } from '../../linalg/vectors';
import { RULE_KINDS } from '../../portfolio/rules/table';
import { rowOf } from '../../series/shape';
import { rateText } from '../portfolio-tables';
import { FULLY_INVESTED, inProse, roughPercent } from '../wording';
import { tracksBenchmark } from './lead';
import { periodOf } from './tables';

function universeText({ universe }: Backtest): string {
  const sizes = Float64Array.from(universe).sort();
  const most = sizes[sizes.length - 1];
  return `${sizes[0] < most ? `${sizes[0]} to ` : ''}${counted(most, 'asset')}`;
}

function ownText({ results, names, riskFree }: Backtest): string[] {
  const named = (policy: PolicyKind): string =>
    inProse(results.filter((own) => own.policy === policy).map(({ method }) => `"${method}"`));
  const [fixed, dated, strategies] = [named('fixed'), named('dated'), named('strategy')];
  const first = results.find(({ policy }) => policy === 'fixed');
  const total = first ? sum(rowOf(first.weights, 0, names.length)) : 1;
  const [earns, pays] =
    riskFree === 0 ? ['nothing', 'no interest'] : ['the risk-free rate', 'the risk-free rate'];
  const rest = total < 1 ? `the rest is cash, which earns ${earns}` : `the excess is borrowed at ${pays}`;
  return [
    strategies && `The weights of ${strategies} came from your own function, and follow no rule or limit.`,
    dated && `The dated weights ${dated} were given, and are traded to as each row becomes known.`,
    fixed && `The fixed weights ${fixed} were given, and follow no rule or limit.`,
    Math.abs(total - 1) < FULLY_INVESTED
      ? ''
      : `At the start "${first?.method}" sums to ${roughPercent(total)}, and ${rest}.`,
  ];
}

export function setupText(backtest: Backtest): string {
  const { dates, results, rebalanceEvery, costBps, periodsPerYear, rule } = backtest;
  const period = periodOf(backtest);
  const span = `${counted(results[0].returns.length, period)}${dates ? `, from ${dates[0]} to ${dates[dates.length - 1]}` : ''}`;
  const every =
    typeof rebalanceEvery === 'string'
      ? rebalanceEvery
      : rebalanceEvery === 1
        ? period
        : counted(rebalanceEvery, period);
  const chosen = results.filter(followsRule);
  const isRelative = tracksBenchmark(backtest);
  const limit = chosen.every(({ longOnly }) => longOnly) ? ', with no short sales' : '';
  return [
    `This backtest has ${universeText(backtest)} to invest in over ${span}, and rebalances every ${every}, ${costBps > 0 ? `at a cost of ${rateText(backtest, 'costBps', costBps === 1 ? 'basis point' : 'basis points', results[0].ratesPaid)} on each trade` : 'with no trading costs'}.`,
    chosen.length > 0 &&
      `${chosen.some(({ method }) => method !== chosen[0].method) ? 'Each method' : `The method ${chosen[0].forecastBy ?? chosen[0].method}`} forecasts risk from earlier returns alone, and sets the weights ${RULE_KINDS[rule].words.aim}${isRelative ? ' against the benchmark' : ''}${limit}.`,
    ...ownText(backtest),
    !dates && `There are no dates, so a year is taken as ${counted(periodsPerYear, 'period')}.`,
  ]
    .filter(Boolean)
    .join(' ');
}
