// The most expected return, less costs and a penalty on the variance.
import { wholeIn } from '../../series/unit';
import { fromPointAt, solved } from './on-frontier';
import type { RuleKind } from './rule';

export const maxUtility: RuleKind = {
  options: ['riskAversion', 'holdingPeriod'],
  usesMean: true,
  isRelative: () => true,
  faultIn: ({ riskAversion }) =>
    riskAversion === undefined &&
    'max-utility needs riskAversion (--risk-aversion). Usual values are 2 to 10.',
  apply(problem) {
    const { unit, riskAversion = 1 } = problem.goal;
    // The utility is that of returns as decimals.
    const tau = wholeIn(unit) / riskAversion;
    return fromPointAt(problem, tau, (frontier, found) => {
      const loss = frontier.varianceOf(found.point).raw / (2 * tau) - frontier.rewardOf(found.point);
      return solved(frontier, found, loss, 1 / tau);
    });
  },
  words: { aim: 'to balance return against risk', gain: 'the rise in utility' },
};
