// A backtest as a batch of windows.
import * as v from 'valibot';
import { TdccError } from '../base/errors';
import { fields, flag, integer, numbersWhere, oneOf, texts } from '../base/options';
import { type Settings, settingsSchema } from '../model/common/settings';
import type { Bounds } from '../optimize/bounds';
import type { BatchKind } from '../parallel/batch';
import { type Rule, RULES } from '../portfolio/rules';
import { type Layout, layoutSchema } from '../series/layout';
import { windowOf } from '../series/tensor-series';
import type { WindowTask } from './window-task';

/** Costs, the unit and the periods a year are not here: they change the accounts, and no weight. */
export interface WindowsSpec {
  layout: Layout;
  dates: readonly string[] | null;
  methods: readonly string[];
  settings: Settings;
  rule: Rule;
  bounds: readonly (Bounds | null)[];
  window: number;
  expanding: boolean;
  refitEvery: number;
  keepsMissing: boolean;
}

const boundSide = numbersWhere('an array of numbers', (x) => !Number.isNaN(x));

export const backtestWindows: BatchKind<WindowsSpec> = {
  name: 'backtest',
  workerFile: require.resolve('./window-worker'),
  schema: fields({
    layout: layoutSchema,
    dates: v.nullable(texts),
    methods: texts,
    settings: settingsSchema,
    rule: oneOf(RULES),
    bounds: v.array(v.nullable(fields({ lower: boundSide, upper: boundSide })), 'an array'),
    window: integer(1),
    expanding: flag,
    refitEvery: integer(1),
    keepsMissing: v.optional(flag, false),
  }),

  taskCount({ layout, dates, bounds, methods, window, refitEvery }, values) {
    const length = values.length / layout.names.length;
    const boundsFit = bounds
      .flatMap((both) => (both ? [both.lower, both.upper] : []))
      .every((side) => side.length === layout.names.length);
    if (
      !Number.isInteger(length) ||
      length <= window ||
      (dates !== null && dates.length !== length) ||
      !boundsFit
    ) {
      throw new TdccError('INVALID_TASK', 'The data does not fit its description.');
    }
    return methods.length === 0 ? 0 : Math.ceil((length - window) / refitEvery);
  },

  taskAt({ layout, dates, window, expanding, refitEvery, keepsMissing, ...rest }, values, index): WindowTask {
    const refit = window + index * refitEvery;
    const start = expanding ? 0 : refit - window;
    // No estimate depends on the unit.
    const series = windowOf(
      { ...layout, values, dates: dates ?? undefined, unit: 'decimal', keepsMissing },
      start,
      refit + refitEvery,
    );
    return { ...rest, series, fitLength: refit - start };
  },
};
