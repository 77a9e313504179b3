import { TdccError } from '../../../base/errors';
import { separableVariances } from '../../../covariance/kronecker';
import { filled, mean, scaled } from '../../../linalg/vectors';
import { checkAbort } from '../../../parallel/job';
import { rowOf } from '../../../series/shape';
import { convergenceWarnings, misfitWarnings } from '../../common/fit-warnings';
import { checkInvertible } from '../../common/sample-checks';
import { weightedMoment, withTensorSample } from '../../common/tensor-sample';
import { type Fitted, splitLogLikelihood } from '../family';
import type { SharedFits } from '../shared-fits';
import { MatrixGarchDynamics } from './dynamics';
import { matrixGarchLikelihood } from './likelihood';
import type { MatrixGarchEstimates, MatrixGarchState, Unscaled } from './parameters';
import { matrixGarchStatus, searchMatrixGarch } from './search';

/** The state after the last date, and the log-likelihood under the covariance's diagonal alone. */
function runThrough(
  dynamics: MatrixGarchDynamics,
  residuals: Float64Array,
  width: number,
): { state: MatrixGarchState; volatility: number } {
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

/** Fits matrix GARCH. `method` is its name in messages, and with `given` parameters there is no search. */
export function fitMatrixGarch(
  { residuals, meanSquares, series }: SharedFits,
  method: string,
  given?: Unscaled,
): Fitted<MatrixGarchEstimates, MatrixGarchState> {
  const { shape, modes } = series;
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
        'For matrix-garch, a covariance is singular on some date. Look for extreme returns and nearly collinear assets.',
      );
    }
    const parameters = { ...found.parameters, scale, status: found.status };
    const { state, volatility } = runThrough(new MatrixGarchDynamics(series, parameters), residuals, width);
    const misfit = shape.length > 1 ? quadratic / residuals.length : null;
    return {
      parameters,
      state,
      diagnostics: {
        logLikelihood: splitLogLikelihood(volatility, logLikelihood - residuals.length * Math.log(scale)),
        likelihood: 'full',
        misfit,
        warnings: [
          ...misfitWarnings(misfit),
          ...convergenceWarnings(found.status === 'failed' ? ['matrix-garch'] : []),
        ],
      },
    };
  });
}
