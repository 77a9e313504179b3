// The rows of a series that a model has not seen, in the model's order and unit.
import { listOf, quote, TdccError, type Warning } from '../base/errors';
import { scaled } from '../linalg/vectors';
import { compareDates, DAYS_IN_YEAR, daysBetween } from '../series/calendar';
import { orderByName } from '../series/layout';
import { pickColumns } from '../series/shape';
import type { TensorSeries } from '../series/tensor-series';
import { wholeIn } from '../series/unit';
import { oddSize } from './common/sample-checks';
import { dataOf, type Model } from './model';

// Longer than any run of market holidays.
const LONGEST_CLOSURE_DAYS = 12;

/** Dates that were skipped cannot be put in later, and another frequency is another model. */
export function spacingWarnings(model: Model, dates: readonly string[] = []): Warning[] {
  const { lastDate } = model;
  const periods = dataOf(model).origin?.periodsPerYear;
  if (!periods || lastDate === null) return [];
  const usual = DAYS_IN_YEAR / periods;
  const before = [lastDate, ...dates];
  const odd = dates.findIndex((date, t) => {
    const days = daysBetween(before[t], date);
    return days > Math.max(LONGEST_CLOSURE_DAYS, 1.6 * usual) || days < usual / 4;
  });
  if (odd < 0) return [];
  const message = `The model has about ${Math.round(periods)} dates a year, but ${dates[odd]} follows ${before[odd]}. If dates are missing or wrong, or of another frequency, fit the model again.`;
  return [{ code: 'DATE_SPACING', message }];
}

/** Where the file states no unit, the reader has assumed the model's, and the size of the rows must agree. */
export function newRows(
  model: Model,
  series: TensorSeries,
): { values: Float64Array; dates: readonly string[] | undefined } {
  const order = orderByName(series.names, model.names);
  if (order === null) {
    const present = new Set(series.names);
    throw new TdccError(
      'SHAPE_MISMATCH',
      `The file lacks the model's ${listOf(model.names.filter((name) => !present.has(name)).map(quote))}. Columns are matched by name.`,
    );
  }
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
  const values = pickColumns(series.values.subarray(seen * series.names.length), order, series.names.length);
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
  };
}
