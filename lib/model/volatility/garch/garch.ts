// GARCH(1,1): h_t = ω + a x²_{t−1} + b h_{t−1}. It also runs with the g of ../gjr, which then counts half where a
// square is only expected.
import { nonNegative, positive } from '../../../base/options';
import { owned, zeros } from '../../../linalg/allocate';
import { native } from '../../../linalg/native';
import { combine, sum, times } from '../../../linalg/vectors';
import type { BoxNewton } from '../../../optimize/box-newton';
import type { Status } from '../../common/parameters';
import { onBoundary } from '../../common/persistence';
import type { Volatility } from '../volatility';
import { withGarchSample } from './sample';
import { GARCH_PLAN, searchGarch } from './search';
import { type GarchSpace, omegaOnBoundary } from './space';
import { garchStandardErrors } from './standard-errors';
import type { GarchName, GarchValues } from './values';

/** The parameters of one asset's variance, h_t = ω + a x²_{t−1} + b h_{t−1}. */
export interface GarchParameters {
  /** ω: the constant, in the returns' unit squared. It is above 0. */
  omega: number;
  /** The weight of the latest squared residual. It is at least 0. */
  a: number;
  /** The weight of the last variance. It is at least 0, and a + b (plus any g / 2) is below 1. */
  b: number;
  /** What a fall adds to the weight a, which only `+gjr` has. */
  g?: number;
}

/** The fitted GARCH model of one asset. */
export interface GarchSummary extends Readonly<GarchParameters> {
  /** How the search for this asset's parameters ended. */
  readonly status: Status;
  /** Each parameter's robust standard error, with `standardErrors: true`. A parameter on a bound has null. */
  readonly standardErrors?: { readonly [Name in keyof GarchParameters]: number | null };
  /** Each estimate over its standard error. */
  readonly tStatistics?: { readonly [Name in keyof GarchParameters]: number | null };
}

/** The GARCH parameters of `simulate`. Each is one number, or one for each asset. */
export interface GarchOptions {
  /** ω: the constant, in percent squared. Default 0.4. */
  omega?: number | ArrayLike<number>;
  /** The weight of the latest squared return. Default 0.05. */
  a?: number | ArrayLike<number>;
  /** The weight of the last variance. Default 0.9. */
  b?: number | ArrayLike<number>;
  /** What a fall adds to the weight a, for `+gjr`. Default 0.06. */
  g?: number | ArrayLike<number>;
}

function persistenceOf({ a, b, g }: GarchValues): Float64Array {
  return combine(1, g ? combine(1, a, 0.5, g) : a, 1, b);
}

function statusesOf({ omega, a, b, g }: GarchValues, meanSquares: Float64Array): Status[] {
  return Array.from(meanSquares, (square, i) => {
    const afterFall = a[i] + (g?.[i] ?? 0);
    const isOnBound = omegaOnBoundary(omega[i] / square) || onBoundary((a[i] + afterFall) / 2, b[i]);
    return isOnBound || a[i] === 0 || afterFall === 0 ? 'boundary' : 'converged';
  });
}

/** The parameters and statuses from each asset's best search in this space. */
export function garchEstimate(
  space: GarchSpace,
  searches: readonly Pick<BoxNewton, 'point' | 'state'>[],
  meanSquares: Float64Array,
): { values: GarchValues; statuses: Status[] } {
  const [omega, a, b, g] = [1, 2, 3, 4].map(() => new Float64Array(searches.length));
  const own = new Float64Array(4);
  searches.forEach(({ point }, i) => {
    space.place(point, own, 0);
    omega[i] = own[0] * meanSquares[i];
    a[i] = own[1] - own[3];
    b[i] = own[2];
    g[i] = 2 * own[3] + 0;
  });
  const values = { omega, a, b, ...(space.size > 3 && { g }) };
  const statuses = statusesOf(values, meanSquares).map((status, i) =>
    searches[i].state === 'converged' ? status : 'failed',
  );
  return { values, statuses };
}

export function plainSearches(residuals: Float64Array, meanSquares: Float64Array): BoxNewton[] {
  return withGarchSample(residuals, meanSquares, false, (sample) =>
    searchGarch(sample, meanSquares.length, GARCH_PLAN),
  );
}

export const GARCH: Volatility<GarchName> = {
  title: 'GARCH(1,1)',
  parameters: [
    { name: 'omega', symbol: 'ω', range: positive, typical: 0.4, inSquaredUnit: true },
    { name: 'a', symbol: 'a', range: nonNegative, typical: 0.05 },
    { name: 'b', symbol: 'b', range: nonNegative, typical: 0.9 },
  ],
  persistenceFormula: 'a + b',
  persistence: persistenceOf,

  search: (residuals, meanSquares) =>
    garchEstimate(GARCH_PLAN.space, plainSearches(residuals, meanSquares), meanSquares),
  statuses: statusesOf,
  standardErrors: garchStandardErrors,

  filter(values: GarchValues, residuals, meanSquares, workspace) {
    const { omega, a, b, g = zeros(a.length) } = values;
    const variances = this.start(values, meanSquares);
    const standardized = workspace.table(residuals.length);
    const logLikelihoods = new Float64Array(meanSquares.length);
    native().garchFilter(residuals, omega, a, b, g, variances, standardized, logLikelihoods);
    return { standardized, nextVariances: variances, logLikelihood: sum(logLikelihoods) };
  },

  // h_1 = ω + (a + b) s²
  start: (values, meanSquares) =>
    owned(combine(1, values.omega, 1, times(persistenceOf(values), meanSquares))),

  step({ omega, a, b, g }: GarchValues, variances, residual) {
    const next = zeros(residual.length);
    for (let i = 0; i < next.length; i++) {
      // A missing square is replaced by its forecast.
      const shock = Number.isNaN(residual[i]) ? a[i] * variances[i] : a[i] * residual[i] * residual[i];
      next[i] = omega[i] + shock + b[i] * variances[i];
    }
    g?.forEach(
      (weight, i) =>
        (next[i] += weight * (Number.isNaN(residual[i]) ? variances[i] / 2 : Math.min(0, residual[i]) ** 2)),
    );
    return next;
  },

  // The closed form of h ← ω + (a + b) h, taken `steps` times.
  ahead: (values, variances, steps) =>
    persistenceOf(values).map((persistence, i) => {
      const decayed = -Math.expm1(steps * Math.log(persistence));
      return (1 - decayed) * variances[i] + (values.omega[i] * decayed) / (1 - persistence);
    }),

  longRun: ({ omega, a, b, g }: GarchValues) =>
    omega.map((level, i) => level / (1 - a[i] - b[i] - (g?.[i] ?? 0) / 2)),
};
