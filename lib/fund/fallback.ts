// The weights that need no forecast: equal ones, and those of a rule that has found no portfolio.
import { LowRankCovariance } from '../covariance/low-rank';
import { zeros } from '../linalg/allocate';
import { filled, sum } from '../linalg/vectors';
import { applyRule, isTooFewTradable } from '../portfolio/apply-rule';
import { NO_COSTS } from '../portfolio/costs';
import type { Goal } from '../portfolio/goal';
import { type Context, isForbidden } from './decide';
import type { Fund } from './fund';

// With the identity for a covariance, this utility is highest at the weights that are nearest to the mean.
const NEAREST: Goal = {
  rule: 'max-utility',
  unit: 'decimal',
  isRelative: false,
  riskFree: 0,
  riskAversion: 1,
  holdingPeriod: 1,
};

/** The tradable assets share what is not frozen, in these proportions. With none to buy, that part is cash. */
function sharedOut({ holdings, tradable }: Context, proportions: Float64Array): Float64Array {
  const free = proportions.map((share, i) => (tradable[i] ? share : 0));
  const total = sum(free);
  const left = 1 - sum(holdings?.filter((_, i) => !tradable[i]) ?? []);
  return total > 0 ? free.map((share) => left * (share / total)) : free;
}

export function equalWeights(context: Context): Float64Array {
  return sharedOut(context, filled(context.tradable.length, 1));
}

/**
 * A rule with no portfolio keeps what is held, or at first takes equal weights, and trades only to meet its limits.
 * Null stands for no trade.
 */
export function fallbackWeights(fund: Fund, context: Context): Float64Array | null {
  const { holdings, tradable, row, sold } = context;
  const mean = holdings ?? filled(tradable.length, 1 / tradable.length);
  const covariance = new LowRankCovariance(filled(mean.length, 1), zeros(0));
  try {
    return applyRule(
      { ...fund, goal: NEAREST, rates: NO_COSTS },
      { mean, covariance, tradable, isStandIn: true },
      { holdings, start: mean, row, sold, elastic: true },
    ).weights;
  } catch (error) {
    if (!isTooFewTradable(error)) throw error;
  }
  if (fund.limits.netExposure) return null;
  // Long and short weights may all but cancel, and scaling those up would be no portfolio of the method's.
  const isLongOnBalance = holdings && sum(holdings.filter((_, i) => tradable[i])) >= 0.5;
  const shared = isLongOnBalance ? sharedOut(context, holdings) : equalWeights(context);
  return shared.map((weight, i) => {
    const held = holdings?.[i] ?? 0;
    return isForbidden(fund, row, i, weight - held) ? held : weight;
  });
}
