// The market data of a backtest: each period's returns, and what could be traded in it. That is judged as the models
// judge it, from the rows before the period. Periods are counted from the first one out of sample.
import { setImmediate } from 'node:timers/promises';
import { zeros } from '../linalg/allocate';
import { checkSignal } from '../parallel/job';
import { type Halt, SHORTEST_HALT } from '../series/halts';
import { ReturnHistory } from '../series/return-history';
import { lengthOf, type SeriesData } from '../series/tensor-series';
import { type Values, valuesOn } from '../series/timeline';
import { toSimple, type Unit } from '../series/unit';
import { enoughReturns } from '../series/universe';

/** An asset's status is a sum of these flags. With none of them it can be traded. */
export const CLOSED = 1;
/** The asset has been closed for so long that a holding is sold at its last price. */
export const WRITTEN_OFF = 2;
/** The asset has too few returns for a forecast. */
const TOO_NEW = 4;
export const NO_MEMBER = 8;
/** The number of periods with no return after which a holding is written off. */
export const LONGEST_ABSENCE = 63;

/** The market data is plain data, so that it can go to other threads and machines. */
export interface MarketData {
  /** The whole series, as periods × `width`. Its first row out of sample is `firstRow`. */
  readonly values: Float64Array;
  readonly width: number;
  readonly firstRow: number;
  readonly unit: Unit;
  readonly logReturns: boolean;
  /** Each asset's status, as periods out of sample × assets. Null if every asset can always be traded. */
  readonly statuses: Uint8Array | null;
  /** What cash earns in one period, in the unit of the series. */
  readonly cashReturn: number;
  readonly delistingReturn: number;
}

export function dateCount({ values, width, firstRow }: MarketData): number {
  return values.length / width - firstRow;
}

/** The simple returns of period `t`. An asset whose return is missing earns nothing. */
export function returnsOn(
  { values, width, firstRow, unit, logReturns }: MarketData,
  t: number,
): Float64Array {
  const returns = zeros(width);
  for (let i = 0, at = (firstRow + t) * width; i < width; i++, at++)
    returns[i] = (logReturns ? toSimple(values[at], unit) : values[at]) || 0;
  return returns;
}

export function statusesOn({ statuses, width }: MarketData, t: number): Uint8Array | null {
  return statuses && statuses.subarray(t * width, (t + 1) * width);
}

/** Given weights need no forecast, so for them an asset is never too new. */
export function tradableOn(market: MarketData, t: number, needsForecast = true): boolean[] {
  const [tradable, statuses] = [new Array<boolean>(market.width).fill(true), statusesOn(market, t)];
  for (let i = 0; statuses && i < tradable.length; i++)
    tradable[i] = statuses[i] === 0 || (!needsForecast && statuses[i] === TOO_NEW);
  return tradable;
}

/** Whether a holding must stay as it is. Any other holding that cannot be traded is sold by force. */
export function isFrozen(status: number): boolean {
  return (status & (CLOSED | WRITTEN_OFF)) === CLOSED;
}

/** Whether any return is missing, or any asset has enough zeros in a row to be halted in some window. */
export function mayHaveAbsences({ values, names }: SeriesData): boolean {
  const runs = new Int32Array(names.length);
  for (let at = 0; at < values.length;) {
    for (let i = 0; i < runs.length; i++, at++) {
      runs[i] = values[at] === 0 ? runs[i] + 1 : 0;
      if (runs[i] >= SHORTEST_HALT || Number.isNaN(values[at])) return true;
    }
  }
  return false;
}

interface Windows {
  readonly window: number;
  readonly expanding: boolean;
  readonly refitEvery: number;
}

// The caller's event loop waits for this many returns at a time.
const RETURNS_AT_ONCE = 2 ** 18;

/** Fills in one asset's statuses, and adds its halts. */
function followAsset(
  series: SeriesData,
  asset: number,
  { window, expanding, refitEvery }: Windows,
  statuses: Uint8Array,
  halts: Halt[],
): void {
  const [width, length] = [series.names.length, lengthOf(series)];
  const history = new ReturnHistory(series.values, width, asset);
  let [from, haltLength, isModelled] = [0, history.haltLength(0, window), false];
  // An absence is counted apart from the windows, which may be shorter than it is.
  let absentFor = 0;
  let haltFirst = -1;
  for (let t = 0, refit = window; t < length; t++) {
    if (t === refit) {
      from = expanding ? 0 : t - window;
      haltLength = history.haltLength(from, t);
      const returns = history.returns(from, t, series.keepsMissing ? haltLength : Infinity);
      isModelled = returns >= enoughReturns(t - from);
      refit += refitEvery;
    }
    if (t >= window) {
      const at = (t - window) * width + asset;
      if (history.isClosed(from, t, haltLength))
        statuses[at] = absentFor < LONGEST_ABSENCE ? CLOSED : CLOSED | WRITTEN_OFF;
      else if (!isModelled) statuses[at] = TOO_NEW;
    }
    const isHalted = history.lastZeros(from, t + 1) >= haltLength;
    absentFor = isHalted || history.isMissing(t) ? absentFor + 1 : 0;
    if (!isHalted || history.isMissing(t)) continue;
    const first = history.firstZero(t);
    if (first === haltFirst) halts[halts.length - 1] = { ...halts[halts.length - 1], last: t };
    else halts.push({ entry: asset, first, knownFrom: t, last: t });
    haltFirst = first;
  }
}

/** Finds each asset's status in each period, and the halts, whose places are rows of the whole series. */
export async function findStatuses(
  series: SeriesData,
  windows: Windows,
  membership: Values | null,
  signal?: AbortSignal,
): Promise<{ statuses: Uint8Array | null; halts: Halt[] }> {
  const [width, length, halts] = [series.names.length, lengthOf(series), [] as Halt[]];
  const hasAbsences = mayHaveAbsences(series);
  if (!hasAbsences && membership === null) return { statuses: null, halts };
  const statuses = new Uint8Array(new SharedArrayBuffer((length - windows.window) * width));
  for (let asset = 0; hasAbsences && asset < width; asset++) {
    if (asset % Math.ceil(RETURNS_AT_ONCE / length) === 0) await setImmediate();
    checkSignal(signal);
    followAsset(series, asset, windows, statuses, halts);
  }
  for (let row = windows.window, at = 0; membership && row < length; row++) {
    const members = valuesOn(membership, row);
    for (let i = 0; i < width; i++, at++) if (members[i] === 0) statuses[at] |= NO_MEMBER;
  }
  halts.sort((a, b) => a.knownFrom - b.knownFrom);
  return { statuses: statuses.some(Boolean) ? statuses : null, halts };
}
