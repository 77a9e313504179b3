// GARCH(1,1): h_t = ω + a x²_{t−1} + b h_{t−1}.
import { nonNegative, positive } from '../../../base/options';
import { zeros } from '../../../linalg/allocate';
import { native } from '../../../linalg/native';
import { combine, sum } from '../../../linalg/vectors';
import type { Status } from '../../common/parameters';
import type { Volatility } from '../volatility';
import { withGarchSample } from './sample';
import { garchStatus, searchGarch } from './search';
import { garchStandardErrors } from './standard-errors';

export interface GarchParameters {
  omega: number;
  a: number;
  b: number;
}

export type GarchName = keyof GarchParameters;

export interface GarchSummary extends Readonly<GarchParameters> {
  readonly status: Status;
  /** With `standardErrors: true`. Null for a parameter on a bound. */
  readonly standardErrors?: Readonly<Record<keyof GarchParameters, number | null>>;
  /** Each estimate over its standard error. */
  readonly tStatistics?: Readonly<Record<keyof GarchParameters, number | null>>;
}

/** For `simulate`: one number, or one for each entry. */
export interface GarchOptions {
  /** Default 0.4. */
  omega?: number | ArrayLike<number>;
  /** Default 0.05. */
  a?: number | ArrayLike<number>;
  /** Default 0.9. */
  b?: number | ArrayLike<number>;
}

export const GARCH: Volatility<GarchName> = {
  title: 'GARCH(1,1)',
  parameters: [
    { name: 'omega', symbol: 'ω', range: positive, typical: 0.4, inSquaredUnit: true },
    { name: 'a', symbol: 'a', range: nonNegative, typical: 0.05 },
    { name: 'b', symbol: 'b', range: nonNegative, typical: 0.9 },
  ],
  persistenceFormula: 'a + b',
  persistence: ({ a, b }) => combine(1, a, 1, b),

  search(residuals, meanSquares) {
    const estimates = withGarchSample(residuals, meanSquares, (sample) =>
      searchGarch(sample, meanSquares.length),
    );
    const values = {
      omega: Float64Array.from(estimates, ({ omega }, i) => omega * meanSquares[i]),
      a: Float64Array.from(estimates, ({ a }) => a),
      b: Float64Array.from(estimates, ({ b }) => b),
    };
    return { values, statuses: estimates.map(({ status }) => status) };
  },

  statuses: ({ omega, a, b }, meanSquares) =>
    Array.from(meanSquares, (square, i) => garchStatus(omega[i] / square, a[i], b[i])),

  standardErrors: garchStandardErrors,

  filter(values, residuals, meanSquares, workspace) {
    const { omega, a, b } = values;
    const variances = this.start(values, meanSquares);
    const standardized = workspace.table(residuals.length);
    const logLikelihoods = new Float64Array(meanSquares.length);
    native().garchFilter(residuals, omega, a, b, variances, standardized, logLikelihoods);
    return { standardized, nextVariances: variances, logLikelihood: sum(logLikelihoods) };
  },

  // h_1 = ω + (a + b) s²
  start: ({ omega, a, b }, meanSquares) => meanSquares.map((square, i) => omega[i] + (a[i] + b[i]) * square),

  step({ omega, a, b }, variances, residual) {
    const next = zeros(residual.length);
    for (let i = 0; i < next.length; i++) {
      // A missing square is replaced by its forecast.
      const shock = Number.isNaN(residual[i]) ? a[i] * variances[i] : a[i] * residual[i] * residual[i];
      next[i] = omega[i] + shock + b[i] * variances[i];
    }
    return next;
  },

  // The closed form of h ← ω + (a + b) h, taken `steps` times.
  ahead: ({ omega, a, b }, variances, steps) =>
    variances.map((variance, i) => {
      const persistence = a[i] + b[i];
      const decayed = -Math.expm1(steps * Math.log(persistence));
      return (1 - decayed) * variance + (omega[i] * decayed) / (1 - persistence);
    }),

  longRun: ({ omega, a, b }) => omega.map((level, i) => level / (1 - a[i] - b[i])),
};
