// The limit on gross exposure, Σ|w|.
import { TdccError } from '../../base/errors';
import { anyNumber, type LimitKind, tidy } from './limit';

export const maxLeverage: LimitKind<number, number, number> = {
  schema: anyNumber,
  flag: {
    value: '<n>',
    help: 'the highest gross exposure, which is long and short weights together; 1.6 is 130/30',
  },
  read(given, { isWhole }) {
    if (given >= (isWhole ? 1 : 0)) return given < Infinity ? given : undefined;
    throw new TdccError(
      'INFEASIBLE_BOUNDS',
      `maxLeverage is ${given}, but ${isWhole ? 'weights that sum to 1 have a gross exposure of at least 1. Raise it: 1 is long-only, and 1.6 is 130/30' : 'the gross exposure is never below 0. Raise it'}.`,
    );
  },
  constraints: (most) => [{ name: `maxLeverage ${tidy(most)}`, maxNorm: most }],
  words: (most) => (most < Infinity ? [`gross exposure at most ${most}`] : []),
};
