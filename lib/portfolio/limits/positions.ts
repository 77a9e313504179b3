// Limits on how many assets are held, and on how small a holding may be.
import { counted } from '../../base/errors';
import { integer, nonNegative } from '../../base/options';
import { shortPercent } from '../../base/table';
import { type LimitKind, tidy } from './limit';

export const maxHoldings: LimitKind<number, number, number> = {
  schema: integer(1),
  flag: { value: '<n>', help: 'the most assets to hold' },
  read: (given) => given,
  constraints: (most) => [{ name: `maxHoldings ${most}`, maxCount: most }],
  words: (most) => [`at most ${counted(most, 'holding')}`],
};

export const minPosition: LimitKind<number, number, number> = {
  schema: nonNegative,
  flag: { value: '<w>', help: 'the smallest weight, long or short, of an asset that is held' },
  read: (given) => given || undefined,
  constraints: (least) => [{ name: `minPosition ${tidy(least)}`, minSize: least }],
  words: (least) => [`no position under ${shortPercent(least)}`],
};
