// A fund, described once. Its backtest, its next trade and its risk are all found from this description.
import { TdccError, type Warning } from '../base/errors';
import { checkCompatible } from '../portfolio/conflicts';
import type { Rule, Scale } from '../portfolio/goal';
import { constraintsOf } from '../portfolio/limits/table';
import { type Mandate, mandateFrom } from '../portfolio/mandate';
import type { RuleOptions } from '../portfolio/options';
import { RULE_KINDS } from '../portfolio/rules/table';
import { AssetReader } from '../series/by-asset';
import { MEMBER } from '../series/roles';
import { TensorSeries } from '../series/tensor-series';
import { tableOf, type Values, valuesOn } from '../series/timeline';

/** A mandate, and the dated facts that it is followed by. It is plain data, which can go to other threads and machines. */
export interface Fund extends Mandate {
  /** The assets that may be held, or null for all. */
  readonly membership: Values | null;
  /** The user's expected returns, in place of the model's mean. */
  readonly expectedReturns: Values | null;
}

export type FundOptions = RuleOptions & { readonly rule: Rule; readonly membership?: unknown };

/** Refuses limits that conflict on `row`, whatever is held and whatever the forecast. */
export function checkLimits({ limits, benchmark }: Mandate, names: readonly string[], row: number): void {
  const size = names.length;
  const setting = {
    size,
    row,
    holdings: null,
    sold: 0,
    benchmark: benchmark && valuesOn(benchmark, row),
    betas: () => null,
  };
  checkCompatible(constraintsOf(limits, setting), size, names);
}

export function membershipFrom(given: unknown, reader: AssetReader): Values | null {
  if (given === undefined) return null;
  const membership = reader.values(given, 'membership', MEMBER);
  if (tableOf(membership).some(Boolean)) return membership;
  throw new TdccError(
    'INVALID_OPTION',
    "No asset of the series is ever a member. Check that membership has the series' own names and dates.",
  );
}

/** Says that a rule which would have tracked a benchmark's weights cannot track an index's returns. */
export function untrackedIndexWarnings(options: FundOptions): Warning[] {
  const { rule, benchmark } = options;
  if (!(benchmark instanceof TensorSeries) || !RULE_KINDS[rule].isRelative?.(options)) return [];
  const message = `The benchmark is an index's own returns, which serve only for the figures of a backtest, so ${rule} weighs total risk. To track the index, give its weights.`;
  return [{ code: 'OPTION_UNUSED', message }];
}

export function needsWeights(subject: string): TdccError {
  return new TdccError(
    'INVALID_OPTION',
    `${subject} needs the benchmark's weights. An index's own levels or returns serve only for the figures of a backtest.`,
  );
}

/** The checked fund. Its benchmark has not yet drifted, and `withExpectedReturns` is still to add those. */
export function fundFrom(options: FundOptions, reader: AssetReader, scale: Scale): Fund {
  const benchmark = options.benchmark instanceof TensorSeries ? undefined : options.benchmark;
  return {
    ...mandateFrom(options.rule, { ...options, benchmark }, reader, scale),
    membership: membershipFrom(options.membership, reader),
    expectedReturns: null,
  };
}

/** The fund as a portfolio that no rule chooses has it: with its costs, benchmark and members, but no limits. */
export function withoutLimits(fund: Fund): Fund {
  return { ...fund, goal: { ...fund.goal, maxRisk: undefined }, limits: {}, expectedReturns: null };
}
