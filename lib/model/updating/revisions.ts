// Whether a file still has the returns that a model took for its last dates. An update cannot take a row back.
import { counted, listOf, quote, type Warning } from '../../base/errors';
import { percent } from '../../base/table';
import { compareDates } from '../../series/calendar';
import { placesByName } from '../../series/names';
import type { TensorSeries } from '../../series/tensor-series';
import { wholeIn } from '../../series/unit';
import { isHalted } from '../../series/universe';
import { dataOf, Model } from '../model';
import type { SeenRow } from '../saved/model-data';

// The largest change that is no revision, as a share of an asset's volatility. Rounding, as after an adjustment for a
// dividend, stays below it.
const LARGEST_REVISION = 0.1;

/** The rows that the model remembers. An older model has only its last, in its state. */
function seenRowsOf(model: Model): readonly SeenRow[] {
  const { parameters, state, history } = dataOf(model);
  const { activity } = state;
  if (history.lastDate === null || activity === null) return [];
  if (history.recent) return history.recent;
  const wasMissing = (i: number): boolean =>
    activity.absences[i] > 0 && !isHalted(parameters.universe, activity, i);
  return [
    { date: history.lastDate, returns: activity.lastRow.map((value, i) => (wasMissing(i) ? NaN : value)) },
  ];
}

/** The first date that a file must go back to, for every correction to be seen. */
export function firstSeenDate(model: Model): string | null {
  return seenRowsOf(model).at(0)?.date ?? null;
}

/**
 * Compares the model's last rows with the series. `warning` is null if nothing differs. `accepted` is the model with
 * the series' returns as those that it remembers, so that a correction is reported only once.
 */
export function revisionOf(model: Model, series: TensorSeries): { warning: Warning | null; accepted: Model } {
  const { names, unit } = model;
  const data = dataOf(model);
  const { values, dates = [] } = series;
  const width = series.names.length;
  const columns = placesByName(series.names, names);
  const variances = model.forecast().covariance.diagonal();
  // Where the file does not go back to an asset's last price, a blank return does not show that a price was withdrawn.
  const hasEarlierPrices = !series.warnings.some(({ code }) => code === 'RETURN_LOST');
  const hasReturn = (column: number, from: number, to: number): boolean => {
    for (let t = from; t < to; t++) if (!Number.isNaN(values[t * width + column])) return true;
    return false;
  };
  const changes: { size: number; date: string; text: string }[] = [];
  const recent = seenRowsOf(model).map(({ date, returns }) => {
    const row = dates.findIndex((other) => compareDates(other, date) === 0);
    const corrected = returns.map((taken, i) => {
      const column = columns[i];
      if (row < 0 || column < 0) return taken;
      const given = (values[row * width + column] * wholeIn(unit)) / wholeIn(series.unit);
      const volatility = Math.sqrt(Math.min(variances[i], data.parameters.meanSquares[i]));
      const size = Math.abs((given || 0) - (taken || 0)) / volatility;
      const differs = Number.isNaN(given)
        ? size > LARGEST_REVISION &&
          (hasEarlierPrices || hasReturn(column, 0, row)) &&
          hasReturn(column, row, series.length)
        : size > LARGEST_REVISION || Number.isNaN(taken);
      if (!differs) return taken;
      const words = (value: number): string =>
        Number.isNaN(value) ? 'missing' : percent(value / wholeIn(unit));
      changes.push({
        size,
        date,
        text: `${quote(names[i])} was ${words(taken)} and is now ${words(given)}`,
      });
      return given;
    });
    return { date, returns: corrected };
  });
  if (changes.length === 0) return { warning: null, accepted: model };
  const revised = [...new Set(changes.map(({ date }) => date))];
  const largestFirst = changes.sort((a, b) => b.size - a.size).map(({ text }) => text);
  const message = `The file differs from the model in ${counted(changes.length, 'return')} of ${listOf(revised, 3)}: ${listOf(largestFirst, 3)}.`;
  return {
    warning: { code: 'RETURNS_REVISED', message },
    accepted: new Model({ ...data, history: { ...data.history, recent } }),
  };
}
