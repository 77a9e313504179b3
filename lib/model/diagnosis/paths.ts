// Each asset's volatility and standardised residual over a series.
import { over, squareRoots } from '../../linalg/vectors';
import { pickColumns, rowOf } from '../../series/shape';
import { dateName, type TensorSeries } from '../../series/tensor-series';
import type { Run } from '../forecasting/filter';
import type { Forecaster } from '../forecasting/forecaster';

/** Each asset's volatility and standardised residual in every period of a series. */
export interface Paths {
  /**
   * The volatilities in the returns' unit, as periods × assets, each forecast from the rows before it. For DCC a
   * volatility is √h, before it is made separable, and before `+core` or `+blend`.
   */
  readonly volatilities: Float64Array;
  /**
   * Each return less its mean, over its volatility, as periods × assets. It is NaN only where the model saw no return.
   */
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
