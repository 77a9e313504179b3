// The limit on one rebalance's purchases and sales together.
import { numberWhere } from '../../base/options';
import { shortPercent } from '../../base/table';
import { type LimitKind, tidy } from './limit';

export const maxTurnover: LimitKind<number, number, number> = {
  schema: numberWhere('a number of at least 0', (x) => x >= 0),
  flag: { value: '<n>', help: 'the most to trade in one rebalance, purchases and sales together, as in 0.2' },
  needsHoldings: true,
  read: (given) => (given < Infinity ? given : undefined),
  // A forced sale leaves less turnover for the other trades.
  constraints: (most, { holdings, sold }) =>
    holdings === null
      ? []
      : [{ name: `maxTurnover ${tidy(most)} from the holdings`, maxDistance: most - sold }],
  words: (most) => (most < Infinity ? [`turnover at most ${shortPercent(most)} a rebalance`] : []),
};
