import type { Warning } from '../base/errors';
import { median } from '../linalg/vectors';
import { periodsPerYearOf } from './calendar';
import { columnMoments } from './moments';

/** The unit of returns. A return of 1% is 1 in `percent`, and 0.01 in `decimal`. */
export type Unit = 'percent' | 'decimal';
export const UNITS: readonly Unit[] = ['percent', 'decimal'];

// These are annual volatilities of the usual asset, with the values read as decimals. Above the first, the values are
// taken for percent. But short bonds move by 0.6% a year and small coins by 400%, so between those either unit is
// possible.
const LARGEST_DECIMAL_VOLATILITY = 1.5;
const LEAST_PERCENT_VOLATILITY = 0.6;
const WILDEST_VOLATILITY = 4;
// Fewer periods say little of the volatility, and are too few to fit or to backtest.
const FEWEST_TO_DOUBT = 20;
// A series with no dates is taken to be weekly, and may be anything from monthly to daily.
const UNDATED_PERIODS = { fewest: 12, assumed: 52, most: 252 };

/** Guesses the unit from the size of the returns, and warns where the other unit is plausible too. */
export function guessUnit(
  values: Float64Array,
  width: number,
  dates: readonly string[] | undefined,
): { unit: Unit; warnings: Warning[] } {
  const { means, meanSquares } = columnMoments(values, width);
  const variance = median(
    meanSquares.map((square, i) => square - means[i] ** 2).filter((own) => !Number.isNaN(own)),
  );
  const periods = periodsPerYearOf(dates);
  const yearly = (otherwise: number): number => Math.sqrt(variance * (periods ?? otherwise));
  const unit = yearly(UNDATED_PERIODS.assumed) > LARGEST_DECIMAL_VOLATILITY ? 'percent' : 'decimal';
  // As a decimal, a return below −1 would be a loss of more than everything.
  const doubtful =
    unit === 'decimal'
      ? yearly(UNDATED_PERIODS.most) >= LEAST_PERCENT_VOLATILITY
      : yearly(UNDATED_PERIODS.fewest) <= WILDEST_VOLATILITY &&
        values.filter((value) => value < -1).length <= values.length / 1000;
  if (!doubtful || values.length < FEWEST_TO_DOUBT * width) return { unit, warnings: [] };
  const deviation = Math.sqrt(variance);
  const [asDecimals, inPercent] = [100 * deviation, deviation].map(
    (size) => `${Number(size.toPrecision(2))}%`,
  );
  const [taken, other] = unit === 'decimal' ? ['as decimals', 'in percent'] : ['in percent', 'as decimals'];
  const message =
    `The returns are read ${taken}, but could be ${other}: a usual asset moves by ${asDecimals} a period as decimals, and by ${inPercent} in percent. ` +
    'Drawdowns, costs and drift depend on it. Say which with unit (--unit percent, or --unit decimal).';
  return { unit, warnings: [{ code: 'UNIT_GUESSED', message }] };
}

/** What a return of 100% is written as. */
export function wholeIn(unit: Unit): number {
  return unit === 'percent' ? 100 : 1;
}

/** A log return as a simple one, in the same unit. */
export function toSimple(logReturn: number, unit: Unit): number {
  return wholeIn(unit) * Math.expm1(logReturn / wholeIn(unit));
}

export function toLogarithmic(simpleReturn: number, unit: Unit): number {
  return wholeIn(unit) * Math.log1p(simpleReturn / wholeIn(unit));
}

/** Kenneth French's library writes these for a missing return. */
const MISSING_CODES = [-99.99, -999];
const HIGHEST_MISSING_CODE = -99.98;

export function isMissingCode(value: number): boolean {
  // Single precision turns −99.99 into −99.98999786.
  return value < HIGHEST_MISSING_CODE && MISSING_CODES.some((code) => Math.abs(value - code) < 1e-5);
}

// A log return of minus this size leaves less than a ten-thousandth of the price.
const LOG_OF_ALL = 9.5;

/** The lowest value that can be a return. */
export function lowestReturn(unit: Unit, logReturns: boolean): number {
  return -wholeIn(unit) * (logReturns ? LOG_OF_ALL : 1);
}
