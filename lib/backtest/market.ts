// What could be traded on each date of a backtest, judged as the models judge it: from the rows before that date.
import { setImmediate } from 'node:timers/promises';
import { checkSignal } from '../parallel/job';
import { type Halt, SHORTEST_HALT } from '../series/halts';
import { rowOf } from '../series/shape';
import { lengthOf, type SeriesData, windowOf } from '../series/tensor-series';
import { HaltLog, isClosed, isHalted, isTradable, stepActivity, survey } from '../series/universe';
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

export async function marketOf(
  series: SeriesData,
  { window, expanding, refitEvery }: Pick<WindowsSpec, 'window' | 'expanding' | 'refitEvery'>,
  signal?: AbortSignal,
): Promise<Market> {
  if (!mayHaveAbsences(series)) return { statuses: null, listed: null, halts: [] };
  const [width, length] = [series.names.length, lengthOf(series)];
  const [statuses, listed] = [1, 2].map(() => new Uint8Array((length - window) * width));
  const log = new HaltLog();
  // Counted apart from the windows, which may be shorter than an absence.
  const absentFor = new Int32Array(width);
  for (let refit = window; refit < length; refit += refitEvery) {
    // Each window is a pass over its rows, and the caller's event loop must not wait for all of them.
    await setImmediate();
    checkSignal(signal);
    const sample = windowOf(series, expanding ? 0 : refit - window, refit).values;
    const { universe, halts, ...found } = survey(sample, width, series.keepsMissing === true);
    let { activity } = found;
    if (refit === window) {
      log.halts.push(
        ...halts.filter(({ entry, last }) => last < window - 1 || !isHalted(universe, activity, entry)),
      );
      log.note(universe, activity, window - 1);
      absentFor.set(activity.absences);
    }
    for (let t = refit; t < Math.min(length, refit + refitEvery); t++) {
      for (let i = 0; i < width; i++) {
        const at = (t - window) * width + i;
        if (isClosed(universe, activity, i))
          statuses[at] = listed[at] = absentFor[i] < LONGEST_ABSENCE ? CLOSED : OUT;
        else if (!isTradable(universe, activity, i)) statuses[at] = OUT;
      }
      activity = stepActivity(universe, activity, rowOf(series.values, t, width));
      activity.absences.forEach((absences, i) => (absentFor[i] = absences > 0 ? absentFor[i] + 1 : 0));
      log.note(universe, activity, t);
    }
  }
  const unlessTradable = (all: Uint8Array): Uint8Array | null =>
    all.some((status) => status !== TRADABLE) ? all : null;
  return { statuses: unlessTradable(statuses), listed: unlessTradable(listed), halts: log.halts };
}
