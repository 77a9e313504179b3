// A backtest as a batch, with a task for each window that is fitted.
import * as v from 'valibot';
import { TdccError } from '../base/errors';
import { checked, fields, finite, flag, integer, isList, oneOf, text, texts } from '../base/options';
import { type Settings, settingsSchema } from '../model/common/settings';
import type { BatchKind } from '../parallel/batch';
import { RULES } from '../portfolio/goal';
import { dependsOnHoldings, type Mandate } from '../portfolio/mandate';
import { type Layout, layoutSchema } from '../series/layout';
import { windowOf } from '../series/tensor-series';
import { isTimeline, type Values } from '../series/timeline';
import { UNITS } from '../series/unit';
import type { WindowRows } from './forecasts';
import { isFrozen, type MarketData, statusesOn } from './market';
import { type Refit, refitsFor } from './schedule';
import type { Forecasted, Terms, WindowTask } from './window-task';

export interface WindowsSpec extends Omit<Terms, 'market'> {
  readonly layout: Layout;
  readonly dates: readonly string[] | null;
  readonly keepsMissing: boolean;
  readonly market: Omit<MarketData, 'values'>;
  readonly settings: Settings;
  readonly expanding: boolean;
  readonly refitEvery: number;
  readonly portfolios: readonly Forecasted[];
  /** For each window, whether a rule's weights in it may depend on the holdings. */
  readonly inOrder: readonly boolean[];
}

// Each task asks for the refits, and there may be as many tasks as periods, so the refits are kept.
const knownRefits = new WeakMap<readonly Forecasted[], Refit[]>();

/** The refits, of which each is one task. */
export function refitsIn({
  portfolios,
  refitEvery,
}: Pick<WindowsSpec, 'portfolios' | 'refitEvery'>): Refit[] {
  const refits =
    knownRefits.get(portfolios) ??
    refitsFor(
      portfolios.map(({ rebalances }) => rebalances),
      refitEvery,
    );
  knownRefits.set(portfolios, refits);
  return refits;
}

/**
 * For each window, whether a rule depends on the holdings: through turnover and costs, or because one may be frozen.
 */
export function windowsInOrder(
  spec: Omit<WindowsSpec, 'inOrder'>,
  market: MarketData,
  held: Float64Array | null,
): boolean[] {
  const rule = spec.portfolios.findIndex(({ mandate }) => mandate !== undefined);
  const mayBeHeld = Uint8Array.from({ length: market.width }, (_, i) => Number(Boolean(held?.[i])));
  const mayHoldFrozen = (t: number): boolean => {
    let found = false;
    statusesOn(market, t)?.forEach((status, i) => {
      if (!isFrozen(status)) mayBeHeld[i] = Number(status === 0);
      else if (mayBeHeld[i] === 1) found = true;
    });
    return found;
  };
  return refitsIn(spec).map(
    ({ rebalances }) =>
      rule >= 0 &&
      rebalances[rule].length > 0 &&
      (dependsOnHoldings(spec.mandates[0]) || rebalances[rule].filter(mayHoldFrozen).length > 0),
  );
}

export function termsOf({ market, mandates, expectedReturns }: WindowsSpec, values: Float64Array): Terms {
  return { market: { ...market, values }, mandates, expectedReturns };
}

export function rowsOf(spec: WindowsSpec, values: Float64Array, { date, rebalances }: Refit): WindowRows {
  const [{ layout, dates, expanding, keepsMissing }, { firstRow: window, unit }] = [spec, spec.market];
  const [firstRow, last] = [expanding ? 0 : date, Math.max(...rebalances.map((own) => own.at(-1) ?? 0))];
  const whole = { ...layout, values, dates: dates ?? undefined, unit, keepsMissing };
  return { series: windowOf(whole, firstRow, window + last + 1), firstRow, fitted: window + date - firstRow };
}

function fitsItsData(
  { layout, dates, market, mandates, portfolios, expectedReturns, inOrder, refitEvery }: WindowsSpec,
  values: Float64Array,
): boolean {
  const { width, firstRow, statuses } = market;
  const length = values.length / width;
  const isByAsset = (own: Values | null | undefined): boolean =>
    !own || (isTimeline(own) ? own.table.length / own.starts.length : own.length) === width;
  return (
    width === layout.names.length &&
    Number.isInteger(length) &&
    length > firstRow &&
    (dates?.length ?? length) === length &&
    (statuses === null || statuses.length === (length - firstRow) * width) &&
    [
      expectedReturns,
      ...mandates.map(({ benchmark }) => benchmark),
      ...portfolios.map(({ weights }) => weights),
    ].every(isByAsset) &&
    portfolios.every(
      ({ mandate = 0, rebalances }) =>
        mandate < mandates.length &&
        rebalances.every((t, k) => t < (rebalances.at(k + 1) ?? length - firstRow)),
    ) &&
    inOrder.length === refitsIn({ portfolios, refitEvery }).length
  );
}

const valuesSchema = checked<Values>('values by asset', (value) =>
  isList(isTimeline(value) ? value.table : value),
);
const mandateShape = v.object({
  goal: v.object({ rule: oneOf(RULES) }),
  limits: v.object({}),
  rates: v.object({}),
  benchmark: v.nullable(valuesSchema),
});

export const backtestWindows: BatchKind<WindowsSpec> = {
  name: 'backtest',
  workerFile: () => require.resolve('./window-worker'),
  schema: fields({
    layout: layoutSchema,
    dates: v.nullable(texts),
    keepsMissing: flag,
    market: fields({
      width: integer(1),
      firstRow: integer(1),
      unit: oneOf(UNITS),
      logReturns: flag,
      statuses: v.nullable(checked<Uint8Array>('bytes', isList)),
      cashReturn: finite,
      delistingReturn: finite,
    }),
    mandates: v.array(
      checked<Mandate>('a mandate', (value) => v.is(mandateShape, value)),
      'an array',
    ),
    expectedReturns: v.nullable(valuesSchema),
    settings: settingsSchema,
    expanding: flag,
    refitEvery: integer(1),
    portfolios: v.array(
      fields({
        method: text,
        mandate: v.optional(integer(0)),
        weights: v.optional(valuesSchema),
        rebalances: v.array(integer(0), 'an array'),
      }),
      'an array',
    ),
    inOrder: v.array(flag, 'an array'),
  }),

  taskCount(spec, values) {
    if (fitsItsData(spec, values)) return spec.inOrder.length;
    throw new TdccError('INVALID_TASK', 'The data does not fit its description.');
  },

  taskAt(spec, values, index): WindowTask {
    const refit = refitsIn(spec)[index];
    return {
      ...termsOf(spec, values),
      rows: rowsOf(spec, values, refit),
      settings: spec.settings,
      portfolios: spec.portfolios.map((own, p) => ({ ...own, rebalances: refit.rebalances[p] })),
      isInOrder: spec.inOrder[index],
    };
  },
};
