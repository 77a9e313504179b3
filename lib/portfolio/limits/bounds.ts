// Limits on each weight alone.
import * as v from 'valibot';
import { counted } from '../../base/errors';
import { flag } from '../../base/options';
import { shortPercent } from '../../base/table';
import { combine, filled } from '../../linalg/vectors';
import { ACTIVE_BOUND, LOWER_BOUND, UPPER_BOUND } from '../../series/roles';
import { eachOn, type Values } from '../../series/timeline';
import { type LimitKind, needBenchmark, tidy } from './limit';

type Bound = LimitKind<unknown, number | Values, number | readonly number[]>;

function nameOf(option: string, values: Float64Array): string {
  return values.every((value) => value === values[0]) ? `${option} ${tidy(values[0])}` : option;
}

function boundWords(bound: number | readonly number[], relation: string, after = ''): string[] {
  const values = [bound]
    .flat()
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  if (values.length === 0) return [];
  const [least, most] = [values[0], values[values.length - 1]];
  if (typeof bound === 'number') return [`each weight ${relation} ${shortPercent(bound)}${after}`];
  const range =
    least === most
      ? shortPercent(least)
      : `their own bounds of ${shortPercent(least)} to ${shortPercent(most)}`;
  return [`${counted(values.length, 'weight')} ${relation} ${range}${after}`];
}

function oneSide(option: string, side: 'lower' | 'upper', help: string): Bound {
  const role = side === 'lower' ? LOWER_BOUND : UPPER_BOUND;
  return {
    schema: v.unknown(),
    flag: { value: '<w|file>', help, role },
    read: (given, { reader }) =>
      given === role.absent ? undefined : reader.numberOrValues(given, option, role),
    constraints(kept, { row, size }) {
      const values = eachOn(kept, row, size);
      return values.every((value) => value === role.absent)
        ? []
        : [{ name: nameOf(option, values), [side]: values }];
    },
    words: (stated) => boundWords(stated, side === 'lower' ? 'at least' : 'at most'),
  };
}

export const longOnly: LimitKind<boolean, true, boolean> = {
  schema: flag,
  flag: { value: '', help: 'allow no short sales' },
  unset: false,
  read: (given) => given || undefined,
  constraints: (_, { size }) => [{ name: 'longOnly', lower: filled(size, 0) }],
  // A report's headline already says that a portfolio is long-only.
  words: () => [],
};

export const minWeight = oneSide(
  'minWeight',
  'lower',
  'the lowest weight of an asset, such as -0.05; or by asset, as w1,w2,… or a file',
);
export const maxWeight = oneSide(
  'maxWeight',
  'upper',
  'the highest weight of an asset, such as 0.1; or by asset, as w1,w2,… or a file',
);

export const maxActiveWeight: Bound = {
  schema: v.unknown(),
  flag: {
    value: '<w|file>',
    help: "how far an asset's weight may be from its weight in the benchmark, such as 0.02; or by asset, as w1,w2,… or a file",
    role: ACTIVE_BOUND,
  },
  read(given, reading) {
    needBenchmark(reading, 'maxActiveWeight');
    return given === Infinity
      ? undefined
      : reading.reader.numberOrValues(given, 'maxActiveWeight', ACTIVE_BOUND);
  },
  constraints(kept, { row, size, benchmark }) {
    const most = eachOn(kept, row, size);
    const name = nameOf('maxActiveWeight', most);
    return benchmark
      ? [{ name, lower: combine(1, benchmark, -1, most), upper: combine(1, benchmark, 1, most) }]
      : [];
  },
  words: (stated) => boundWords(stated, 'within', ' of the benchmark'),
};
