// What a backtest says of itself.
import { counted, listOf, quote, type Warning } from '../base/errors';
import type { TensorSeries } from '../series/tensor-series';
import type { FrozenHolding } from './holdings';
import { LONGEST_ABSENCE } from './market';
import type { MethodResult } from './track';

export const TRADING_DAYS = 252;

export function seriesWarnings(series: TensorSeries, periodsKnown: boolean): Warning[] {
  const warnings = [...series.warnings];
  if (!periodsKnown) {
    warnings.push({
      code: 'PERIODS_ASSUMED',
      message: `The series has no dates, so ${TRADING_DAYS} periods a year are assumed. Set periodsPerYear (--periods-per-year).`,
    });
  }
  if (series.source?.logReturns) {
    warnings.push({
      code: 'LOG_RETURNS',
      message:
        'Portfolio returns are weighted sums, which is exact only for simple returns. These are log returns.',
    });
  }
  return warnings;
}

export function failureWarnings({ method, failures, equalWeightDates }: MethodResult): Warning[] {
  if (failures.length === 0) return [];
  const [{ date, reason }] = failures;
  const equal =
    equalWeightDates > 0
      ? ` It had none yet on the first ${counted(equalWeightDates, 'date')}, so those are equal weights in whatever could be traded, and not its own.`
      : '';
  return [
    {
      code: 'WINDOWS_FAILED',
      message: `${method} failed in ${counted(failures.length, 'window')}, where the weights before were held.${equal} First on ${date}: ${reason}`,
    },
  ];
}

/** `universe` has the number of tradable entries on each date. */
export function universeWarnings(
  universe: readonly number[],
  width: number,
  nameDate: (t: number) => string,
): Warning[] {
  const thin = [...universe.keys()].filter((t) => universe[t] < Math.min(2, width));
  if (thin.length === 0) return [];
  const message = `On ${counted(thin.length, 'date')}, from ${nameDate(thin[0])} on, fewer than two entries could be traded. All that was not frozen went into the one that could, or else into cash.`;
  return [{ code: 'NOT_TRADABLE', message }];
}

export function frozenWarnings(results: readonly MethodResult[]): Warning[] {
  const all = results.flatMap(({ frozen }) => frozen);
  if (all.length === 0) return [];
  const entriesOf = (holdings: readonly FrozenHolding[]): string =>
    listOf([...new Set(holdings.map(({ entry }) => quote(entry)))]);
  const sold = all.filter((holding) => holding.sold);
  const ofSales =
    sold.length > 0
      ? ` Sold at the last price after ${LONGEST_ABSENCE} dates with no return: ${entriesOf(sold)}. A real delisting may have paid less.`
      : '';
  return [
    {
      code: 'HOLDINGS_FROZEN',
      message: `Holdings were frozen while they could not be traded: ${entriesOf(all)}.${ofSales}`,
    },
  ];
}
