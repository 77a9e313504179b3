import { addToDiagonal, secondMoment } from '../../linalg/matrices';
import { Workspace } from '../../linalg/workspace';
import { columnMoments } from '../../series/moments';
import { lengthOf, type SeriesData } from '../../series/tensor-series';
import { withPlaceholders } from '../common/fills';
import { fitFills } from '../common/fit-split';
import { type SampleNeeds, type SurveyedSample, surveySample } from '../common/gappy-sample';
import {
  checkDistinct,
  checkEnoughDates,
  checkNotPrices,
  checkScale,
  FEWEST_DATES,
} from '../common/sample-checks';
import type { Settings } from '../common/settings';
import { fitMean, type MeanFit } from '../mean/mean';

export type Stage = 'mean' | 'volatility' | 'correlation';

interface SampleOptions extends Settings {
  standardErrors?: boolean;
  /** The source of the large arrays. By default they are new. */
  workspace?: Workspace;
  /** A function that is told of each stage as it ends. */
  onStage?: (stage: Stage) => void;
}

/** A checked sample with its mean removed, and the work that several methods on it can share. */
export class SharedFits {
  readonly survey: SurveyedSample;
  readonly workspace: Workspace;
  readonly mean: MeanFit;
  /** The returns less their mean, as periods × assets, with NaN for a gap. */
  readonly residuals: Float64Array;
  /** The number of periods in `residuals`. */
  readonly length: number;
  /** s²: each asset's mean squared residual. */
  readonly meanSquares: Float64Array;
  /** How many residuals each asset has. */
  readonly counts: Float64Array;
  readonly #results = new Map<string, unknown>();

  constructor(
    readonly series: SeriesData,
    readonly options: SampleOptions,
    needs: SampleNeeds,
    fewestDates = FEWEST_DATES,
  ) {
    checkEnoughDates(lengthOf(series), fewestDates);
    this.workspace = options.workspace ?? new Workspace();
    this.survey = surveySample(series, needs, this.workspace);
    const { seen, gappy } = this.survey;
    const moments = gappy ? columnMoments(seen.values, series.names.length) : this.survey.moments;
    const { means } = moments;
    if (needs.fewestReturns === undefined) checkDistinct(seen, moments);
    if (lengthOf(series) >= FEWEST_DATES) checkNotPrices(seen);
    this.mean = fitMean(
      seen,
      options.mean,
      gappy ? means.map((center) => center || 0) : means,
      this.workspace,
    );
    this.residuals = this.mean.residuals;
    this.length = this.residuals.length / series.names.length;
    const { meanSquares, counts } = columnMoments(this.residuals, series.names.length);
    this.counts = counts;
    this.meanSquares = gappy ? withPlaceholders(meanSquares) : meanSquares;
    checkScale(this.meanSquares, series.names);
    options.onStage?.('mean');
  }

  /** Does `work` for the first method that asks under this key, and gives later ones its result. */
  once<T>(key: string, work: () => T): T {
    if (!this.#results.has(key)) this.#results.set(key, work());
    return this.#results.get(key) as T;
  }

  /** The residuals with their gaps filled and no empty dates, and the N × N mean of x x' with what the fills lack. */
  completed(): { rows: Float64Array; covariance: Float64Array } {
    return this.once('completed', () => {
      if (!this.survey.gappy)
        return { rows: this.residuals, covariance: secondMoment(this.residuals, this.length) };
      const width = this.meanSquares.length;
      const { filled: rows, lacking } = fitFills(this.residuals, width);
      return {
        rows,
        covariance: addToDiagonal(
          secondMoment(rows, rows.length / width),
          columnMoments(lacking, width).means,
        ),
      };
    });
  }
}
