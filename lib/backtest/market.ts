// What could be traded on each date of a backtest, judged as the models judge it: from the rows before that date.
import { setImmediate } from 'node:timers/promises';
import { checkSignal } from '../parallel/job';
import { type Halt, SHORTEST_HALT } from '../series/halts';
import { ReturnHistory } from '../series/return-history';
import { lengthOf, type SeriesData } from '../series/tensor-series';
import { enoughReturns } from '../series/universe';
import type { WindowsSpec } from './windows';

/** A holding that is `CLOSED` is frozen. One that is `OUT` is sold: it has been absent too long, or is too new. */
export const TRADABLE = 0;
export const CLOSED = 1;
export const OUT = 2;
/** Dates of absence after which a holding is sold at its last price. */
export const LONGEST_ABSENCE = 63;

export interface Market {
  /** Dates × entries, for the dates out of sample. Null if every entry is always tradable. */
  readonly statuses: Uint8Array | null;
  /** The same for fixed weights, which need no history: an entry is theirs to hold from its first return. */
  readonly listed: Uint8Array | null;
  /** In rows of the whole series. */
  readonly halts: readonly Halt[];
}

/** Whether any return is missing, or any entry has enough zeros in a row to be halted in some window. */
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

type Windows = Pick<WindowsSpec, 'window' | 'expanding' | 'refitEvery'>;

// The caller's event loop waits for this many returns at a time.
const RETURNS_AT_ONCE = 2 ** 18;

/** Fills in one asset's statuses, and adds its halts. */
function followAsset(
  series: SeriesData,
  asset: number,
  { window, expanding, refitEvery }: Windows,
  { statuses, listed, halts }: { statuses: Uint8Array; listed: Uint8Array; halts: Halt[] },
): void {
  const [width, length] = [series.names.length, lengthOf(series)];
  const history = new ReturnHistory(series.values, width, asset);
  let [from, haltLength, isModelled] = [0, history.haltLength(0, window), false];
  // Counted apart from the windows, which may be shorter than an absence.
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
        statuses[at] = listed[at] = absentFor < LONGEST_ABSENCE ? CLOSED : OUT;
      else if (!isModelled) statuses[at] = OUT;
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

export async function marketOf(series: SeriesData, windows: Windows, signal?: AbortSignal): Promise<Market> {
  if (!mayHaveAbsences(series)) return { statuses: null, listed: null, halts: [] };
  const [width, length] = [series.names.length, lengthOf(series)];
  const [statuses, listed] = [1, 2].map(() => new Uint8Array((length - windows.window) * width));
  const halts: Halt[] = [];
  for (let asset = 0; asset < width; asset++) {
    if (asset % Math.ceil(RETURNS_AT_ONCE / length) === 0) await setImmediate();
    checkSignal(signal);
    followAsset(series, asset, windows, { statuses, listed, halts });
  }
  const unlessTradable = (all: Uint8Array): Uint8Array | null =>
    all.includes(CLOSED) || all.includes(OUT) ? all : null;
  halts.sort((a, b) => a.knownFrom - b.knownFrom);
  return { statuses: unlessTradable(statuses), listed: unlessTradable(listed), halts };
}
