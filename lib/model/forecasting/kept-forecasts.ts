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

interface Kept extends ForecastKey, Pick<CovarianceForm, 'size' | 'factored'> {
  readonly covariance: CovarianceForm;
}

export class KeptForecasts {
  readonly #recent = new Recent<Kept>(MOST_FORECASTS);

  /** A covariance whose two plain fields a caller has overwritten is not given out again. */
  find({ model, horizon, cumulative }: ForecastKey): CovarianceForm | undefined {
    const kept = this.#recent.find(
      (own) => own.model === model && own.horizon === horizon && own.cumulative === cumulative,
    );
    const isIntact = kept && kept.size === kept.covariance.size && kept.factored === kept.covariance.factored;
    return isIntact ? kept.covariance : undefined;
  }

  /**
   * Keeps a covariance, however large. Forecasts of models more than one update older are of no more use, and are
   * dropped.
   */
  add({ model, horizon, cumulative }: ForecastKey, covariance: CovarianceForm): void {
    const { size, factored } = covariance;
    this.#recent.add({ model, horizon, cumulative, covariance, size, factored });
    let bytes = 0;
    this.#recent.keep(
      (own, place) =>
        own.model.length >= model.length - 1 &&
        ((bytes += Float64Array.BYTES_PER_ELEMENT * own.covariance.footprint()) <= MOST_BYTES || place === 0),
    );
  }
}
