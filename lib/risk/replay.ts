// What each asset made over a span of history, if it was bought at the start and held.
import { listOf, quote, TdccError } from '../base/errors';
import { FEWEST_DATES } from '../model/common/sample-checks';
import { firstWhere } from '../series/as-of';
import { daysFrom } from '../series/calendar';
import { finderOf } from '../series/names';
import { holdsPrices } from '../series/prices';
import { placeName, type TensorSeries } from '../series/tensor-series';
import { toSimple, type Unit, wholeIn } from '../series/unit';
import { CLOSED_AFTER } from '../series/universe';

// Markets in East Asia close for up to this long at the new year.
const LONGEST_HOLIDAY_DAYS = 14;

/** The number of first periods in which an asset with no return may only be on holiday. */
function holidayPeriods({ dates = [] }: TensorSeries): number {
  const isLater = (t: number): boolean => daysFrom(dates[0], dates[t]) > LONGEST_HOLIDAY_DAYS;
  return Math.max(CLOSED_AFTER, firstWhere(dates.length, isLater));
}

/**
 * A column's compounded return, as a fraction. NaN for an asset that is not yet listed, which is one whose first
 * return comes later than a holiday would explain.
 */
function compounded(
  { values, names, dates, length, unit, logReturns }: TensorSeries,
  column: number,
  holiday: number,
): number {
  let gain = NaN;
  for (let t = 0, at = column; t < length; t++, at += names.length) {
    if (Number.isNaN(gain) && t === holiday) break;
    if (Number.isNaN(values[at])) continue;
    const simple = (logReturns ? toSimple(values[at], unit) : values[at]) / wholeIn(unit);
    if (simple < -1)
      throw new TdccError(
        'INVALID_INPUT',
        `The replay's return of ${placeName(names, dates, at)} is ${values[at]}, a loss of more than 100% (${unit}). Correct it, or give the series its unit.`,
      );
    gain = Number.isNaN(gain) ? simple : gain + simple + gain * simple;
  }
  return gain;
}

/** The simple return in `unit` of each of `names`, or NaN where the series lacks it. A missing return earns 0. */
export function heldReturns(series: TensorSeries, names: readonly string[], unit: Unit): Float64Array {
  if (
    series.source === undefined &&
    !series.values.some((value) => value < 0) &&
    series.length >= FEWEST_DATES &&
    holdsPrices(series)
  )
    throw new TdccError(
      'LOOKS_LIKE_PRICES',
      'The replay looks like prices. Give returns, as readReturns does.',
    );
  const find = finderOf(series.names);
  const holiday = holidayPeriods(series);
  const returns = Float64Array.from(names, (name) => {
    const column = find(name);
    return column === undefined ? NaN : wholeIn(unit) * compounded(series, column, holiday);
  });
  if (!returns.every(Number.isNaN)) return returns;
  throw new TdccError(
    'SHAPE_MISMATCH',
    `The replay has no returns for any of the assets (${listOf(names.map(quote), 3)}). They are matched by name, and it has ${listOf(series.names.map(quote), 3)}.`,
  );
}

/** Those of `names` whose returns stop for longer than a holiday before the series ends. */
export function endedIn(
  { values, names: columns, length }: TensorSeries,
  names: readonly string[],
): string[] {
  const find = finderOf(columns);
  const isMissing = (column: number, age: number): boolean =>
    Number.isNaN(values[(length - 1 - age) * columns.length + column]);
  return names.filter((name) =>
    Array.from({ length: CLOSED_AFTER }).every((_, age) => isMissing(find(name) ?? 0, age)),
  );
}
