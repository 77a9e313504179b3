// The sample's covariance, as it is or shrunk. Its parameter is that N × N matrix, and it has no state.
import { DenseCovariance, factorOnDemand } from '../../../covariance/dense';
import { cholesky, choleskyInverse, choleskyLogDet } from '../../../linalg/factors';
import { diagonalOf } from '../../../linalg/matrices';
import { dot, sum } from '../../../linalg/vectors';
import { entryCount } from '../../../series/shape';
import { checkInvertible } from '../../common/sample-checks';
import { shrink, type Shrinkage, SHRINKAGES, type Shrunk } from '../../common/shrinkage';
import {
  checkMatrixSize,
  type Family,
  type LogLikelihood,
  type Method,
  type NamedMethod,
  splitLogLikelihood,
} from '../family';
import { packSymmetric, savedSymmetric } from '../saved-fields';
import type { SharedFits } from '../shared-fits';

export function staticCovariance(sample: SharedFits, shrinkage: Shrinkage): Shrunk {
  const observations = {
    values: sample.completed().rows,
    shape: [sample.meanSquares.length],
    mode: 0,
    subject: 'the static covariance',
  };
  return sample.once(`static-${shrinkage}`, () =>
    shrink(sample.completed().covariance, shrinkage, observations),
  );
}

function gaussianLogLikelihood(sample: SharedFits, matrix: Float64Array): LogLikelihood {
  const { rows, covariance } = sample.completed();
  const meanSquares = sample.survey.gappy ? diagonalOf(covariance) : sample.meanSquares;
  const length = rows.length / meanSquares.length;
  const total = (logDet: number, meanQuadratic: number): number =>
    (-length / 2) * (meanSquares.length * Math.log(2 * Math.PI) + logDet + meanQuadratic);
  const variances = diagonalOf(matrix);
  const factor = cholesky(matrix);
  return splitLogLikelihood(
    total(sum(variances.map(Math.log)), sum(variances.map((variance, i) => meanSquares[i] / variance))),
    total(choleskyLogDet(factor), dot(choleskyInverse(factor), covariance)),
  );
}

function staticMethod(name: NamedMethod, shrinkage: Shrinkage, size: number): Method<Float64Array, null> {
  return {
    ...name,
    takesNoSuffix: true,
    parameterCount: shrinkage === 's' ? (size * (size + 1)) / 2 : undefined,
    constrainsVariances: () =>
      shrinkage === 's'
        ? null
        : 'Shrinkage pulls every variance toward their mean. Use factor, ensemble or vdcc-nls.',

    fit(sample) {
      const { matrix, warnings } = staticCovariance(sample, shrinkage);
      checkInvertible(matrix, sample.series.names, sample.length, 'the covariance', name.name);
      const logLikelihood = gaussianLogLikelihood(sample, matrix);
      return {
        parameters: matrix,
        state: null,
        diagnostics: { logLikelihood, likelihood: 'full', misfit: null, warnings },
      };
    },

    dynamics(matrix) {
      // Forecasts share the factor but not the object, which a user could change.
      const factor = factorOnDemand(matrix);
      const risk = {
        covariance: () => new DenseCovariance(matrix, factor),
        variances: () => diagonalOf(matrix),
        correlations: [],
        modeVariances: [],
      };
      return { modes: [], start: () => null, step: () => null, risk: () => risk };
    },

    save: (matrix) => ({ 'parameters.staticCovariance': packSymmetric(matrix) }),
    load: (saved, { names }) => ({
      parameters: saved('parameters.staticCovariance', savedSymmetric(names.length)),
      state: null,
    }),
    describe: () => ({}),
    tables: () => [],
  };
}

export const STATIC_FAMILY: Family = {
  names: () => SHRINKAGES.map((end) => `static-${end}`),

  method(name, shape) {
    checkMatrixSize(entryCount(shape), name);
    return staticMethod(name, name.base.slice('static-'.length) as Shrinkage, entryCount(shape));
  },
};
