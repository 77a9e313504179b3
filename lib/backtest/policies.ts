// The policies that need no forecast.
import { LowRankCovariance } from '../covariance/low-rank';
import { zeros } from '../linalg/allocate';
import { filled, sum } from '../linalg/vectors';
import { applyRule, isTooFewTradable } from '../portfolio/apply-rule';
import type { Mandate } from '../portfolio/mandate';
import { isTimeline, UNKNOWN_START, type Values, valuesOn } from '../series/timeline';
import type { Context, Policy } from './simulator';

/** The tradable assets share what is not frozen, in these proportions. With none to buy, that part is cash. */
function sharedOut({ holdings, tradable }: Context, proportions: Float64Array): Float64Array {
  const free = proportions.map((share, i) => (tradable[i] ? share : 0));
  const [total, left] = [sum(free), 1 - sum(holdings?.filter((_, i) => !tradable[i]) ?? [])];
  return total > 0 ? free.map((share) => left * (share / total)) : free;
}

export const equalWeights: Policy = (context) => sharedOut(context, filled(context.tradable.length, 1));

/** The share of an asset that cannot be bought stays in cash. Before the first of dated rows there is no trade. */
export function givenWeights(weights: Values): Policy {
  const knownFrom = isTimeline(weights) && weights.starts[0] === UNKNOWN_START ? weights.starts[1] : 0;
  return ({ row }) => (row < knownFrom ? null : valuesOn(weights, row));
}

/** A rule with no forecast keeps what is held, or at first takes equal weights, and trades only to meet its limits. */
export function withoutForecast(mandate: Mandate): Policy {
  // With the identity for a covariance, this utility is highest at the weights that are nearest to the mean.
  const goal = {
    rule: 'max-utility',
    unit: 'decimal',
    isRelative: false,
    riskFree: 0,
    riskAversion: 1,
    holdingPeriod: 1,
  } as const;
  const nearest = { ...mandate, goal, rates: { ...mandate.rates, costBps: 0, borrowBps: 0 } };
  return (context) => {
    const { holdings, tradable, row, sold } = context;
    const mean = holdings ?? filled(tradable.length, 1 / tradable.length);
    const covariance = new LowRankCovariance(filled(mean.length, 1), zeros(0));
    try {
      return applyRule(
        nearest,
        { mean, covariance, tradable, isStandIn: true },
        { holdings, start: mean, row, sold, elastic: true },
      ).weights;
    } catch (error) {
      if (!isTooFewTradable(error)) throw error;
    }
    if (mandate.limits.netExposure) return null;
    // Long and short weights may all but cancel, and scaling those up would be no portfolio of the method's.
    return holdings && sum(holdings.filter((_, i) => tradable[i])) >= 0.5
      ? sharedOut(context, holdings)
      : equalWeights(context);
  };
}
