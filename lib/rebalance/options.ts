// The options of `rebalance`, which are those of a backtest.
import * as v from 'valibot';
import { backtestFields, type BacktestOptions, methodsIn, type ParsedOptions } from '../backtest/options';
import { TdccError } from '../base/errors';
import { fields } from '../base/options';
import { FACTOR } from '../model/families/factor/family';
import { EQUAL, parseMethodList } from '../model/methods';
import { accountFields, type OrderOptions } from '../portfolio/orders';
import type { Shape } from '../series/shape';

/**
 * The options of `rebalance`: those of `backtest`, where `holdings` are the weights of now. The method is `factor` by
 * default, or the first of `methods`. The window is 630 periods by default, or all if there are fewer.
 */
export interface RebalanceOptions extends BacktestOptions {
  /**
   * What is needed to give the trades in whole lots. Where it has the `shares` that are held, `holdings` may be left
   * out.
   */
  orders?: Omit<OrderOptions, 'costBps' | 'names'>;
}

/** @internal */
export const rebalanceOptions = fields({ ...backtestFields, orders: v.optional(fields(accountFields)) });

/** @internal */
export type ParsedRebalance = v.InferOutput<typeof rebalanceOptions>;

/**
 * The method that the options name for the fund, which may be `equal`. Undefined if they name none.
 * @internal
 */
export function methodIn(options: ParsedOptions, shape: Shape): string | undefined {
  const first =
    options.method === undefined && options.methods === undefined ? undefined : methodsIn(options)?.[0];
  if (first === undefined) return undefined;
  if (typeof first === 'string') return parseMethodList([first], shape, true).names[0];
  throw new TdccError(
    'INVALID_OPTION',
    "rebalance trades by a method's rule, but the first of methods is your own weights or strategy. Name a method first. For the orders that reach given weights, call orders.",
  );
}

/**
 * The method to fit. Equal weights need none, but their risk does.
 * @internal
 */
export function methodToFit(method: string | undefined): string {
  return method === undefined || method === EQUAL ? FACTOR : method;
}
