// The step that decides a trade. A backtest takes it at each rebalance, and `rebalance` takes it once.
import { TdccError } from '../base/errors';
import { subsetOf } from '../covariance/subset';
import { copyOf, zeros } from '../linalg/allocate';
import { dot } from '../linalg/vectors';
import { applyRule, type Solution } from '../portfolio/apply-rule';
import { assetsInPlay, type Outlook, type Situation } from '../portfolio/pose';
import { activeVarianceOf, varianceOf } from '../portfolio/problem';
import { pickColumns } from '../series/shape';
import { valuesOn } from '../series/timeline';
import { drifted } from './drift';
import type { Fund } from './fund';
import type { Known } from './known';
import { isFrozen, WRITTEN_OFF } from './market';

/** What is known as a trade is chosen, and what is held once that which cannot be kept has gone. */
export interface Context extends Known {
  /** The weights after any write-off, from which the turnover is measured. Null before a first portfolio. */
  readonly before: Float64Array | null;
  /** What the write-offs multiplied the fund's worth by. */
  readonly growth: number;
  /** The weights after the forced sales too. */
  readonly holdings: Float64Array | null;
  /** The turnover of the forced sales. */
  readonly sold: number;
}

/** Each asset's return from being written off now, as a fraction. Null where that changes nothing. */
export function writeOffReturns({ statuses }: Known, delistingReturn: number): Float64Array | null {
  if (statuses === null || delistingReturn === 0) return null;
  return Float64Array.from(statuses, (status) => (status & WRITTEN_OFF ? delistingReturn : 0));
}

/** Whether a restricted list forbids a trade of this size, which is negative for a sale. */
export function isForbidden({ limits }: Fund, row: number, asset: number, trade: number): boolean {
  const list = trade < 0 ? limits.noSell : limits.noBuy;
  return trade !== 0 && list !== undefined && valuesOn(list, row)[asset] !== 0;
}

/**
 * Opens a rebalance with the weights that are `held`. A holding that has been written off earns `delistingReturn`.
 * Then every holding that cannot be traded is sold by force, unless it is frozen or a restricted list keeps it.
 */
export function contextOf(
  fund: Fund,
  facts: Known,
  held: Float64Array | null,
  delistingReturn: number,
): Context {
  if (held === null) return { ...facts, before: null, growth: 1, holdings: null, sold: 0 };
  const { row, statuses, tradable } = facts;
  const losses = writeOffReturns(facts, delistingReturn);
  const growth = losses ? 1 + dot(held, losses) : 1;
  const before = losses ? drifted(held, losses, 1, growth) : held;
  const holdings = copyOf(before);
  let sold = 0;
  for (let i = 0; statuses && i < holdings.length; i++) {
    if (tradable[i] || isFrozen(statuses[i])) continue;
    if (!(statuses[i] & WRITTEN_OFF) && isForbidden(fund, row, i, -holdings[i])) continue;
    sold += Math.abs(holdings[i]);
    holdings[i] = 0;
  }
  return { ...facts, before, growth, holdings, sold };
}

/** What a rule needs of a forecast. */
export type RuleForecast = Pick<Outlook, 'mean' | 'covariance' | 'names'>;

/** The forecast as the fund sees it: with its own expected returns, and only the assets that it can trade. */
export function outlookIn(
  { expectedReturns, tradable }: Known,
  { mean, covariance, names }: RuleForecast,
): Outlook {
  return { mean: expectedReturns ?? mean, covariance, tradable, names };
}

/** The rule's portfolio. A limit on turnover or risk that is out of reach is missed by the least amount, if `elastic`. */
export function decide(
  fund: Fund,
  context: Context,
  forecast: RuleForecast,
  { start = null, elastic = true }: Pick<Situation, 'start' | 'elastic'> = {},
): Solution {
  const { row, holdings, sold } = context;
  return applyRule(fund, outlookIn(context, forecast), { row, holdings, sold, start, elastic });
}

/** The risk of weights that no rule chose. */
export function measured(
  weights: Float64Array,
  { tradable, benchmark }: Known,
  { covariance }: RuleForecast,
): Solution {
  const kept = assetsInPlay(tradable, weights, benchmark);
  if (kept.length === 0) throw new TdccError('NOTHING_TRADABLE', 'No asset can be traded.');
  const subset = subsetOf(covariance, kept);
  const keptWeights = pickColumns(weights, kept, weights.length);
  return {
    weights,
    variance: varianceOf(subset, keptWeights),
    activeVariance:
      benchmark && activeVarianceOf(subset, keptWeights, pickColumns(benchmark, kept, weights.length)),
    warnings: [],
    binding: () => [],
  };
}

/** The weights once the `wanted` ones are ordered. An order for an asset that cannot be traded is not filled. */
export function afterOrders({ holdings, tradable }: Context, wanted: Float64Array | null): Float64Array {
  const weights = holdings ? copyOf(holdings) : zeros(tradable.length);
  for (let i = 0; wanted && i < weights.length; i++) if (tradable[i]) weights[i] = wanted[i];
  return weights;
}

// What the solver may miss a limit by.
const TOLERANCE = 1e-9;

export function exceedsTurnover({ limits }: Fund, turnover: number): boolean {
  return turnover > (limits.maxTurnover ?? Infinity) + TOLERANCE;
}

/** Whether a risk for one period is above the rule's limit on it. */
export function exceedsRisk({ goal }: Fund, risk: number): boolean {
  return risk > (goal.maxRisk ?? Infinity) * (1 + 10 * TOLERANCE);
}
