// What a rule provides. Each rule has a file here, a line in table.ts, and its name in `Rule`. The checks of its
// options, its place in a checkpoint, and its words in a report all follow from it.
import type { Warning } from '../../base/errors';
import { CovarianceForm } from '../../covariance/covariance';
import type { Goal, Rule } from '../goal';
import type { RuleOptions } from '../options';
import type { Attempt, Problem } from '../problem';

export interface RuleKind {
  /** The options that belong to this rule, and that a rule without them refuses. With `holdingPeriod` it weighs costs. */
  readonly options: readonly (keyof RuleOptions)[];
  readonly usesMean: boolean;
  /** Whether the risk-free rate moves its weights even where they leave no cash. */
  readonly usesRiskFree?: boolean;
  /** Whether it weighs the risk of the weights less a benchmark's. Absent for a rule that never does. */
  readonly isRelative?: (options: RuleOptions) => boolean;
  /** Says what is wrong with the options, if anything is. */
  readonly faultIn?: (options: RuleOptions, rule: Rule) => string | false | undefined;
  readonly apply: (problem: Problem) => Attempt;
  /** What is to be said of every portfolio that it chooses by this covariance. */
  readonly warnings?: (goal: Goal, covariance: CovarianceForm) => Warning[];
  readonly words: {
    /** What follows "sets the weights". */
    readonly aim: string;
    /** What the cost of a binding limit measures. */
    readonly gain: string;
  };
}
