// Matrix GARCH (Yu et al. 2023) for a tensor of any order, with diagonal BEKK coefficients.
import { filled, mean, scaled } from '../algebra';
import { TdccError } from '../errors';
import { checkAbort } from '../parallel/job';
import type { Layout } from '../series/layout';
import { rowOf } from '../series/shape';
import { separableVariances } from './dcc-dynamics';
import { MatrixGarchDynamics } from './matrix-garch-dynamics';
import { matrixGarchLikelihood } from './matrix-garch-likelihood';
import { matrixGarchStatus, searchMatrixGarch } from './matrix-garch-search';
import type { Method } from './method';
import type { MatrixGarchParameters, RiskState } from './model-data';
import type { Status } from './persistence';
import { checkInvertible } from './sample-checks';
import { weightedMoment, withTensorSample } from './tensor-sample';

export interface MatrixGarchFit {
  parameters: MatrixGarchParameters;
  status: Status;
  state: RiskState;
  /** With the covariance's diagonal alone, and with all of it. */
  volatility: number;
  total: number;
  misfit: number | null;
}

function runThrough(
  dynamics: MatrixGarchDynamics,
  residuals: Float64Array,
  width: number,
): { state: RiskState; volatility: number } {
  let state = dynamics.start();
  let terms = residuals.length * Math.log(2 * Math.PI);
  for (let t = 0; t < residuals.length / width; t++) {
    checkAbort();
    const x = rowOf(residuals, t, width);
    const variances = separableVariances(dynamics.risk(state, 1).modeVariances);
    for (let i = 0; i < width; i++) terms += Math.log(variances[i]) + (x[i] * x[i]) / variances[i];
    state = dynamics.step(state, x);
  }
  return { state, volatility: -terms / 2 };
}

export function fitMatrixGarch(
  residuals: Float64Array,
  meanSquares: Float64Array,
  { shape, modes }: Layout,
  method: Method,
  given?: Omit<MatrixGarchParameters, 'scale'>,
): MatrixGarchFit {
  const width = meanSquares.length;
  const length = residuals.length / width;
  const scale = Math.sqrt(mean(meanSquares));
  return withTensorSample(scaled(residuals, 1 / scale), shape, (sample) => {
    const momentOf = (mode: number): Float64Array => {
      const moment = weightedMoment(sample, shape, mode, filled(length, 1 / length));
      checkInvertible(
        moment,
        modes[mode].labels,
        residuals.length / shape[mode],
        `the covariance of mode ${modes[mode].name}`,
        method,
      );
      return moment;
    };
    const found = given
      ? { parameters: given, status: matrixGarchStatus(given) }
      : searchMatrixGarch(sample, [...shape.keys()].map(momentOf), width);
    const { logLikelihood, quadratic } = matrixGarchLikelihood(sample, found.parameters);
    if (!Number.isFinite(logLikelihood)) {
      throw new TdccError(
        'SINGULAR_MATRIX',
        'For matrix-garch, a covariance is singular on some date. Look for extreme returns and nearly collinear entries.',
      );
    }
    const parameters = { ...found.parameters, scale };
    return {
      parameters,
      status: found.status,
      ...runThrough(new MatrixGarchDynamics(shape, parameters), residuals, width),
      total: logLikelihood - residuals.length * Math.log(scale),
      misfit: shape.length > 1 ? quadratic / residuals.length : null,
    };
  });
}
