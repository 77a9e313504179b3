// All that one trade needs besides its forecast, checked and settled.
import { counted, listOf, TdccError, type Warning } from '../base/errors';
import { percent } from '../base/table';
import { weightsAtStart, withoutCash } from '../fund/drift';
import { withExpectedReturns } from '../fund/expected-returns';
import { checkLimits, type Fund, fundFrom, untrackedIndexWarnings, withoutLimits } from '../fund/fund';
import { isTradableOn } from '../fund/known';
import type { MarketData } from '../fund/market';
import { combine, sumOfMagnitudes } from '../linalg/vectors';
import { EQUAL } from '../model/methods';
import { checkHoldings } from '../portfolio/mandate';
import { checkPriced, type ShareAccount, shareAccountFrom, weightsOfShares } from '../portfolio/orders';
import { type PortfolioSettings, statedOptions } from '../portfolio/settings';
import { dateInForce } from '../series/as-of';
import { AssetReader } from '../series/by-asset';
import { compareDates, daysFrom } from '../series/calendar';
import { WEIGHTS } from '../series/roles';
import type { NextPeriod } from './next-period';
import { methodIn, type ParsedRebalance } from './options';

/** One trade, as plain data that can go to another thread. */
export interface TradePlan {
  readonly fund: Fund;
  /** The market of the next period. It has no returns, since the benchmark and the holdings have drifted already. */
  readonly market: MarketData;
  readonly holdings: Float64Array | null;
  /** Whether it is a portfolio of equal weights, and not of the rule. */
  readonly isEqual: boolean;
  /** What orders in shares need, where they are wanted. */
  readonly account: ShareAccount | null;
}

export interface PlannedTrade {
  readonly plan: TradePlan;
  readonly settings: PortfolioSettings;
  /** The reader of the options, which knows the dated rows that were taken. */
  readonly reader: AssetReader;
  readonly warnings: readonly Warning[];
}

// Holdings and shares that differ by more than this part of the fund are not of the same portfolio.
const LARGEST_MISMATCH = 0.02;

export function readerFor({ layout, calendar }: Pick<NextPeriod, 'layout' | 'calendar'>): AssetReader {
  return new AssetReader({ ...layout, size: layout.names.length, calendar });
}

/** The market of the next period, before its statuses are known. */
export function marketOf({
  layout,
  calendar,
  history,
}: Pick<NextPeriod, 'layout' | 'calendar' | 'history'>): MarketData {
  const { values, unit, logReturns } = history;
  const width = layout.names.length;
  return {
    values,
    unit,
    logReturns,
    width,
    firstRow: calendar.firstRow,
    statuses: null,
    cashReturn: 0,
    delistingReturn: 0,
  };
}

/** Warns of the dated weights that should have drifted since their date, where there are no returns to drift by. */
export function driftWarnings({ dated, assets }: AssetReader, { values, firstRow }: MarketData): Warning[] {
  const lastDate = assets.calendar?.dates?.at(-1);
  return dated.flatMap((input) => {
    const date = dateInForce(input, firstRow);
    if (
      values.length > 0 ||
      input.role?.unit !== 'share' ||
      !date ||
      !lastDate ||
      compareDates(date, lastDate) >= 0
    )
      return [];
    const age = counted(Math.round(daysFrom(date, lastDate)), 'day');
    const message = `The weights of ${input.subject} are those of ${date}, and ${age} old on ${lastDate}. A saved model keeps no returns, so they have not drifted. Give that day's weights, or the returns in place of the model.`;
    return { code: 'NOT_DRIFTED', message };
  });
}

/** The holdings and the shares, where the one follows from the other if only one is given. */
function positionsFrom(
  holdings: Float64Array | null,
  given: ParsedRebalance['orders'],
  reader: AssetReader,
): Pick<TradePlan, 'holdings' | 'account'> {
  if (given === undefined) return { holdings, account: null };
  const account = shareAccountFrom(given, reader);
  const { prices, worth, shares } = account;
  checkPriced(prices, [shares, holdings ?? shares], reader.assets.names);
  if (given.shares === undefined) {
    const nearest = holdings?.map((weight, i) => weight && Math.round((weight * worth) / prices[i]));
    return { holdings, account: { ...account, shares: nearest ?? shares } };
  }
  const ofShares = weightsOfShares(account);
  const mismatch = holdings ? sumOfMagnitudes(combine(1, holdings, -1, ofShares)) : 0;
  if (mismatch <= LARGEST_MISMATCH) return { holdings: holdings ?? ofShares, account };
  throw new TdccError(
    'INVALID_OPTION',
    `holdings differ from the shares of orders by ${percent(mismatch, 1)} of the fund. Check worth and prices, or give only the shares.`,
  );
}

function unheededLimitWarnings({ limits }: Fund): Warning[] {
  const unused = Object.keys(limits).filter((option) => option !== 'longOnly');
  const message = `Equal weights do not heed ${listOf(unused)}, since limits apply only to a method's rule. Name a method to keep to them.`;
  return unused.length > 0 ? [{ code: 'OPTION_UNUSED', message }] : [];
}

/** `horizon` says for which period ahead the forecast is, and so which row of a series of expected returns is taken. */
export async function planTrade(
  period: NextPeriod,
  options: ParsedRebalance,
  horizon = 1,
): Promise<PlannedTrade> {
  const { layout, periodsPerYear, usualReturn, spacing } = period;
  const reader = readerFor(period);
  const asGiven = fundFrom(options, reader, { unit: period.history.unit, periodsPerYear });
  const withReturns = {
    ...marketOf(period),
    cashReturn: asGiven.goal.riskFree,
    delistingReturn: options.delistingReturn,
  };
  const row = withReturns.firstRow;
  checkLimits(asGiven, layout.names, row);
  const benchmark = asGiven.benchmark && weightsAtStart(asGiven.benchmark, withoutCash(withReturns));
  const held =
    options.holdings === undefined
      ? null
      : weightsAtStart(reader.values(options.holdings, 'holdings', WEIGHTS), withReturns);
  const { holdings, account } = positionsFrom(held, options.orders, reader);
  if (holdings) checkHoldings(holdings, asGiven, reader);

  const market = { ...withReturns, values: new Float64Array(0), statuses: await period.statuses() };
  const fund = withExpectedReturns({ ...asGiven, benchmark }, options.expectedReturns, {
    reader,
    market,
    rows: [row],
    usualReturn,
    horizon,
    spacing,
  });
  const isEqual = methodIn(options, layout.shape) === EQUAL;
  return {
    plan: { fund: isEqual ? withoutLimits(fund) : fund, market, holdings, isEqual, account },
    settings: statedOptions(options, fund, holdings, reader),
    reader,
    warnings: [
      ...period.warnings,
      ...reader.warnings,
      ...untrackedIndexWarnings(options),
      ...(isEqual ? unheededLimitWarnings(fund) : []),
      ...driftWarnings(reader, withReturns),
      ...reader.staleWarnings([row]),
      ...reader.absenceWarnings(
        [row],
        (_, i) => isTradableOn(fund, market, row, i) || Boolean(holdings?.[i]),
      ),
    ],
  };
}
