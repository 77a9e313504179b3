// Fixed parameters put to work: moves a state on by a date, and turns a state into a forecast.
import { quote, TdccError } from '../base/errors';
import type { Covariance, CovarianceForm } from '../covariance/covariance';
import { owned } from '../linalg/allocate';
import { scaleBothSides } from '../linalg/matrices';
import { squareRoots } from '../linalg/vectors';
import type { Layout, Mode } from '../series/layout';
import { pickColumns, rowOf } from '../series/shape';
import { dateName, lengthOf, type SeriesData } from '../series/tensor-series';
import type { Dynamics } from './families/family';
import { forecastMean } from './mean/mean';
import { parseMethod } from './methods';
import type { ModelConstants, ModelData, State } from './saved/model-data';

export interface ModeForecast extends Mode {
  /** R_k: N_k × N_k, row-major. */
  readonly correlation: Float64Array;
  /** S_k: the covariance of the mode's labels, summed over the other modes. */
  readonly covariance: Float64Array;
}

export interface Forecast {
  /** Each entry's expected return. */
  readonly mean: Float64Array;
  readonly covariance: Covariance;
  /** Empty for a static method and for the ensemble. With `+core` or `+blend`, those of the plain fit. */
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

export class Forecaster {
  readonly dynamics: Dynamics;
  private readonly layout: Layout;
  private readonly parameters: ModelConstants;

  constructor({ layout, parameters }: Pick<ModelData, 'layout' | 'parameters'>) {
    const { method, ofMethod, meanSquares, variances } = parameters;
    this.layout = layout;
    this.parameters = parameters;
    this.dynamics = parseMethod(method, layout.shape).dynamics(ofMethod, { layout, meanSquares, variances });
  }

  /** The state for the first date of the fitted sample. */
  start(): State {
    return { ofMethod: this.dynamics.start(), lastRow: null };
  }

  /** Each date's number, and the state before it, from `start` on. `order` is where the series has our entries. */
  *statesOver(series: SeriesData, order: Int32Array | null): IterableIterator<[number, State]> {
    const width = this.layout.names.length;
    for (let t = 0, state = this.start(); t < lengthOf(series); t++) {
      yield [t, state];
      state = this.step(state, pickColumns(rowOf(series.values, t, width), order), dateName(series.dates, t));
    }
  }

  /** The new state holds `row` itself, the date's N returns. `date` names it in a message. */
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
    return { ofMethod: this.dynamics.step(state.ofMethod, residual), lastRow: row };
  }

  forecast(state: State, horizon = 1, date?: string): InternalForecast {
    const { covariance, correlations, modeVariances } = this.dynamics.risk(state.ofMethod, horizon);
    const viewModes = this.dynamics.modes;
    let modes: ModeForecast[] | undefined;
    return {
      mean: owned(forecastMean(this.parameters.mean, this.layout.shape, state.lastRow, horizon)),
      covariance: covariance(),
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
