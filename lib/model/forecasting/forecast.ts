// What a forecast holds.
import type { Warning } from '../../base/errors';
import type { Covariance, CovarianceForm, FactorModel } from '../../covariance/covariance';
import { owned } from '../../linalg/allocate';
import type { Layout, Mode } from '../../series/layout';
import type { Unit } from '../../series/unit';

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
  /** For `factor`: the covariance as B F B' + diag(d). Null for other methods. */
  readonly factorModel: FactorModel | null;
  /** Empty for a static method, the ensemble and `factor`. With `+core` or `+blend`, those of the plain fit. */
  readonly modes: readonly ModeForecast[];
  readonly names: readonly string[];
  /** For each entry: false if it is halted, has long been missing, or had too few returns in the fitted sample. */
  readonly tradable: readonly boolean[];
  /** The series' shape, modes and names. */
  readonly layout: Layout;
  readonly unit: Unit;
  /** From `filter` on a series with dates: the date that is forecast. */
  readonly date?: string;
  /** From `filter`: what the forecasts of that run should come with. */
  readonly warnings?: readonly Warning[];
}

export interface InternalForecast extends Forecast {
  readonly covariance: CovarianceForm;
  /** A copy in which other assets are tradable. */
  within(tradable: readonly boolean[]): Forecast;
}

// A symbol, since a #private field cannot be read through a Proxy.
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

  // Fields of its own, so that `{ ...forecast }` has them. These getters serve all, since making one takes microseconds.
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

  /** `modes` is called on demand: for a vector these are two more N × N matrices. */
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
