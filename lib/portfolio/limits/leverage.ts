// The limit on gross exposure, Σ|w|.
import { TdccError } from '../../base/errors';
import { anyNumber, type LimitKind, tidy } from './limit';

export const maxLeverage: LimitKind<number, number, number> = {
  schema: anyNumber,
  flag: { value: '<n>', help: 'limits the gross exposure, the sum of |weights|; 1.6 is 130/30' },
  read(given, { isWhole }) {
    if (given >= (isWhole ? 1 : 0)) return given < Infinity ? given : undefined;
    throw new TdccError(
      'INFEASIBLE_BOUNDS',
      `maxLeverage is ${given}, but ${isWhole ? 'weights that sum to 1 have Σ|w| of at least 1. Raise it: 1 is long-only, and 1.6 is 130/30' : 'Σ|w| is never below 0. Raise it'}.`,
    );
  },
  constraints: (most) => [{ name: `maxLeverage ${tidy(most)}`, maxNorm: most }],
  words: (most) => (most < Infinity ? [`leverage at most ${most}`] : []),
};
