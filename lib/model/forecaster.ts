// Fixed parameters put to work: moves a state on by a date, and turns a state into a forecast.
import { quote, TdccError, type Warning } from '../base/errors';
import type { Covariance, CovarianceForm } from '../covariance/covariance';
import { owned } from '../linalg/allocate';
import { scaleBothSides } from '../linalg/matrices';
import { squareRoots } from '../linalg/vectors';
import type { Layout, Mode } from '../series/layout';
import { pickColumns, rowOf } from '../series/shape';
import { dateName, lengthOf, type SeriesData } from '../series/tensor-series';
import type { Unit } from '../series/unit';
import { noActivity, stepActivity, tradableFlags } from '../series/universe';
import { staleWarnings } from './common/sample-checks';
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
  /** For each entry: false if it is halted, has long been missing, or had too few returns in the fitted sample. */
  readonly tradable: readonly boolean[];
  /** The series' shape, modes and names. */
  readonly layout: Layout;
  readonly unit: Unit;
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
  private readonly unit: Unit;
  private readonly parameters: ModelConstants;

  constructor({ layout, unit, parameters }: Pick<ModelData, 'layout' | 'unit' | 'parameters'>) {
    const { method, ofMethod, meanSquares, variances } = parameters;
    this.layout = layout;
    this.unit = unit;
    this.parameters = parameters;
    this.dynamics = parseMethod(method, layout.shape).dynamics(ofMethod, { layout, meanSquares, variances });
  }

  /** The state for the first date of the fitted sample. */
  start(): State {
    return { ofMethod: this.dynamics.start(), activity: null };
  }

  /** Each date's number, and the state before it, from `start` on. `order` is where the series has our entries. */
  *statesOver(series: SeriesData, order: Int32Array | null): IterableIterator<[number, State]> {
    const width = this.layout.names.length;
    for (let t = 0, state = this.start(); t < lengthOf(series); t++) {
      yield [t, state];
      state = this.step(state, pickColumns(rowOf(series.values, t, width), order), dateName(series.dates, t));
    }
  }

  /** `row` has the date's N returns, with NaN for a gap if the model keeps those. `date` names it in a message. */
  step(state: State, row: Float64Array, date: string): State {
    const { mean, meanSquares, universe } = this.parameters;
    const activity = stepActivity(universe, state.activity ?? noActivity(row.length), row);
    // With the tar mean, the first date is only the lag of the second.
    if (mean.kind === 'tar' && state.activity === null) return { ...state, activity };
    const residual = forecastMean(mean, this.layout.shape, state.activity?.lastRow ?? null, 1);
    const [{ keepsMissing, modelled }, { absences }] = [universe, activity];
    for (let i = 0; i < row.length; i++) {
      if (keepsMissing && (absences[i] > 0 || modelled[i] === 0)) {
        residual[i] = NaN;
        continue;
      }
      residual[i] = row[i] - residual[i];
      if (residual[i] * residual[i] < LARGEST_SURPRISE * LARGEST_SURPRISE * meanSquares[i]) continue;
      throw new TdccError(
        'INVALID_INPUT',
        `The return ${row[i]} of entry ${quote(this.layout.names[i])} (${date}) is over a million standard deviations. Check the value and its unit.`,
      );
    }
    return { ofMethod: this.dynamics.step(state.ofMethod, residual), activity };
  }

  /** Those that hold for this state alone. `lastDate` is the last date that it has seen. */
  warnings({ activity, ofMethod }: State, lastDate: string | null): Warning[] {
    const stale = activity
      ? staleWarnings(this.parameters.universe, activity, this.layout.names, lastDate)
      : [];
    return stale.concat(this.dynamics.warnings?.(ofMethod) ?? []);
  }

  forecast(state: State, horizon = 1, date?: string): InternalForecast {
    const { covariance, correlations, modeVariances } = this.dynamics.risk(state.ofMethod, horizon);
    const { activity } = state;
    const { universe } = this.parameters;
    const viewModes = this.dynamics.modes;
    let modes: ModeForecast[] | undefined;
    return {
      mean: owned(forecastMean(this.parameters.mean, this.layout.shape, activity?.lastRow ?? null, horizon)),
      covariance: covariance().withUnit(this.unit),
      // Made on demand: for a vector these are two more N × N matrices.
      get modes(): readonly ModeForecast[] {
        return (modes ??= correlations.map((correlation, k) => ({
          ...viewModes[k],
          correlation: correlation.slice(),
          covariance: owned(scaleBothSides(correlation, squareRoots(modeVariances[k]))),
        })));
      },
      names: this.layout.names,
      tradable: tradableFlags(universe, activity),
      layout: this.layout,
      unit: this.unit,
      ...(date !== undefined && { date }),
    };
  }
}
