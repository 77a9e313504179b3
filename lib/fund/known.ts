// What a fund knows as it trades for one period. Nothing else decides what is in force on a date.
import { valuesOn } from '../series/timeline';
import type { Fund } from './fund';
import { type MarketData, NO_MEMBER, statusesOn, TOO_NEW } from './market';

export interface Known {
  /** The period's row in the series, at which the limits and the costs are looked up. */
  readonly row: number;
  /** Each asset's status, which also says whether it is a member. Null if every asset can be traded. */
  readonly statuses: Uint8Array | null;
  readonly tradable: readonly boolean[];
  /** The benchmark's weights, after their drift. */
  readonly benchmark: Float64Array | null;
  readonly expectedReturns: Float64Array | null;
}

type Statuses = Pick<MarketData, 'statuses' | 'width' | 'firstRow'>;

/** Each asset's status in period `t`, for this fund. Null if every asset can be traded. */
export function statusesFor(
  { membership }: Pick<Fund, 'membership'>,
  market: Statuses,
  t: number,
): Uint8Array | null {
  const ofMarket = statusesOn(market, t);
  if (membership === null) return ofMarket;
  const members = valuesOn(membership, market.firstRow + t);
  const statuses = new Uint8Array(market.width);
  for (let i = 0; i < statuses.length; i++)
    statuses[i] = (ofMarket?.[i] ?? 0) | (members[i] === 0 ? NO_MEMBER : 0);
  return statuses;
}

/** Whether an asset can be traded on a row of the series. */
export function isTradableOn(
  { membership }: Fund,
  { statuses, width, firstRow }: Statuses,
  row: number,
  asset: number,
): boolean {
  return (
    !statuses?.[(row - firstRow) * width + asset] &&
    (membership === null || valuesOn(membership, row)[asset] !== 0)
  );
}

/** What is known before period `t`. Given weights need no forecast, so for them an asset is never too new. */
export function known(fund: Fund, market: Statuses, t: number, needsForecast = true): Known {
  const row = market.firstRow + t;
  const statuses = statusesFor(fund, market, t);
  const tradable = new Array<boolean>(market.width).fill(true);
  for (let i = 0; statuses && i < tradable.length; i++)
    tradable[i] = statuses[i] === 0 || (!needsForecast && statuses[i] === TOO_NEW);
  return {
    row,
    statuses,
    tradable,
    benchmark: fund.benchmark && valuesOn(fund.benchmark, row),
    expectedReturns: fund.expectedReturns && valuesOn(fund.expectedReturns, row),
  };
}
