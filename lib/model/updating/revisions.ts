// Whether a file still has the returns that a model took for its last date. An update cannot take a row back.
import { counted, listOf, quote, type Warning } from '../../base/errors';
import { percent } from '../../base/table';
import { compareDates } from '../../series/calendar';
import { placesByName } from '../../series/names';
import type { TensorSeries } from '../../series/tensor-series';
import { wholeIn } from '../../series/unit';
import { isHalted } from '../../series/universe';
import { dataOf, type Model } from '../model';

// The largest change that is no revision, as a share of an asset's volatility. Rounding, as after an adjustment for a
// dividend, stays below it.
const LARGEST_REVISION = 0.1;

/** The warning of a revision, or null if nothing differs or the series has no row for the model's last date. */
export function revisionOf(model: Model, series: TensorSeries): Warning | null {
  const [{ lastDate, names, unit }, { parameters, state }] = [model, dataOf(model)];
  const row =
    series.dates?.findIndex((date) => lastDate !== null && compareDates(date, lastDate) === 0) ?? -1;
  const { activity } = state;
  if (row < 0 || activity === null) return null;
  const [{ values }, width] = [series, series.names.length];
  const variances = model.forecast().covariance.diagonal();
  // Where the file does not go back to an asset's last price, a blank return does not show that a price was withdrawn.
  const hasEarlierPrices = !series.warnings.some(({ code }) => code === 'RETURN_LOST');
  const goesOn = (column: number): boolean =>
    values.subarray((row + 1) * width).some((value, at) => at % width === column && !Number.isNaN(value));
  const changes = Array.from(placesByName(series.names, names)).flatMap((column, i) => {
    if (column < 0) return [];
    const wasMissing = activity.absences[i] > 0 && !isHalted(parameters.universe, activity, i);
    const taken = wasMissing ? NaN : activity.lastRow[i] / wholeIn(unit);
    const given = values[row * width + column] / wholeIn(series.unit);
    const volatility = Math.sqrt(Math.min(variances[i], parameters.meanSquares[i])) / wholeIn(unit);
    const size = Math.abs((given || 0) - (taken || 0)) / volatility;
    const differs = Number.isNaN(given)
      ? size > LARGEST_REVISION && hasEarlierPrices && goesOn(column)
      : size > LARGEST_REVISION || wasMissing;
    const [before, now] = [taken, given].map((value) => (Number.isNaN(value) ? 'missing' : percent(value)));
    return differs ? { size, text: `${quote(names[i])} was ${before} and is now ${now}` } : [];
  });
  if (changes.length === 0) return null;
  const largestFirst = changes.sort((a, b) => b.size - a.size).map(({ text }) => text);
  return {
    code: 'RETURNS_REVISED',
    message: `The file differs from the model in ${counted(changes.length, 'return')} of ${lastDate}, the model's last date: ${listOf(largestFirst, 3)}.`,
  };
}
