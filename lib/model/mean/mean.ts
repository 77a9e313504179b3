import { counted, TdccError, type Warning } from '../../base/errors';
import { copyOf } from '../../linalg/allocate';
import { kroneckerMultiply } from '../../linalg/tensors';
import { combine } from '../../linalg/vectors';
import type { Workspace } from '../../linalg/workspace';
import { subtractFromRows } from '../../series/moments';
import type { Shape } from '../../series/shape';
import type { SeriesData } from '../../series/tensor-series';
import type { MeanKind } from '../common/settings';
import { coefficientCount, fitTar } from './tar';

/** A model's fitted mean. */
export interface MeanParameters {
  /** The model of expected returns. */
  readonly kind: MeanKind;
  /** Each asset's sample mean in the returns' unit, or zeros for the `zero` mean. */
  readonly center: Float64Array;
  /**
   * Each mode's N_k × N_k matrix A_k for the `tar` mean, and otherwise none. Only their Kronecker product is
   * identified.
   */
  readonly coefficients: readonly Float64Array[];
}

export interface MeanFit {
  parameters: MeanParameters;
  /** The returns less their mean, as periods × assets. With `tar` there is one row fewer than in the series. */
  residuals: Float64Array;
  warnings: Warning[];
}

// These are shares of the observations that the tar mean's coefficients use up. The residuals lose as much of their
// variance.
const CROWDED = 0.2;
const SATURATED = 0.8;

function checkTarSample(shape: Shape, observations: number): Warning[] {
  const count = coefficientCount(shape);
  if (count <= CROWDED * observations) return [];
  const message = `The tar mean has ${counted(count, 'coefficient')} for ${counted(observations, 'return')}, so it fits noise, and the risk that is left is understated. Use the constant mean, more periods, or a tensor with smaller modes.`;
  if (count > SATURATED * observations) throw new TdccError('TOO_FEW_DATES', message);
  return [{ code: 'SHORT_SAMPLE', message }];
}

export function fitMean(
  { values, shape, names }: SeriesData,
  kind: MeanKind,
  means: Float64Array,
  workspace: Workspace,
): MeanFit {
  const width = names.length;
  const center = kind === 'zero' ? new Float64Array(width) : means;
  const centred = kind === 'zero' ? values : subtractFromRows(values, center, workspace);
  if (kind !== 'tar')
    return { parameters: { kind, center, coefficients: [] }, residuals: centred, warnings: [] };

  const crowded = checkTarSample(shape, values.length - width);
  const { coefficients, residuals, converged } = fitTar(centred, shape);
  const message =
    'The tar mean did not converge, as happens when returns have almost no autocorrelation. Try the constant mean.';
  return {
    parameters: { kind, center, coefficients },
    residuals,
    warnings: [...crowded, ...(converged ? [] : [{ code: 'NOT_CONVERGED' as const, message }])],
  };
}

export function forecastMean(
  { kind, center, coefficients }: MeanParameters,
  shape: Shape,
  lastRow: Float64Array | null,
  horizon: number,
): Float64Array {
  if (kind !== 'tar' || lastRow === null) return copyOf(center);
  let deviation = combine(1, lastRow, -1, center);
  for (let step = 0; step < horizon; step++) deviation = kroneckerMultiply(shape, coefficients, deviation);
  if (deviation.every(Number.isFinite)) return combine(1, center, 1, deviation);
  throw new TdccError(
    'NOT_FINITE',
    `The tar mean is explosive, and overflows at horizon ${horizon}. Use a shorter horizon.`,
  );
}
