// +core: Σ_t = D_t L_t Ω L_t D_t, where Ω is the covariance of what the Kronecker correlation leaves unexplained.
import { CoreCovariance } from '../../../covariance/core';
import { DenseCovariance } from '../../../covariance/dense';
import { matrixPower, symmetricEigen } from '../../../linalg/factors';
import { identity, secondMoment } from '../../../linalg/matrices';
import { kroneckerMultiply } from '../../../linalg/tensors';
import { combine, squareRoots, times } from '../../../linalg/vectors';
import { checkAbort } from '../../../parallel/job';
import { columnMoments } from '../../../series/moments';
import { entryCount, rowOf, type Shape } from '../../../series/shape';
import { shrink, type Shrunk } from '../../common/shrinkage';
import { type DccState, modeCoefficients } from '../dcc/dynamics';
import { DccMethod } from '../dcc/family';
import type { DccFit } from '../dcc/fit';
import { type DccEstimates, type DccSpecification } from '../dcc/specification';
import type { Method, Suffix } from '../family';
import { type WithMatrix, withMatrix } from '../with-matrix';

/** Ω, in the view's order: the shrunk second moment of z_t = (⊗ R_kt)^(−1/2) e_t. */
function fitCore(
  { recursion, shape }: DccSpecification,
  { parameters, standardized, lacking }: DccFit,
): Shrunk {
  const inverseRoot = (q: Float64Array): Float64Array =>
    matrixPower(symmetricEigen(recursion.correlationOf(q)), -0.5);
  const { intercepts } = parameters;
  const width = entryCount(shape);
  const length = standardized.length / width;
  const whitened = new Float64Array(standardized.length);
  let matrices = intercepts;
  for (let t = 0; t < length; t++) {
    checkAbort();
    const e = rowOf(standardized, t, width);
    whitened.set(kroneckerMultiply(shape, matrices.map(inverseRoot), e), t * width);
    matrices = recursion.step(
      modeCoefficients(parameters),
      matrices,
      shape,
      e,
      lacking && rowOf(lacking, t, width),
    );
  }
  let moment = secondMoment(whitened, length);
  if (lacking) {
    // What the fills lack is whitened once, by the intercepts: each period's own roots would cost N³ a period.
    const deviations = squareRoots(columnMoments(lacking, width).means);
    const rows = kroneckerMultiply(shape, intercepts.map(inverseRoot), times(identity(width), deviations));
    moment = combine(1, moment, width, secondMoment(rows, width));
  }
  return shrink(moment, 'nls', {
    values: whitened,
    shape: [width],
    mode: 0,
    subject: 'the core',
  });
}

function withCore(plain: DccMethod, shape: Shape): Method<WithMatrix<DccEstimates>, DccState> {
  return {
    ...withMatrix(plain, shape, 'parameters.core'),
    variances: 'entrywise',

    fit(sample, given) {
      const fit = plain.fit(sample, given);
      const core = sample.once(`core of ${plain.base}`, () => fitCore(plain.specification, fit));
      // The core is the remedy for a misfit.
      const warnings = [
        ...core.warnings,
        ...fit.diagnostics.warnings.filter(({ code }) => code !== 'MISFIT'),
      ];
      return {
        parameters: { plain: fit.parameters, matrix: core.matrix },
        state: fit.state,
        diagnostics: { ...fit.diagnostics, warnings },
      };
    },

    dynamics(parameters, context) {
      const core = new DenseCovariance(parameters.matrix);
      return plain.dynamics(
        parameters.plain,
        context,
        (correlations, entrywise) => new CoreCovariance(correlations, entrywise, core),
      );
    },
  };
}

export const CORE: Suffix = {
  name: 'core',
  appliesTo: 'a tdcc or mdcc method',
  whyNot: 'which has no Kronecker product of DCC recursions to correct',
  wrap: (method, shape) =>
    method instanceof DccMethod && method.specification.stem !== 'vdcc' ? withCore(method, shape) : null,
};
