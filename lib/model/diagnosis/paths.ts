// Each entry's volatility and standardised residual over a series.
import { over, squareRoots } from '../../linalg/vectors';
import { pickColumns, rowOf } from '../../series/shape';
import { dateName, type TensorSeries } from '../../series/tensor-series';
import type { Run } from '../forecasting/filter';
import type { Forecaster } from '../forecasting/forecaster';

export interface Paths {
  /** Dates × entries, each forecast from the rows before it. For DCC it is √h, before it is made separable, and before any suffix. */
  readonly volatilities: Float64Array;
  /** Dates × entries: the return less its mean, over that volatility. NaN only where the model saw no return. */
  readonly standardizedResiduals: Float64Array;
}

/** @internal */
export function pathsOver(forecaster: Forecaster, series: TensorSeries, { states, order }: Run): Paths {
  const width = series.names.length;
  const volatilities = new Float64Array(series.values.length);
  const standardizedResiduals = new Float64Array(series.values.length).fill(NaN);
  for (const [t, state] of states) {
    const deviations = squareRoots(forecaster.dynamics.risk(state.ofMethod, 1).variances());
    const row = pickColumns(rowOf(series.values, t, width), order);
    const { residual } = forecaster.observe(state, row, dateName(series.dates, t));
    volatilities.set(deviations, t * width);
    if (residual) standardizedResiduals.set(over(residual, deviations), t * width);
  }
  return { volatilities, standardizedResiduals };
}
