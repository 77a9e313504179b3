import { secondMoment } from '../../linalg/matrices';
import { Workspace } from '../../linalg/workspace';
import { columnMoments } from '../../series/moments';
import type { SeriesData } from '../../series/tensor-series';
import { checkSample, checkScale, FEWEST_DATES } from '../common/sample-checks';
import type { Settings } from '../common/settings';
import { fitMean, type MeanFit } from '../mean/mean';

export type Stage = 'mean' | 'volatility' | 'correlation';

export interface SampleOptions extends Settings {
  standardErrors?: boolean;
  /** Where the large arrays come from. By default they are new. */
  workspace?: Workspace;
  /** Told of each stage as it ends. */
  onStage?: (stage: Stage) => void;
}

/** A checked sample with its mean removed, and the work that several methods on it can share. */
export class SharedFits {
  readonly workspace: Workspace;
  readonly mean: MeanFit;
  /** Dates × entries: the returns less their mean. */
  readonly residuals: Float64Array;
  /** The number of dates in `residuals`. */
  readonly length: number;
  /** s²: each entry's mean squared residual. */
  readonly meanSquares: Float64Array;
  readonly #results = new Map<string, unknown>();

  constructor(
    readonly series: SeriesData,
    readonly options: SampleOptions,
    fewestDates = FEWEST_DATES,
  ) {
    const { means } = checkSample(series, fewestDates);
    this.workspace = options.workspace ?? new Workspace();
    this.mean = fitMean(series, options.mean, means, this.workspace);
    this.residuals = this.mean.residuals;
    this.length = this.residuals.length / series.names.length;
    this.meanSquares = columnMoments(this.residuals, series.names.length).meanSquares;
    checkScale(this.meanSquares, series.names);
    options.onStage?.('mean');
  }

  /** Does `work` for the first method that asks under this key, and gives later ones its result. */
  once<T>(key: string, work: () => T): T {
    if (!this.#results.has(key)) this.#results.set(key, work());
    return this.#results.get(key) as T;
  }

  /** N × N, with the divisor T. */
  covariance(): Float64Array {
    return this.once('sample covariance', () => secondMoment(this.residuals, this.length));
  }
}
