import { quote, TdccError } from '../../base/errors';
import { orderByName } from '../../series/names';
import { formatShape, pickColumns, sameShape } from '../../series/shape';
import { checkSeries, type TensorSeries, windowOf } from '../../series/tensor-series';
import { checkFinite, oddSize } from '../common/sample-checks';
import type { ModelData } from '../saved/model-data';

/**
 * Checks that a series has a model's assets. Returns each asset's column in the series, or null if the order is the
 * same.
 */
export function columnsIn(
  series: TensorSeries,
  { layout: { names, shape }, unit, parameters }: ModelData,
): Int32Array | null {
  checkSeries(series);
  // The same names in another order are matched by name.
  const order = series.names.length === names.length ? orderByName(series.names, names) : null;
  if (order === null && !sameShape(series.shape, shape)) {
    throw new TdccError(
      'SHAPE_MISMATCH',
      `The series has shape ${formatShape(series.shape)}, but the model's is ${formatShape(shape)}. Give the same assets.`,
    );
  }
  const positions = new Map(order === null ? series.names.map((name, i) => [name, i]) : []);
  const misplaced = names.find((name, i) => (positions.get(name) ?? i) !== i);
  if (misplaced !== undefined) {
    throw new TdccError(
      'SHAPE_MISMATCH',
      `The series has ${quote(misplaced)} in another place than the model does, but lacks ${quote(names.find((name) => !positions.has(name)) ?? '')}. Give the same names.`,
    );
  }
  checkFinite({
    ...windowOf(series, 0, Infinity),
    keepsMissing: series.keepsMissing && parameters.universe.keepsMissing,
  });
  // A unit may have been guessed, so the numbers decide.
  if (series.unit !== unit && oddSize(pickColumns(series.values, order), parameters.meanSquares)) {
    throw new TdccError(
      'INVALID_INPUT',
      `The series' unit is ${series.unit}, and the model's is ${unit}. Convert the series to the model's unit.`,
    );
  }
  return order;
}
