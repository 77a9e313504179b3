// The sum of the weights. The rest is cash.
import * as v from 'valibot';
import { fields, finite } from '../../base/options';
import type { Range } from '../../optimize/polytope';
import { anyNumber, type LimitKind, rangeFrom, rangeText } from './limit';

const asRange = (given: number | Range): Range =>
  typeof given === 'number' ? { min: given, max: given } : given;
const range = fields({ min: v.optional(anyNumber), max: v.optional(anyNumber) });

export const netExposure: LimitKind<number | Range, Range, number | Range> = {
  schema: v.lazy((given) => (typeof given === 'object' && given !== null ? range : finite)),
  flag: {
    value: '<n>',
    help: 'the sum of the weights (default 1), or a range such as min=0,max=1; the rest is cash',
  },
  read: (given) => rangeFrom(asRange(given), 'netExposure'),
  constraints: (total) => [{ name: `netExposure ${rangeText(total, String)}`, total }],
  state: (_, given) => given,
  words: (stated) => [`net exposure ${rangeText(asRange(stated))}`],
};
