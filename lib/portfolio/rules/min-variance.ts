// The least variance, or with a benchmark the least tracking error.
import { filled } from '../../linalg/vectors';
import { asLeastRisky, fromPointAt, hasClosedForm, leastRiskyOf } from './on-frontier';
import type { RuleKind } from './rule';

export const minVariance: RuleKind = {
  options: [],
  usesMean: false,
  isRelative: () => true,
  apply: (problem) =>
    hasClosedForm(problem)
      ? leastRiskyOf(problem.covariance.applyInverse(filled(problem.covariance.size, 1)))
      : fromPointAt(problem, 0, asLeastRisky),
  words: { aim: 'for the least risk', gain: 'the fall in raw risk' },
};
