// A backtest as a batch, with a task for each window that is fitted.
import * as v from 'valibot';
import { TdccError } from '../base/errors';
import { checked, fields, finite, flag, integer, isList, oneOf, text, texts } from '../base/options';
import type { Fund } from '../fund/fund';
import { statusesFor } from '../fund/known';
import { isFrozen, type MarketData } from '../fund/market';
import { type Refit, refitsFor } from '../fund/schedule';
import { type Settings, settingsSchema } from '../model/common/settings';
import type { BatchKind } from '../parallel/batch';
import { dependsOnHoldings } from '../portfolio/mandate';
import { RULES } from '../portfolio/rules/table';
import { type Layout, layoutSchema } from '../series/layout';
import { windowOf } from '../series/tensor-series';
import { isTimeline, type Values } from '../series/timeline';
import { UNITS } from '../series/unit';
import type { WindowRows } from './forecasts';
import type { Forecasted, WindowTask } from './window-task';

export interface WindowsSpec {
  readonly funds: readonly Fund[];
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
  const refits = refitsIn(spec);
  const inOrder = refits.map(() => false);
  spec.funds.forEach((fund, f) => {
    const ruled = spec.portfolios.findIndex((portfolio) => portfolio.followsRule && portfolio.fund === f);
    if (ruled < 0) return;
    const mayBeHeld = Uint8Array.from({ length: market.width }, (_, i) => Number(Boolean(held?.[i])));
    const mayHoldFrozen = (t: number): boolean => {
      let found = false;
      statusesFor(fund, market, t)?.forEach((status, i) => {
        if (!isFrozen(status)) mayBeHeld[i] = Number(status === 0);
        else if (mayBeHeld[i] === 1) found = true;
      });
      return found;
    };
    refits.forEach(({ rebalances }, index) => {
      const dependent = dependsOnHoldings(fund) ? rebalances[ruled] : rebalances[ruled].filter(mayHoldFrozen);
      inOrder[index] ||= dependent.length > 0;
    });
  });
  return inOrder;
}

export function rowsOf(spec: WindowsSpec, values: Float64Array, { date, rebalances }: Refit): WindowRows {
  const [{ layout, dates, expanding, keepsMissing }, { firstRow: window, unit }] = [spec, spec.market];
  const [firstRow, last] = [expanding ? 0 : date, Math.max(...rebalances.map((own) => own.at(-1) ?? 0))];
  const whole = { ...layout, values, dates: dates ?? undefined, unit, keepsMissing };
  return { series: windowOf(whole, firstRow, window + last + 1), firstRow, fitted: window + date - firstRow };
}

function fitsItsData(
  { layout, dates, market, funds, portfolios, inOrder, refitEvery }: WindowsSpec,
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
      ...funds.flatMap(({ benchmark, membership, expectedReturns }) => [
        benchmark,
        membership,
        expectedReturns,
      ]),
      ...portfolios.map(({ weights }) => weights),
    ].every(isByAsset) &&
    portfolios.every(
      ({ fund, rebalances }) =>
        fund < funds.length && rebalances.every((t, k) => t < (rebalances.at(k + 1) ?? length - firstRow)),
    ) &&
    inOrder.length === refitsIn({ portfolios, refitEvery }).length
  );
}

const valuesSchema = checked<Values>('values by asset', (value) =>
  isList(isTimeline(value) ? value.table : value),
);
const fundShape = v.object({
  goal: v.object({ rule: oneOf(RULES) }),
  limits: v.object({}),
  rates: v.object({}),
  benchmark: v.nullable(valuesSchema),
  membership: v.nullable(valuesSchema),
  expectedReturns: v.nullable(valuesSchema),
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
    funds: v.array(
      checked<Fund>('a fund', (value) => v.is(fundShape, value)),
      'an array',
    ),
    settings: settingsSchema,
    expanding: flag,
    refitEvery: integer(1),
    portfolios: v.array(
      fields({
        method: text,
        fund: integer(0),
        followsRule: flag,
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
      market: { ...spec.market, values },
      funds: spec.funds,
      rows: rowsOf(spec, values, refit),
      settings: spec.settings,
      portfolios: spec.portfolios.map((own, p) => ({ ...own, rebalances: refit.rebalances[p] })),
      isInOrder: spec.inOrder[index],
    };
  },
};
