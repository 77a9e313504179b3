// What a forecast holds.
import type { Warning } from '../../base/errors';
import type { Covariance, CovarianceForm, FactorModel } from '../../covariance/covariance';
import { owned } from '../../linalg/allocate';
import type { Layout, Mode } from '../../series/layout';
import type { Unit } from '../../series/unit';

/** The forecast for the labels of one mode. */
export interface ModeForecast extends Mode {
  /** R_k: the correlation of the mode's labels, N_k × N_k and row-major. */
  readonly correlation: Float64Array;
  /** S_k: the covariance of the mode's labels, summed over the other modes, in the returns' unit squared. */
  readonly covariance: Float64Array;
}

/** The forecast of the assets' returns for one period, or for the sum of several. */
export interface Forecast {
  /** Each asset's expected return, in `unit`. */
  readonly mean: Float64Array;
  /** The covariance of the returns, in `unit` squared. */
  readonly covariance: Covariance;
  /** The covariance as B F B' + diag(d), for the method `factor`. It is null for other methods. */
  readonly factorModel: FactorModel | null;
  /**
   * Each mode's forecast, which with `+core` or `+blend` is the plain fit's. A static method, `ensemble` and `factor`
   * have none.
   */
  readonly modes: readonly ModeForecast[];
  /** Each asset's name, in the order of `mean` and `covariance`. */
  readonly names: readonly string[];
  /**
   * Whether each asset can be traded: not if it is halted, has long been missing, or had too few returns in the fitted
   * sample.
   */
  readonly tradable: readonly boolean[];
  /** The series' shape, modes and names. */
  readonly layout: Layout;
  /** The unit of the returns. */
  readonly unit: Unit;
  /** The date that is forecast, in a forecast from `filter` on a series with dates. */
  readonly date?: string;
  /** The warnings of the whole run, in a forecast from `filter`. */
  readonly warnings?: readonly Warning[];
}

export interface InternalForecast extends Forecast {
  readonly covariance: CovarianceForm;
  /** A copy in which other assets are tradable. */
  within(tradable: readonly boolean[]): Forecast;
}

// The key is a symbol, since a #private field cannot be read through a Proxy.
const ON_DEMAND = Symbol('on demand');

type OnDemand = { readonly [Field in 'modes' | 'factorModel']: () => Forecast[Field] };

/** @internal */
export class LazyForecast implements InternalForecast {
  readonly mean: Float64Array;
  readonly covariance: CovarianceForm;
  declare readonly factorModel: FactorModel | null;
  declare readonly modes: readonly ModeForecast[];
  readonly names: readonly string[];
  readonly tradable: readonly boolean[];
  declare private readonly [ON_DEMAND]: OnDemand;

  // These are own fields, so that `{ ...forecast }` has them. All forecasts share the getters, since making one takes
  // microseconds.
  static readonly #MODES = LazyForecast.#getter('modes');
  static readonly #FACTOR_MODEL = LazyForecast.#getter('factorModel');

  static #getter(field: keyof OnDemand): PropertyDescriptor {
    return {
      enumerable: true,
      get(this: LazyForecast) {
        return this[ON_DEMAND][field]();
      },
    };
  }

  /** `modes` is called on demand, since for a vector it makes two more N × N matrices. */
  constructor(
    mean: Float64Array,
    covariance: CovarianceForm,
    modes: () => readonly ModeForecast[],
    tradable: readonly boolean[],
    readonly layout: Layout,
    readonly unit: Unit,
  ) {
    this.mean = owned(mean);
    this.covariance = covariance;
    this.names = layout.names;
    this.tradable = tradable;
    let made: readonly ModeForecast[] | undefined;
    let model: FactorModel | null = null;
    const onDemand: OnDemand = {
      modes: () => (made ??= modes()),
      factorModel: () => (model ??= covariance.factorModel()),
    };
    Object.defineProperty(this, ON_DEMAND, { value: onDemand });
    Object.defineProperty(this, 'factorModel', LazyForecast.#FACTOR_MODEL);
    Object.defineProperty(this, 'modes', LazyForecast.#MODES);
  }

  within(tradable: readonly boolean[]): Forecast {
    return new LazyForecast(
      this.mean.slice(),
      this.covariance,
      this[ON_DEMAND].modes,
      tradable,
      this.layout,
      this.unit,
    );
  }
}
