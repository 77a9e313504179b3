// Fixed parameters put to work: moves a state on by a date, and turns a state into a forecast.
import { combine, scaleBothSides, squareRoots } from '../algebra';
import { owned } from '../allocate';
import type { Covariance, CovarianceForm } from '../covariance/covariance';
import { DenseCovariance } from '../covariance/dense';
import { quote, TdccError } from '../errors';
import type { Layout, Mode } from '../series/layout';
import { DccDynamics } from './dcc-dynamics';
import { type Dynamics, staticDynamics } from './dynamics';
import { MatrixGarchDynamics } from './matrix-garch-dynamics';
import { forecastMean } from './mean';
import { parseMethod, type View, viewOf } from './method';
import type { Parameters, State } from './model-data';

export interface ModeForecast extends Mode {
  /** R_k */
  readonly correlation: Float64Array;
  /** S_k: the covariance of the mode's labels, summed over the other modes. */
  readonly covariance: Float64Array;
}

export interface Forecast {
  readonly mean: Float64Array;
  readonly covariance: Covariance;
  /** Empty for a static method. With `+core` or `+blend`, those of the plain fit. */
  readonly modes: readonly ModeForecast[];
  readonly names: readonly string[];
  /** From `filter` on a series with dates: the date that is forecast. */
  readonly date?: string;
}

export interface InternalForecast extends Forecast {
  readonly covariance: CovarianceForm;
}

// A return of this many standard deviations is a fault in the data, and would make a Q singular for good.
const LARGEST_SURPRISE = 1e6;

function dynamicsOf(
  { dcc, matrixGarch, staticCovariance, meanSquares, variances, core }: Parameters,
  view: View,
): Dynamics {
  if (dcc) return new DccDynamics(view, dcc, meanSquares, variances, core);
  if (matrixGarch) return new MatrixGarchDynamics(view.shape, matrixGarch);
  if (staticCovariance) return staticDynamics(staticCovariance);
  throw new TdccError('INVALID_MODEL', 'The model has no parameters. Fit it again.');
}

export class Forecaster {
  readonly view: View;
  readonly dynamics: Dynamics;
  private readonly blendWith: Float64Array | null;

  constructor(
    private readonly layout: Layout,
    private readonly parameters: Parameters,
  ) {
    const method = parseMethod(parameters.method, layout.shape);
    this.view = viewOf(method, layout);
    this.dynamics = dynamicsOf(parameters, this.view);
    this.blendWith = method.blend ? parameters.staticCovariance : null;
  }

  start(): State {
    return { ...this.dynamics.start(), lastRow: null };
  }

  /** Keeps `row`. `date` names it in a message. */
  step(state: State, row: Float64Array, date: string): State {
    const { mean, meanSquares } = this.parameters;
    // With the tar mean, the first date is only the lag of the second.
    if (mean.kind === 'tar' && state.lastRow === null) return { ...state, lastRow: row };
    const residual = forecastMean(mean, this.layout.shape, state.lastRow, 1);
    for (let i = 0; i < row.length; i++) {
      residual[i] = row[i] - residual[i];
      if (residual[i] * residual[i] < LARGEST_SURPRISE * LARGEST_SURPRISE * meanSquares[i]) continue;
      throw new TdccError(
        'INVALID_INPUT',
        `The return ${row[i]} of entry ${quote(this.layout.names[i])} (${date}) is over a million standard deviations. Check the value and its unit.`,
      );
    }
    const { variances, matrices } = this.dynamics.step(state, residual);
    return { variances, matrices, lastRow: row };
  }

  forecast(state: State, horizon = 1, date?: string): InternalForecast {
    const { covariance, correlations, modeVariances } = this.dynamics.risk(state, horizon);
    const viewModes = this.view.modes;
    let modes: ModeForecast[] | undefined;
    return {
      mean: owned(forecastMean(this.parameters.mean, this.layout.shape, state.lastRow, horizon)),
      covariance: this.blendWith
        ? new DenseCovariance(combine(0.5, covariance.toDense(), 0.5, this.blendWith))
        : covariance,
      // Made on demand: for a vector these are two more N × N matrices.
      get modes(): readonly ModeForecast[] {
        return (modes ??= correlations.map((correlation, k) => ({
          ...viewModes[k],
          correlation: correlation.slice(),
          covariance: owned(scaleBothSides(correlation, squareRoots(modeVariances[k]))),
        })));
      },
      names: this.layout.names,
      ...(date !== undefined && { date }),
    };
  }
}
