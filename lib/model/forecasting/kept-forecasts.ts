// The last few covariances that were forecast, with whatever factorisations they have made since. A model shares
// them with all that are updated from it, so that keeping many of those takes no more memory than keeping one.
import { Recent } from '../../base/recent';
import type { CovarianceForm } from '../../covariance/covariance';

const MOST_FORECASTS = 8;
const MOST_BYTES = 256 * 2 ** 20;

interface ForecastKey {
  /** The model, whose `length` counts the periods that it has seen. */
  readonly model: { readonly length: number };
  readonly horizon: number;
  readonly cumulative: boolean;
}

export class KeptForecasts {
  readonly #recent = new Recent<ForecastKey & { readonly covariance: CovarianceForm }>(MOST_FORECASTS);

  find({ model, horizon, cumulative }: ForecastKey): CovarianceForm | undefined {
    return this.#recent.find(
      (own) => own.model === model && own.horizon === horizon && own.cumulative === cumulative,
    )?.covariance;
  }

  /**
   * Keeps a covariance, however large. Forecasts of models more than one update older are of no more use, and are
   * dropped.
   */
  add({ model, horizon, cumulative }: ForecastKey, covariance: CovarianceForm): void {
    // Later calls get this same object, so its fields are fixed. It is not frozen, since users' tests spy on its methods.
    for (const field of Object.keys(covariance))
      Object.defineProperty(covariance, field, { writable: false, configurable: false });
    this.#recent.add({ model, horizon, cumulative, covariance });
    let bytes = 0;
    this.#recent.keep(
      (own, place) =>
        own.model.length >= model.length - 1 &&
        ((bytes += Float64Array.BYTES_PER_ELEMENT * own.covariance.footprint()) <= MOST_BYTES || place === 0),
    );
  }
}
