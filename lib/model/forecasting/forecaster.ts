// Fixed parameters put to work: moves a state on by a date, and turns a state into a forecast.
import { quote, TdccError, type Warning } from '../../base/errors';
import { type CovarianceForm, GIVEN, type Provenance } from '../../covariance/covariance';
import { SumCovariance } from '../../covariance/sum';
import { owned } from '../../linalg/allocate';
import { scaleBothSides, toCorrelation } from '../../linalg/matrices';
import { combine, scaled, squareRoots } from '../../linalg/vectors';
import type { Layout } from '../../series/layout';
import { pickColumns, rowOf } from '../../series/shape';
import { dateName, lengthOf, type SeriesData } from '../../series/tensor-series';
import { type Activity, noActivity, stepActivity, tradableFlags } from '../../series/universe';
import { staleWarnings } from '../common/sample-checks';
import type { Dynamics, Risk } from '../families/family';
import { forecastMean } from '../mean/mean';
import { parseMethod } from '../methods';
import type { ModelConstants, ModelData, State } from '../saved/model-data';
import { type InternalForecast, LazyForecast, type ModeForecast } from './forecast';

// A return of this many standard deviations is a fault in the data, and would make a Q singular for good.
const LARGEST_SURPRISE = 1e6;

export class Forecaster {
  readonly dynamics: Dynamics;
  /** The degrees of freedom of the t that returns are forecast to follow. Without a t they are normal. */
  readonly degreesOfFreedom: number | undefined;
  /** Whether the method also follows assets that had too few returns to be bought. */
  private readonly followsAll: boolean;
  private readonly layout: Layout;
  private readonly provenance: Provenance;
  private readonly parameters: ModelConstants;

  constructor({ layout, unit, parameters }: Pick<ModelData, 'layout' | 'unit' | 'parameters'>) {
    const { method, ofMethod, meanSquares, variances } = parameters;
    this.layout = layout;
    this.parameters = parameters;
    const parsed = parseMethod(method, layout.shape);
    this.followsAll = parsed.fewestReturns !== undefined;
    this.dynamics = parsed.dynamics(ofMethod, { layout, meanSquares, variances });
    this.degreesOfFreedom = this.dynamics.degreesOfFreedom ?? parsed.degreesOfFreedom;
    const degreesOfFreedom = this.degreesOfFreedom ?? null;
    const modelled = Object.freeze(Array.from(parameters.universe.modelled));
    this.provenance = { ...GIVEN, method, unit, degreesOfFreedom, modelled };
  }

  /** The state for the first date of the fitted sample. */
  start(): State {
    return { ofMethod: this.dynamics.start(), activity: null };
  }

  /**
   * Each period's number, and the state before it, from the state `first` on. `order` has the series' column for each
   * asset.
   */
  *statesOver(
    series: SeriesData,
    order: Int32Array | null,
    first = this.start(),
  ): IterableIterator<[number, State]> {
    const width = this.layout.names.length;
    for (let t = 0, state = first; t < lengthOf(series); t++) {
      yield [t, state];
      state = this.step(state, pickColumns(rowOf(series.values, t, width), order), dateName(series.dates, t));
    }
  }

  /**
   * The state after a `row` of N returns, which has NaN for a gap if the model keeps those. `date` names the row in a
   * message.
   */
  step(state: State, row: Float64Array, date: string): State {
    const { activity, residual } = this.observe(state, row, date);
    return { ofMethod: residual ? this.dynamics.step(state.ofMethod, residual) : state.ofMethod, activity };
  }

