import { layoutOf } from '../../series/layout';
import { rowOf } from '../../series/shape';
import { lengthOf } from '../../series/tensor-series';
import { gapWarnings } from '../common/gap-warnings';
import { twinWarnings } from '../common/near-twins';
import { shortSampleWarnings } from '../common/sample-checks';
import type { Method } from '../families/family';
import type { SharedFits } from '../families/shared-fits';
import { type ModelData, ROWS_KEPT } from '../saved/model-data';
import { distortionWarnings } from './distortion';

/** Fits one method to a sample, as a whole model. With `given` parameters there is no search. */
export function estimate(sample: SharedFits, method: Method, given?: object): ModelData {
  const { series, options, mean, meanSquares, survey } = sample;
  const { parameters, state, diagnostics } = method.fit(sample, given);
  options.onStage?.('correlation');
  const length = lengthOf(series);
  const [layout, variances] = [layoutOf(series), method.variances ?? options.variances];
  const constraint = method.constrainsVariances?.(variances);
  const forecastVariances = (): Float64Array =>
    method.dynamics(parameters, { layout, meanSquares, variances }).risk(state, 1).covariance().diagonal();
  const recent = series.dates?.slice(-ROWS_KEPT).map((date, t, { length: count }) => ({
    date,
    returns: rowOf(series.values, length - count + t, layout.names.length).slice(),
  }));
  return {
    layout,
    unit: series.unit,
    parameters: {
      method: method.name,
      variances,
      mean: mean.parameters,
      meanSquares,
      universe: survey.universe,
      ofMethod: parameters,
    },
    diagnostics: {
      ...diagnostics,
      warnings: [
        ...diagnostics.warnings,
        ...(constraint
          ? distortionWarnings(sample, forecastVariances(), constraint, method.largestDistortion)
          : []),
        ...sample.once('twins', () => twinWarnings(sample.residuals, series.names)),
        ...mean.warnings,
        ...shortSampleWarnings(length),
        ...survey.warnings,
        ...(survey.gappy && !method.spansGaps
          ? sample.once('gaps', () => gapWarnings(survey.seen.values, series.names))
          : []),
      ],
    },
    state: { ofMethod: state, activity: survey.activity },
    history: { length, lastDate: series.dates?.at(-1) ?? null, ...(recent && { recent }) },
  };
}
