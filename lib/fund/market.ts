// The market that a fund trades in: each period's returns, and what could be traded in it. That is judged as the models
// judge it, from the rows before the period. Periods are counted from the first one that is traded.
import { setImmediate } from 'node:timers/promises';
import { zeros } from '../linalg/allocate';
import { checkSignal } from '../parallel/job';
import { type Halt, SHORTEST_HALT } from '../series/halts';
import { ReturnHistory } from '../series/return-history';
import { lengthOf, type SeriesData } from '../series/tensor-series';
import { toSimple, type Unit } from '../series/unit';
import { CLOSED_AFTER, enoughReturns } from '../series/universe';

/** An asset's status is a sum of these flags. With none of them it can be traded. */
export const CLOSED = 1;
/** The asset has been closed for so long that a holding is sold at its last price. */
export const WRITTEN_OFF = 2;
/** The asset has too few returns for a forecast. */
export const TOO_NEW = 4;
/** This flag is a fund's, and never the market's. */
export const NO_MEMBER = 8;

/** The number of periods with no return after which a holding is written off: those of a quarter of a year. */
export function longestAbsence(periodsPerYear: number): number {
  return Math.max(1, Math.round(periodsPerYear / 4));
}

/** The market data is plain data, so that it can go to other threads and machines. */
export interface MarketData {
  /** The whole series, as periods × `width`, or nothing for a saved model. The first period is the row `firstRow`. */
  readonly values: Float64Array;
  readonly width: number;
  readonly firstRow: number;
  readonly unit: Unit;
  readonly logReturns: boolean;
  /** Each asset's status, as periods × assets. Null if every asset can always be traded. */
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

export function statusesOn(
  { statuses, width }: Pick<MarketData, 'statuses' | 'width'>,
  t: number,
): Uint8Array | null {
  return statuses && statuses.subarray(t * width, (t + 1) * width);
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

export interface Windows {
  readonly window: number;
  readonly expanding: boolean;
  readonly refitEvery: number;
  readonly periodsPerYear: number;
}

// The caller's event loop waits for this many returns at a time.
const RETURNS_AT_ONCE = 2 ** 18;

/** Fills in one asset's statuses, and adds its halts. */
function followAsset(
  series: SeriesData,
  asset: number,
  { window, expanding, refitEvery, periodsPerYear }: Windows,
  statuses: Uint8Array,
  halts: Halt[],
): void {
  const width = series.names.length;
  const length = lengthOf(series);
  const end = window + statuses.length / width;
  const writtenOffAfter = longestAbsence(periodsPerYear);
  const history = new ReturnHistory(series.values, width, asset);
  let from = 0;
  let haltLength = history.haltLength(0, window);
  let isModelled = false;
  // An absence is counted apart from the windows, which may be shorter than it is.
  let absentFor = 0;
  let haltFirst = -1;
  for (let t = 0, refit = window; t < end; t++) {
    if (t === refit) {
      from = expanding ? 0 : t - window;
      haltLength = history.haltLength(from, t);
      const returns = history.returns(from, t, series.keepsMissing ? haltLength : Infinity);
      isModelled = returns >= enoughReturns(t - from);
      refit += refitEvery;
    }
    if (t >= window) {
      const at = (t - window) * width + asset;
      // Where a quarter has only a few periods, an asset is written off before the models would call it closed.
      if (
        absentFor >= writtenOffAfter &&
        (writtenOffAfter < CLOSED_AFTER || history.isClosed(from, t, haltLength))
      )
        statuses[at] = CLOSED | WRITTEN_OFF;
      else if (history.isClosed(from, t, haltLength)) statuses[at] = CLOSED;
      else if (!isModelled) statuses[at] = TOO_NEW;
    }
    if (t === length) break;
    const isHalted = history.lastZeros(from, t + 1) >= haltLength;
    absentFor = isHalted || history.isMissing(t) ? absentFor + 1 : 0;
    if (!isHalted || history.isMissing(t)) continue;
    const first = history.firstZero(t);
    if (first === haltFirst) halts[halts.length - 1] = { ...halts[halts.length - 1], last: t };
    else halts.push({ entry: asset, first, knownFrom: t, last: t });
    haltFirst = first;
  }
}

/**
 * Finds each asset's status on the rows from the first window's end up to `end`, which may include the row after the
 * last. The places of the halts are rows of the whole series.
 */
export async function findStatuses(
  series: SeriesData,
  windows: Windows,
  end: number,
  signal?: AbortSignal,
): Promise<{ statuses: Uint8Array | null; halts: Halt[] }> {
  const width = series.names.length;
  const halts: Halt[] = [];
  if (!mayHaveAbsences(series)) return { statuses: null, halts };
  const statuses = new Uint8Array(new SharedArrayBuffer((end - windows.window) * width));
  for (let asset = 0; asset < width; asset++) {
    if (asset % Math.ceil(RETURNS_AT_ONCE / end) === 0) await setImmediate();
    checkSignal(signal);
    followAsset(series, asset, windows, statuses, halts);
  }
  halts.sort((a, b) => a.knownFrom - b.knownFrom);
  return { statuses: statuses.some(Boolean) ? statuses : null, halts };
}