  /** The row less its forecast mean, with NaN for what counts as missing, and the activity after it. */
  observe(
    state: State,
    row: Float64Array,
    date: string,
  ): { activity: Activity; residual: Float64Array | null } {
    const { mean, meanSquares, universe } = this.parameters;
    const activity = stepActivity(universe, state.activity ?? noActivity(row.length), row);
    // With the tar mean, the first date is only the lag of the second.
    if (mean.kind === 'tar' && state.activity === null) return { activity, residual: null };
    const residual = forecastMean(mean, this.layout.shape, state.activity?.lastRow ?? null, 1);
    const [{ keepsMissing, modelled }, { absences }] = [universe, activity];
    for (let i = 0; i < row.length; i++) {
      if (keepsMissing && (absences[i] > 0 || (modelled[i] === 0 && !this.followsAll))) {
        residual[i] = NaN;
        continue;
      }
      residual[i] = row[i] - residual[i];
      if (residual[i] * residual[i] < LARGEST_SURPRISE * LARGEST_SURPRISE * meanSquares[i]) continue;
      throw new TdccError(
        'INVALID_INPUT',
        `The return ${row[i]} of asset ${quote(this.layout.names[i])} (${date}) is over a million standard deviations. Check the value and its unit.`,
      );
    }
    return { activity, residual };
  }

  /** The warnings that hold for this state alone. `lastDate` is the last date that the state has seen. */
  warnings({ activity, ofMethod }: State, lastDate: string | null): Warning[] {
    const stale = activity
      ? staleWarnings(this.parameters.universe, activity, this.layout.names, lastDate)
      : [];
    return stale.concat(this.dynamics.warnings?.(ofMethod) ?? []);
  }

  /** The forecast for one period. `kept` is the covariance of an earlier call with the same arguments. */
  forecast(state: State, horizon = 1, kept?: CovarianceForm): InternalForecast {
    let found: Risk | undefined;
    const risk = (): Risk => (found ??= this.dynamics.risk(state.ofMethod, horizon));
    const mean = forecastMean(
      this.parameters.mean,
      this.layout.shape,
      state.activity?.lastRow ?? null,
      horizon,
    );
    const modes = (): ModeForecast[] =>
      modeCovariances(risk()).map((covariance, k) => ({
        ...this.dynamics.modes[k],
        correlation: risk().correlations[k].slice(),
        covariance: owned(covariance),
      }));
    return this.assembled(state, mean, kept ?? risk().covariance().withProvenance(this.provenance), modes);
  }

  /** The forecast for the sum of the returns up to `horizon`. */
  cumulative(state: State, horizon: number, kept?: CovarianceForm): InternalForecast {
    const { dynamics, parameters } = this;
    if (parameters.mean.kind === 'tar') {
      throw new TdccError(
        'INVALID_OPTION',
        'With the tar mean each return depends on the one before, so the variances of several periods do not add up. Fit with the constant mean, or sum scenarios from simulate.',
      );
    }
    if (horizon === 1) return this.forecast(state, 1, kept);
    const riskAt = (date: number): Risk => dynamics.risk(state.ofMethod, date);
    const summed = (): CovarianceForm =>
      dynamics.covarianceOfSum?.(state.ofMethod, horizon) ??
      new SumCovariance({
        count: horizon,
        at: (date) => riskAt(date).covariance(),
        multiply: dynamics.multiplySum?.bind(undefined, state.ofMethod, horizon),
      });
    const covariance = kept ?? summed().withProvenance({ ...this.provenance, horizon });
    const modes = (): ModeForecast[] => {
      let sums = modeCovariances(riskAt(1));
      for (let date = 2; date <= horizon; date++) {
        const terms = modeCovariances(riskAt(date));
        sums = sums.map((total, k) => combine(1, total, 1, terms[k]));
      }
      return sums.map((total, k) => ({
        ...dynamics.modes[k],
        correlation: owned(toCorrelation(total)),
        covariance: owned(total),
      }));
    };
    return this.assembled(state, scaled(parameters.mean.center, horizon), covariance, modes);
  }

  private assembled(
    { activity }: State,
    mean: Float64Array,
    covariance: CovarianceForm,
    modes: () => readonly ModeForecast[],
  ): InternalForecast {
    const tradable = tradableFlags(this.parameters.universe, activity);
    return new LazyForecast(mean, covariance, modes, tradable, this.layout, this.provenance.unit);
  }
}

function modeCovariances({ correlations, modeVariances }: Risk): Float64Array[] {
  return correlations.map((correlation, k) => scaleBothSides(correlation, squareRoots(modeVariances[k])));
}
