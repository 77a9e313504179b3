// The warnings about a finished backtest.
import { isDeepStrictEqual } from 'node:util';
import { counted, listOf, quote, type Warning } from '../base/errors';
import { percent, shortPercent, significant } from '../base/table';
import { longestAbsence } from '../fund/market';
import { dateName } from '../series/tensor-series';
import { valuesOn } from '../series/timeline';
import { wholeIn } from '../series/unit';
import type { AccountSetup } from './account';
import type { FrozenHolding } from './frozen';
import type { BacktestSettings } from './options';
import type { Plan } from './plan';
import { POLICY_KINDS } from './policies';
import type { MethodResult } from './result';

/** A long-only result may have a `twin` with short sales, whose failures it does not repeat. */
function resultWarnings(
  result: MethodResult,
  { weights }: AccountSetup,
  twin: MethodResult | null,
  { unit, maxTurnover, maxVolatility }: BacktestSettings,
): Warning[] {
  const { method, turnoverExceeded, riskExceeded, ruinedOn, returns } = result;
  const name = twin ? `${method} (long-only)` : method;
  const warnings = isDeepStrictEqual(result.failures, twin?.failures)
    ? []
    : failureWarnings(result, name, weights !== undefined);
  if (turnoverExceeded.length > 0) {
    const worst = turnoverExceeded.reduce((most, one) => (one.turnover > most.turnover ? one : most));
    warnings.push({
      code: 'TURNOVER_EXCEEDED',
      message: `${name} could not keep to maxTurnover ${maxTurnover} on ${counted(turnoverExceeded.length, 'date')}, after drift or a forced sale, and traded the least that met its other limits. The most was ${significant(worst.turnover)}, on ${worst.date}.`,
    });
  }
  if (riskExceeded.length > 0) {
    const worst = riskExceeded.reduce((most, one) => (one.risk > most.risk ? one : most));
    warnings.push({
      code: 'RISK_EXCEEDED',
      message: `${name} could not keep to ${maxVolatility === null ? 'maxTrackingError' : 'maxVolatility'} on ${counted(riskExceeded.length, 'date')}, and took the least risk that met its other limits. The most was ${percent(worst.risk / wholeIn(unit))} a year, on ${worst.date}.`,
    });
  }
  if (ruinedOn !== null) {
    const loss = -returns.reduce((least, own) => Math.min(least, own)) / wholeIn(unit);
    warnings.push({
      code: 'RUIN',
      message: `${name} was ruined on ${ruinedOn}, by a loss of ${percent(loss, 0)}. Its accounts end there, with an annual return of −100% and no Sharpe ratio. Limit its gross exposure, or if the unit (${unit}) is wrong, set unit (--unit).`,
    });
  }
  return warnings;
}

function failureWarnings(
  { failures, equalWeightDates }: MethodResult,
  name: string,
  isGiven: boolean,
): Warning[] {
  if (failures.length === 0) return [];
  const [{ date, reason }] = failures;
  const windows = counted(failures.length, 'window');
  if (isGiven)
    return [
      {
        code: 'WINDOWS_FAILED',
        message: `${name} lacks a forecast of its risk in ${windows}. First on ${date}: ${reason}`,
      },
    ];
  const equal =
    equalWeightDates > 0
      ? ` It had none yet in the first ${counted(equalWeightDates, 'period')}, so those start from equal weights in whatever could be traded, as far as the limits allow, and not its own.`
      : '';
  return [
    {
      code: 'WINDOWS_FAILED',
      message: `${name} failed in ${windows}, where it kept its holdings.${equal} First on ${date}: ${reason}`,
    },
  ];
}

/** `universe` has the number of tradable assets in each period. */
function universeWarnings(
  universe: readonly number[],
  width: number,
  nameDate: (t: number) => string,
): Warning[] {
  const thin = [...universe.keys()].filter((t) => universe[t] < Math.min(2, width));
  if (thin.length === 0) return [];
  const message = `On ${counted(thin.length, 'date')}, from ${nameDate(thin[0])} on, fewer than two assets could be traded. All that was not frozen went into the one that could, or else into cash.`;
  return [{ code: 'NOT_TRADABLE', message }];
}

function frozenWarnings(
  results: readonly MethodResult[],
  { delistingReturn, periodsPerYear }: BacktestSettings,
): Warning[] {
  const all = results.flatMap(({ frozen }) => frozen);
  if (all.length === 0) return [];
  const assetsOf = (holdings: readonly FrozenHolding[]): string =>
    listOf([...new Set(holdings.map(({ entry }) => quote(entry)))]);
  const sold = all.filter((holding) => holding.sold);
  const ofSales =
    sold.length > 0
      ? ` Sold at the last price${delistingReturn === 0 ? '' : ` and a return of ${shortPercent(delistingReturn)},`} after ${counted(longestAbsence(periodsPerYear), 'period')} with no return: ${assetsOf(sold)}.${delistingReturn === 0 ? ' A real delisting may have paid less, which delistingReturn (--delisting-return) allows for.' : ''}`
      : '';
  return [
    {
      code: 'HOLDINGS_FROZEN',
      message: `Holdings were frozen while they could not be traded: ${assetsOf(all)}.${ofSales}`,
    },
  ];
}

/** Warns where given weights could not buy an asset at one of their rebalances. */
function cashWarnings(
  { method, weights, ruinedOn }: MethodResult,
  { weights: given, rebalances }: AccountSetup,
  { series, market }: Plan,
): Warning[] {
  if (given === undefined || ruinedOn !== null) return [];
  const counts = new Int32Array(market.width);
  for (const t of rebalances)
    valuesOn(given, market.firstRow + t).forEach(
      (wanted, i) => (counts[i] += Number(wanted !== 0 && weights[t * market.width + i] === 0)),
    );
  const absent = series.names.flatMap((name, i) =>
    counts[i] > 0 ? `${quote(name)} (${counts[i]} of ${counted(rebalances.length, 'rebalance')})` : [],
  );
  const message = `${method} kept cash in place of holdings that could not be bought: ${listOf(absent)}. To test it whole, use dates on which all can.`;
  return absent.length > 0 ? [{ code: 'NOT_TRADABLE', message }] : [];
}

/** The warnings that only the finished run shows. */
export function runWarnings(
  results: readonly MethodResult[],
  plan: Plan,
  universe: readonly number[],
): Warning[] {
  const { accounts, series, settings, market } = plan;
  const choosesAssets = accounts.some(({ policy }) => !POLICY_KINDS[policy].isUsers);
  return [
    ...(choosesAssets
      ? universeWarnings(universe, market.width, (t) => dateName(series.dates, market.firstRow + t))
      : []),
    ...results.flatMap((result, m) => cashWarnings(result, accounts[m], plan)),
    ...frozenWarnings(results, settings),
    ...results.flatMap((result, m) =>
      resultWarnings(
        result,
        accounts[m],
        results.slice(0, m).find(({ method }) => method === result.method) ?? null,
        settings,
      ),
    ),
  ];
}
