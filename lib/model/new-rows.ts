// The rows of a series that a model has not seen, in the model's order and unit.
import { median, scaled } from '../algebra';
import { listOf, quote, TdccError } from '../errors';
import { compareDates } from '../series/calendar';
import { orderByName } from '../series/layout';
import { pickColumns } from '../series/shape';
import type { TensorSeries } from '../series/tensor-series';
import { type Unit, wholeIn } from '../series/unit';
import type { Model } from './model';

// The median size of returns, in standard deviations, is near 0.5. A wrong unit moves it by a factor of 100.
const LARGEST_USUAL_SIZE = 15;
const SMALLEST_USUAL_SIZE = 0.02;
const ENOUGH_VALUES = 4;

function checkSize(values: Float64Array, { data, unit }: Model): void {
  const { meanSquares } = data.parameters;
  const sizes = values
    .map((value, at) => Math.abs(value) / Math.sqrt(meanSquares[at % meanSquares.length]))
    .filter((size) => size > 0);
  const usual = median(sizes);
  if (!(usual > LARGEST_USUAL_SIZE || (sizes.length >= ENOUGH_VALUES && usual < SMALLEST_USUAL_SIZE))) return;
  throw new TdccError(
    'AMBIGUOUS_FILE',
    `The new values are far ${usual > 1 ? 'larger' : 'smaller'} than the returns that the model was fitted to (${unit}). Say what they are with unit (--unit) or prices (--prices).`,
  );
}

/** `unit` is that of the series, where it is known. A few rows are too few to infer it from. */
export function newRows(
  model: Model,
  series: TensorSeries,
  unit: Unit | undefined,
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
  if (unit === undefined) checkSize(values, model);
  return {
    values: scaled(values, wholeIn(model.unit) / wholeIn(unit ?? model.unit)),
    dates: series.dates?.slice(seen),
  };
}
