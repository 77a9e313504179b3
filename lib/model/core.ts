// +core: the covariance Ω of what the Kronecker correlation leaves unexplained.
import { kroneckerMultiply, secondMoment, symmetricEigen, toCorrelation } from '../algebra';
import { matrixPower } from '../covariance/core';
import type { Warning } from '../errors';
import { checkAbort } from '../parallel/job';
import { entryCount, rowOf, type Shape } from '../series/shape';
import type { CorrelationFit } from './correlation';
import { stepModes } from './dcc-dynamics';
import { shrink, type Shrunk } from './shrinkage';

const MISFIT_FOR_WARNING = 1.25;

export function fitCore(standardized: Float64Array, shape: Shape, fit: CorrelationFit): Shrunk {
  const width = entryCount(shape);
  const length = standardized.length / width;
  const whitened = new Float64Array(standardized.length);
  let matrices = fit.intercepts;
  for (let t = 0; t < length; t++) {
    checkAbort();
    const e = rowOf(standardized, t, width);
    const inverseRoots = matrices.map((q) => matrixPower(symmetricEigen(toCorrelation(q)), -0.5));
    whitened.set(kroneckerMultiply(shape, inverseRoots, e), t * width);
    matrices = stepModes(shape, fit, matrices, e);
  }
  return shrink(secondMoment(whitened, length), 'nls', {
    values: whitened,
    shape: [width],
    mode: 0,
    subject: 'the core',
  });
}

export function misfitWarnings(misfit: number | null, base: string): Warning[] {
  if (misfit === null || misfit <= MISFIT_FOR_WARNING) return [];
  const message =
    `The misfit is ${misfit.toFixed(2)}, where 1 means that the model holds. These returns do not correlate as a product of ` +
    'one correlation for each mode, as happens when they all follow one market. Portfolios from this model can be ' +
    `much riskier than they need be, and riskier than it predicts. Try ${base}+core+blend.`;
  return [{ code: 'MISFIT', message }];
}
