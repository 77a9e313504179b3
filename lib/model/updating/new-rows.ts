// The rows of a series that a model has not seen, in the model's order and unit.
import { listOf, quote, TdccError, type Warning } from '../../base/errors';
import { scaled } from '../../linalg/vectors';
import { compareDates } from '../../series/calendar';
import { placesByName } from '../../series/names';
import type { TensorSeries } from '../../series/tensor-series';
import { wholeIn } from '../../series/unit';
import { oddSize } from '../common/sample-checks';
import { dataOf, type Model } from '../model';

/**
 * Takes the unseen rows. Where the file states no unit, the reader has assumed the model's, and the rows' size must
 * agree.
 */
export function newRows(
  model: Model,
  series: TensorSeries,
): { values: Float64Array; dates: readonly string[] | undefined; warnings: Warning[] } {
  const columns = placesByName(series.names, model.names);
  const gone = model.names.filter((_, i) => columns[i] < 0).map(quote);
  const lacks = `The file lacks the model's ${listOf(gone)}.`;
  const { keepsMissing } = dataOf(model).parameters.universe;
  if (gone.length > 0 && !(keepsMissing && series.keepsMissing && gone.length < model.names.length))
    throw new TdccError('SHAPE_MISMATCH', `${lacks} Columns are matched by name.`);
  const { lastDate } = model;
  const base = series.source?.firstPriceDate;
  if (lastDate !== null && base && compareDates(base, lastDate) > 0) {
    throw new TdccError(
      'MISSING_VALUES',
      `The prices start on ${base}, so the return of that date cannot be found. Include the prices of ${lastDate}, the model's last date.`,
    );
  }
  const seen =
    lastDate === null ? 0 : (series.dates?.filter((date) => compareDates(date, lastDate) <= 0).length ?? 0);
  const values = new Float64Array((series.length - seen) * model.names.length);
  columns.forEach((column, i) => {
    for (let t = seen; t < series.length; t++)
      values[(t - seen) * model.names.length + i] =
        column < 0 ? NaN : series.values[t * series.names.length + column];
  });
  if (!keepsMissing && values.includes(NaN)) {
    throw new TdccError(
      'MISSING_VALUES',
      'Some new returns are missing, and this model takes no gaps. Fit it again with missing (--missing) set to keep, or update it with drop-dates or zero.',
    );
  }
  const size = series.source?.unitStated === false && oddSize(values, dataOf(model).parameters.meanSquares);
  if (size) {
    throw new TdccError(
      'AMBIGUOUS_FILE',
      `The new values are far ${size} than the returns that the model was fitted to (${model.unit}). Say what they are with unit (--unit) or prices (--prices).`,
    );
  }
  return {
    values: scaled(values, wholeIn(model.unit) / wholeIn(series.unit)),
    dates: series.dates?.slice(seen),
    warnings:
      gone.length === 0
        ? []
        : [
            {
              code: 'NOT_TRADABLE',
              message: `${lacks} Such an asset's returns count as missing, and after 5 periods it gets no weight.`,
            },
          ],
  };
}
