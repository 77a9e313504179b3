// A model's part of the page: its forecasts first, and then its parameters.
import { dataOf, type Model } from '../../model/model';
import type { TensorSeries } from '../../series/tensor-series';
import { displayLayout, withDisplayNames } from '../display-names';
import type { Section } from '../page/section';
import { fitFigures } from './figures';
import { modelOpening } from './opening';
import { modelHeadline, modelTables } from './tables';

export function modelSection(model: Model, series: TensorSeries): Section {
  const { layout } = dataOf(model);
  const shown = displayLayout(layout);
  return {
    title: 'Model',
    opening: modelOpening(model, series),
    rows: [...fitFigures(model, series, shown), modelTables(model, shown)],
    settings: [modelHeadline(model)],
    warnings: [...model.warnings, ...series.warnings].map(({ message }) => withDisplayNames(message, layout)),
  };
}
