// A halt is a run of zero returns that is too long for chance. Missing returns neither end a run nor add to it.
import { listOf, quote, type Warning } from '../base/errors';
import { columnMoments } from './moments';
import { dateName, type SeriesData } from './tensor-series';

export const SHORTEST_HALT = 5;
// A run of m zeros is a halt once p^m is below this, where p is the asset's share of zeros outside halts.
const CHANCE = 1e-6;

/** One halt of one asset. Rows are counted from the series' first row. */
export interface Halt {
  readonly entry: number;
  /** The rows of the run's first and last zeros. */
  readonly first: number;
  readonly last: number;
  /** The row from which the run is long enough to be a halt. */
  readonly knownFrom: number;
}

/** The shortest run that is a halt, m, for an asset with this many returns and zeros outside halts. */
function unlikelyRun(returns: number, zeroCount: number): number {
  // An asset with nothing but a few zeros has shown no trading at all.
  if (zeroCount === 0 || zeroCount === returns) return SHORTEST_HALT;
  return Math.max(SHORTEST_HALT, Math.floor(Math.log(CHANCE) / Math.log(zeroCount / returns)) + 1);
}

/** The shortest run that is a halt, m, for an asset with this many returns and zeros, and these long runs of zeros. */
export function haltLengthFor(returns: number, zeroCount: number, runs: readonly number[]): number {
  // Each run that turns out to be no halt raises p, and with it m.
  for (let length = SHORTEST_HALT; ;) {
    let halted = 0;
    for (const run of runs) if (run >= length) halted += run;
    const needed = unlikelyRun(returns - halted, zeroCount - halted);
    if (needed <= length) return length;
    length = needed;
  }
}

/** The rows of each run of an asset's zeros that might be a halt. */
function longRuns(values: Float64Array, width: number, entry: number): number[][] {
  const runs: number[][] = [];
  const mayBeInRun = (at: number): boolean => at >= 0 && at < values.length && !(Math.abs(values[at]) > 0);
  // No run that is long enough fits between two of the rows that are looked at.
  for (let at = entry; at < values.length; at += SHORTEST_HALT * width) {
    if (!mayBeInRun(at)) continue;
    while (mayBeInRun(at - width)) at -= width;
    const rows = [];
    for (; mayBeInRun(at); at += width) if (values[at] === 0) rows.push((at - entry) / width);
    if (rows.length >= SHORTEST_HALT) runs.push(rows);
  }
  return runs;
}

interface HaltScan {
  /** The length at which a run of each asset's zeros is a halt. */
  readonly haltLengths: Float64Array;
  readonly halts: readonly Halt[];
}

/** Finds the halts in `values`, which is periods × `width`. */
export function findHalts(
  values: Float64Array,
  width: number,
  { counts, zeroCounts } = columnMoments(values, width),
): HaltScan {
  const halts: Halt[] = [];
  const haltLengths = counts.map((count, entry) => {
    const runs = zeroCounts[entry] < SHORTEST_HALT ? [] : longRuns(values, width, entry);
    const least = haltLengthFor(
      count,
      zeroCounts[entry],
      runs.map((rows) => rows.length),
    );
    for (const rows of runs.filter((run) => run.length >= least))
      halts.push({ entry, first: rows[0], last: rows[rows.length - 1], knownFrom: rows[least - 1] });
    return least;
  });
  return { haltLengths, halts };
}

/** Finds halts as `findHalts` does, but judges each run by the rows before it alone. */
export function haltsInTurn(values: Float64Array, width: number): Halt[] {
  const halts: Halt[] = [];
  for (let entry = 0; entry < width; entry++) {
    let [returns, zeroCount] = [0, 0];
    let run: number[] = [];
    const endRun = (): void => {
      const least = unlikelyRun(returns, zeroCount);
      if (run.length >= least)
        halts.push({ entry, first: run[0], last: run[run.length - 1], knownFrom: run[least - 1] });
      else [returns, zeroCount] = [returns + run.length, zeroCount + run.length];
      run = [];
    };
    for (let t = 0; t < values.length / width; t++) {
      const value = values[t * width + entry];
      if (value === 0) run.push(t);
      if (!(Math.abs(value) > 0)) continue;
      if (run.length > 0) endRun();
      returns++;
    }
    endRun();
  }
  return halts;
}

/** Marks the halted returns as missing, in place. */
export function hideHalts(values: Float64Array, width: number, halts: readonly Halt[]): Float64Array {
  for (const { entry, knownFrom, last } of halts)
    for (let t = knownFrom; t <= last; t++) values[t * width + entry] = NaN;
  return values;
}

export function haltWarnings(
  halts: readonly Halt[],
  { names, dates }: Pick<SeriesData, 'names' | 'dates'>,
  countAsMissing: boolean,
): Warning[] {
  if (halts.length === 0) return [];
  const list = halts.map(
    ({ entry, first, last }) =>
      `${quote(names[entry])} from ${first < 0 ? 'before ' : ''}${dateName(dates, Math.max(0, first))} to ${dateName(dates, last)}`,
  );
  const effect = countAsMissing
    ? 'its returns count as missing'
    : "its zeros make it look less risky than it is. With missing: 'keep' and a method that takes gaps, such as factor, they count as missing";
  return [
    {
      code: 'HALTED_ENTRY',
      message: `Halted, with only zero returns: ${listOf(list)}. Once a halt is recognised the asset is not bought, and ${effect}.`,
    },
  ];
}
