// What a backtest says of itself.
import { isDeepStrictEqual } from 'node:util';
import { counted, listOf, quote, type Warning } from '../base/errors';
import { percent, significant } from '../base/table';
import type { TensorSeries } from '../series/tensor-series';
import { wholeIn } from '../series/unit';
import type { FrozenHolding } from './frozen';
import { LONGEST_ABSENCE } from './market';
import { type BacktestSettings, type ParsedOptions, TRADING_DAYS } from './options';
import type { MethodResult } from './track';

export function seriesWarnings(series: TensorSeries, { unit, periodsPerYear }: ParsedOptions): Warning[] {
  const warnings = series.warnings.filter(({ code }) => unit === undefined || code !== 'UNIT_GUESSED');
  if (periodsPerYear !== undefined || series.dates !== undefined) return warnings;
  const message = `The series has no dates, so ${TRADING_DAYS} periods a year are assumed. Set periodsPerYear (--periods-per-year).`;
  return [...warnings, { code: 'PERIODS_ASSUMED', message }];
}

/** A long-only result may have a `twin` with short sales, whose failures it does not repeat. */
export function resultWarnings(
  result: MethodResult,
  twin: MethodResult | null,
  { unit, maxTurnover }: BacktestSettings,
): Warning[] {
  const { method, turnoverExceeded, ruinedOn, returns } = result;
  const name = twin ? `${method} (long-only)` : method;
  const warnings = isDeepStrictEqual(result.failures, twin?.failures) ? [] : failureWarnings(result, name);
  if (turnoverExceeded.length > 0) {
    const worst = turnoverExceeded.reduce((most, one) => (one.turnover > most.turnover ? one : most));
    warnings.push({
      code: 'TURNOVER_EXCEEDED',
      message: `${name} could not keep to maxTurnover ${maxTurnover} on ${counted(turnoverExceeded.length, 'date')}, after drift or a forced sale, and traded the least that met its other limits. The most was ${significant(worst.turnover)}, on ${worst.date}.`,
    });
  }
  if (ruinedOn !== null) {
    const loss = -returns.reduce((least, own) => Math.min(least, own)) / wholeIn(unit);
    warnings.push({
      code: 'RUIN',
      message: `${name} was ruined on ${ruinedOn}, by a loss of ${percent(loss, 0)}. Its accounts end there, with an AV of −100% and no IR. Limit its leverage, or if the unit (${unit}) is wrong, set unit (--unit).`,
    });
  }
  return warnings;
}

function failureWarnings({ failures, equalWeightDates, forecastBy }: MethodResult, name: string): Warning[] {
  if (failures.length === 0) return [];
  const [{ date, reason }] = failures;
  const windows = counted(failures.length, 'window');
  if (forecastBy)
    return [
      {
        code: 'WINDOWS_FAILED',
        message: `${name} lacks a forecast of its risk in ${windows}. First on ${date}: ${reason}`,
      },
    ];
  const equal =
    equalWeightDates > 0
      ? ` It had none yet on the first ${counted(equalWeightDates, 'date')}, so those are equal weights in whatever could be traded, as far as the limits allow, and not its own.`
      : '';
  return [
    {
      code: 'WINDOWS_FAILED',
      message: `${name} failed in ${windows}, where the weights before were held.${equal} First on ${date}: ${reason}`,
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

/** Where fixed weights could not buy an entry, on one of the dates that trade. */
export function cashWarnings(
  { method, weights, ruinedOn }: MethodResult,
  target: Float64Array | undefined,
  names: readonly string[],
  trades: readonly number[],
): Warning[] {
  if (target === undefined || ruinedOn !== null) return [];
  const absent = names.flatMap((name, i) => {
    const count = target[i] === 0 ? 0 : trades.filter((t) => weights[t * names.length + i] === 0).length;
    return count > 0 ? `${quote(name)} (${count} of ${counted(trades.length, 'rebalance')})` : [];
  });
  const message = `${method} kept cash in place of holdings that were not listed: ${listOf(absent)}. To test it whole, use dates on which all are.`;
  return absent.length > 0 ? [{ code: 'NOT_TRADABLE', message }] : [];
}
