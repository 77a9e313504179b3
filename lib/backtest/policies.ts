// The kinds of policy that choose a portfolio's weights, and what sets each apart.
import type { Context } from '../fund/decide';
import { equalWeights, fallbackWeights } from '../fund/fallback';
import type { Fund } from '../fund/fund';
import { isTimeline, UNKNOWN_START, type Values, valuesOn } from '../series/timeline';

/** What chooses a portfolio's weights: the rule, equal weights, your fixed or dated weights, or your strategy. */
export type PolicyKind = 'rule' | 'equal' | 'fixed' | 'dated' | 'strategy';

/**
 * A policy gives the weights that it wants, or null for no trade.
 * @internal
 */
export type Policy = (context: Context) => Float64Array | null;

interface PolicyTraits {
  /** Whether the rule chooses the weights, within the limits. */
  readonly followsRule?: true;
  /** Whether the user gave the weights, or the function that finds them. */
  readonly isUsers?: true;
  /** Whether it trades on dates of its own, and not on the backtest's. */
  readonly hasOwnDates?: true;
  /** What it does at a rebalance for which nothing was decided elsewhere. */
  readonly policyFor: (fund: Fund, weights: Values | undefined) => Policy;
  /** What such portfolios are called, and what stands before the name of one. */
  readonly words: { readonly kind: string; readonly noun: string };
}

/** The share of an asset that cannot be bought stays in cash. Before the first of dated rows there is no trade. */
function givenWeights(_: Fund, weights: Values | undefined): Policy {
  const knownFrom = isTimeline(weights) && weights.starts[0] === UNKNOWN_START ? weights.starts[1] : 0;
  return ({ row }) => (weights && row >= knownFrom ? valuesOn(weights, row) : null);
}

/** @internal */
export const POLICY_KINDS: Readonly<Record<PolicyKind, PolicyTraits>> = {
  rule: {
    followsRule: true,
    policyFor: (fund) => (context) => fallbackWeights(fund, context),
    words: { kind: '', noun: '' },
  },
  equal: { policyFor: () => equalWeights, words: { kind: '', noun: 'equal weights' } },
  fixed: { isUsers: true, policyFor: givenWeights, words: { kind: 'fixed', noun: 'the fixed weights' } },
  dated: {
    isUsers: true,
    hasOwnDates: true,
    policyFor: givenWeights,
    words: { kind: 'dated', noun: 'the dated weights' },
  },
  strategy: { isUsers: true, policyFor: () => () => null, words: { kind: 'your own', noun: 'the strategy' } },
};
