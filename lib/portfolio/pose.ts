// From a mandate and what is known on a date to that date's problem. An asset that cannot be traded keeps what is
// held in it, whatever its bounds, and takes no part unless it is held or is in the benchmark.
import type { CovarianceForm } from '../covariance/covariance';
import { subsetOf } from '../covariance/subset';
import { dot, filled, indicesWhere, scaled } from '../linalg/vectors';
import { pickColumns } from '../series/shape';
import { valuesOn } from '../series/timeline';
import { wholeIn } from '../series/unit';
import { Costs } from './costs';
import type { Constraint } from './limits/limit';
import { yieldingToRestrictions } from './limits/restricted';
import { constraintsOf } from './limits/table';
import type { Mandate } from './mandate';
import type { Problem } from './problem';
import { weighsCosts } from './rules/table';

export interface Outlook {
  readonly mean: Float64Array;
  readonly covariance: CovarianceForm;
  readonly tradable?: readonly boolean[];
  readonly names?: readonly string[];
  /** Whether the covariance only stands in for a forecast, and so has no betas. */
  readonly isStandIn?: boolean;
}

/** The state from which a portfolio is chosen. */
export interface Situation extends Partial<Pick<Problem, 'holdings' | 'start' | 'elastic'>> {
  /** The date's row in the series, for values that are dated. */
  readonly row?: number;
  /** The turnover of forced sales, which have already left the holdings. */
  readonly sold?: number;
}

export interface Posed {
  readonly problem: Problem;
  /** The assets that take part, or null for all. */
  readonly kept: Int32Array | null;
  /** The constraints as they would be if everything could be traded. */
  readonly asked: readonly Constraint[];
  /** The assets whose bounds gave way to a restricted list. */
  readonly overruled: readonly number[];
}

function betasOf({ covariance, tradable }: Outlook, benchmark: Float64Array | null): Float64Array {
  const equal = filled(covariance.size, 1).map((_, i) => Number(tradable?.[i] ?? true));
  const market = benchmark ?? scaled(equal, 1 / dot(equal, equal));
  const products = covariance.apply(market);
  return scaled(products, 1 / dot(market, products));
}

/** `frozen` has the weight of each kept asset that cannot move, and NaN for the others. */
function restricted(
  constraints: readonly Constraint[],
  kept: Int32Array,
  frozen: Float64Array,
  size: number,
): Constraint[] {
  const places = new Int32Array(size).fill(-1);
  kept.forEach((asset, place) => (places[asset] = place));
  const side = (all: Float64Array | undefined, none: number): Float64Array | undefined =>
    all && frozen.map((weight, a) => (Number.isNaN(weight) ? all[kept[a]] : none));
  const own = constraints.map(({ lower, upper, row, ...rest }) => ({
    ...rest,
    lower: side(lower, -Infinity),
    upper: side(upper, Infinity),
    row: row && {
      ...row,
      entries: row.entries.map((asset) => places[asset]).filter((place) => place >= 0),
      coefficients: row.coefficients?.filter((_, a) => places[row.entries[a]] >= 0),
    },
  }));
  if (frozen.every(Number.isNaN)) return own;
  const [lower, upper] = [-Infinity, Infinity].map((none) =>
    frozen.map((weight) => (Number.isNaN(weight) ? none : weight)),
  );
  return [...own, { name: 'the holdings that cannot be traded', isFrozen: true, lower, upper }];
}

/** The assets whose risk counts: those that can be traded, and those in any of the `portfolios`. */
export function assetsInPlay(
  tradable: readonly boolean[],
  ...portfolios: (Float64Array | null)[]
): Int32Array {
  const flags = new Uint8Array(tradable.length);
  for (let i = 0; i < flags.length; i++) flags[i] = tradable[i] ? 1 : 0;
  for (const weights of portfolios)
    for (let i = 0; weights && i < flags.length; i++) if (weights[i] !== 0) flags[i] = 1;
  return indicesWhere(flags.length, (i) => flags[i] === 1);
}

const forSolver = (covariance: CovarianceForm): CovarianceForm => covariance.forSolver?.() ?? covariance;

export function pose(
  { goal, limits, rates, ...mandate }: Mandate,
  outlook: Outlook,
  situation: Situation,
): Posed {
  const { mean, covariance, tradable, isStandIn } = outlook;
  const { size } = covariance;
  const { holdings = null, start = null, elastic = false, row = 0, sold = 0 } = situation;
  const benchmark = mandate.benchmark && valuesOn(mandate.benchmark, row);
  const budgets = goal.budgets ? valuesOn(goal.budgets, row) : null;
  const given = constraintsOf(limits, {
    size,
    row,
    holdings,
    sold,
    benchmark,
    betas: () => (isStandIn ? null : betasOf(outlook, benchmark)),
  });
  const { constraints: asked, overruled } = elastic
    ? yieldingToRestrictions(given, tradable)
    : { constraints: given, overruled: [] };
  const costs = weighsCosts(goal.rule)
    ? new Costs(rates, row, size).terms(goal.holdingPeriod, wholeIn(goal.unit))
    : {};
  const whole = {
    goal,
    mean,
    covariance,
    constraints: asked,
    benchmark,
    costs,
    holdings,
    budgets,
    start,
    elastic,
  };
  if (!tradable?.includes(false))
    return { problem: { ...whole, covariance: forSolver(covariance) }, kept: null, asked, overruled };

  const kept = assetsInPlay(tradable, holdings, benchmark);
  const pick = (values: Float64Array): Float64Array => pickColumns(values, kept, size);
  const frozen = new Float64Array(kept.length).map((_, a) =>
    tradable[kept[a]] ? NaN : (holdings?.[kept[a]] ?? 0),
  );
  const problem = {
    ...whole,
    mean: pick(mean),
    covariance: forSolver(subsetOf(covariance, kept)),
    constraints: restricted(asked, kept, frozen, size),
    benchmark: benchmark && pick(benchmark),
    costs: {
      ofDistance: costs.ofDistance && pick(costs.ofDistance),
      ofNegative: costs.ofNegative && pick(costs.ofNegative),
    },
    holdings: holdings && pick(holdings),
    budgets: budgets && pick(budgets),
    start: start && pick(start),
  };
  return { problem, kept, asked, overruled };
}
