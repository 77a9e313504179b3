// A backtest as a batch of windows.
import * as v from 'valibot';
import { TdccError } from '../base/errors';
import {
  fields,
  finite,
  finiteNumbers,
  flag,
  integer,
  nonNegative,
  numbersWhere,
  oneOf,
  positive,
  text,
  texts,
} from '../base/options';
import { type Settings, settingsSchema } from '../model/common/settings';
import type { Bounds } from '../optimize/polytope';
import type { BatchKind } from '../parallel/batch';
import { type Goal, RULES } from '../portfolio/goal';
import type { Limits } from '../portfolio/limits';
import { type Layout, layoutSchema } from '../series/layout';
import { windowOf } from '../series/tensor-series';
import { type Unit, UNITS } from '../series/unit';
import type { Course } from './follow-window';
import { type Stretch, stretchesOf, tradingDates } from './schedule';
import type { FixedWeights, WindowTask } from './window-task';

/** All that changes a weight, and nothing that changes only the accounts. */
export interface WindowsSpec extends Goal, Omit<Limits, 'bounds'> {
  layout: Layout;
  dates: readonly string[] | null;
  methods: readonly string[];
  fixed: readonly FixedWeights[];
  settings: Settings;
  bounds: readonly (Bounds | null)[];
  window: number;
  expanding: boolean;
  refitEvery: number;
  keepsMissing: boolean;
  /** The dates that trade, counted from the first out of sample. Null for all. */
  trades: readonly number[] | null;
  /** Trading dates × entries. */
  expectedReturns: Float64Array | null;
  /** Only where weights depend on what is held: what that starts from, and how it drifts. */
  inTurn: { holdings: Float64Array | null; unit: Unit; logReturns: boolean } | null;
}

const boundSide = numbersWhere('an array of numbers', (x) => !Number.isNaN(x));
const indices = v.array(integer(0), 'an array');
const unlessNull = <S extends v.GenericSchema>(
  schema: S,
): v.OptionalSchema<v.NullableSchema<S, undefined>, null> => v.optional(v.nullable(schema), null);

export function goalIn({ rule, riskFree, utility, budgets }: WindowsSpec): Goal {
  return { rule, riskFree, utility, budgets };
}

export function limitsIn({ bounds: all, groups, maxLeverage, maxTurnover }: WindowsSpec): Limits[] {
  return all.map((bounds) => ({ bounds, groups, maxLeverage, maxTurnover }));
}

// Each task asks for them, and there may be as many as there are dates.
const knownStretches = new WeakMap<WindowsSpec, Stretch[]>();

/** One for each task. */
export function stretchesIn(spec: WindowsSpec, values: Float64Array): Stretch[] {
  const length = values.length / spec.layout.names.length - spec.window;
  const stretches =
    knownStretches.get(spec) ??
    stretchesOf(spec.trades ?? tradingDates(1, length, undefined), spec.refitEvery);
  knownStretches.set(spec, stretches);
  return stretches;
}

export function courseOf(spec: WindowsSpec, values: Float64Array, { refit, first, trades }: Stretch): Course {
  const { layout, dates, window, expanding, keepsMissing, expectedReturns } = spec;
  const [from, width] = [expanding ? 0 : refit, layout.names.length];
  const rows = trades.map((t) => window + t - from);
  // No estimate depends on the unit.
  const whole = { ...layout, values, dates: dates ?? undefined, unit: 'decimal' as const, keepsMissing };
  return {
    series: windowOf(whole, from, from + rows[rows.length - 1] + 1),
    start: window + refit - from,
    trades: rows,
    expectedReturns: expectedReturns && expectedReturns.slice(first * width, (first + trades.length) * width),
  };
}

function fitsItsData(spec: WindowsSpec, values: Float64Array): boolean {
  const { layout, dates, bounds, budgets, groups, window, trades, expectedReturns } = spec;
  const width = layout.names.length;
  const length = values.length / width;
  const ofEachEntry = [
    budgets,
    ...spec.fixed.map(({ weights }) => weights),
    ...bounds.flatMap((both) => [both?.lower, both?.upper]),
  ];
  return (
    Number.isInteger(length) &&
    length > window &&
    (dates?.length ?? length) === length &&
    ofEachEntry.every((own) => (own?.length ?? width) === width) &&
    groups.every(({ entries }) => entries.every((entry) => entry < width)) &&
    (trades ?? []).every((t, k, all) => t < (all.at(k + 1) ?? length - window)) &&
    (expectedReturns === null || expectedReturns.length === (trades?.length ?? length - window) * width)
  );
}

export const backtestWindows: BatchKind<WindowsSpec> = {
  name: 'backtest',
  workerFile: () => require.resolve('./window-worker'),
  schema: fields({
    layout: layoutSchema,
    dates: v.nullable(texts),
    methods: texts,
    fixed: v.optional(v.array(fields({ method: text, weights: finiteNumbers }), 'an array'), []),
    settings: settingsSchema,
    rule: oneOf(RULES),
    bounds: v.array(v.nullable(fields({ lower: boundSide, upper: boundSide })), 'an array'),
    window: integer(1),
    expanding: flag,
    refitEvery: integer(1),
    keepsMissing: v.optional(flag, false),
    riskFree: v.optional(finite, 0),
    utility: unlessNull(
      fields({ riskAversion: positive, costBps: nonNegative, holdingPeriod: positive, unit: oneOf(UNITS) }),
    ),
    budgets: unlessNull(finiteNumbers),
    groups: v.optional(
      v.array(
        fields({ name: text, entries: indices, min: v.optional(finite), max: v.optional(finite) }),
        'an array',
      ),
      [],
    ),
    maxLeverage: unlessNull(positive),
    maxTurnover: unlessNull(nonNegative),
    trades: unlessNull(indices),
    expectedReturns: unlessNull(finiteNumbers),
    inTurn: unlessNull(fields({ holdings: v.nullable(finiteNumbers), unit: oneOf(UNITS), logReturns: flag })),
  }),

  taskCount(spec, values) {
    if (!fitsItsData(spec, values))
      throw new TdccError('INVALID_TASK', 'The data does not fit its description.');
    return spec.methods.length + spec.fixed.length === 0 ? 0 : stretchesIn(spec, values).length;
  },

  taskAt(spec, values, index): WindowTask {
    const { methods, fixed, settings, inTurn } = spec;
    const course = courseOf(spec, values, stretchesIn(spec, values)[index]);
    return {
      ...course,
      methods,
      fixed,
      settings,
      goal: goalIn(spec),
      limits: inTurn ? null : limitsIn(spec),
    };
  },
};
