import { median } from '../linalg/vectors';
import { periodsPerYearOf } from './calendar';
import { columnMoments } from './moments';

export type Unit = 'percent' | 'decimal';
export const UNITS: readonly Unit[] = ['percent', 'decimal'];

// Read as decimals, returns in percent would have a yearly volatility above 150%, even those of bonds.
const LARGEST_DECIMAL_VOLATILITY = 1.5;
// Between daily and monthly, for a series with no dates.
const ASSUMED_PERIODS = 52;

export function inferUnit(values: Float64Array, width: number, dates: readonly string[] | undefined): Unit {
  const { means, meanSquares } = columnMoments(values, width);
  const variance = median(
    meanSquares.map((square, i) => square - means[i] ** 2).filter((own) => !Number.isNaN(own)),
  );
  const periods = periodsPerYearOf(dates) ?? ASSUMED_PERIODS;
  return Math.sqrt(variance * periods) > LARGEST_DECIMAL_VOLATILITY ? 'percent' : 'decimal';
}

/** What a return of 100% is written as. */
export function wholeIn(unit: Unit): number {
  return unit === 'percent' ? 100 : 1;
}
