import { layoutOf } from '../series/layout';
import { lengthOf } from '../series/tensor-series';
import { shortSampleWarnings, trailingRepeats } from './common/sample-checks';
import type { Method } from './families/family';
import type { SharedFits } from './families/shared-fits';
import type { ModelData } from './saved/model-data';

/** One method on a sample, as a whole model. With `given` parameters there is no search. */
export function estimate(sample: SharedFits, method: Method, given?: object): ModelData {
  const { series, options, mean, meanSquares } = sample;
  const { parameters, state, diagnostics } = method.fit(sample, given);
  options.onStage?.('correlation');
  const length = lengthOf(series);
  return {
    layout: layoutOf(series),
    unit: series.unit,
    parameters: {
      method: method.name,
      variances: method.variances ?? options.variances,
      mean: mean.parameters,
      meanSquares,
      ofMethod: parameters,
    },
    diagnostics: {
      ...diagnostics,
      warnings: [...diagnostics.warnings, ...mean.warnings, ...shortSampleWarnings(length)],
    },
    state: { ofMethod: state, lastRow: series.values.slice(-series.names.length) },
    history: { length, lastDate: series.dates?.at(-1) ?? null, repeats: trailingRepeats(series) },
  };
}
