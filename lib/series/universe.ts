// Which assets can be traded on each date, from the rows before it. Every array has a value for each asset.
import { copyOf, zeros } from '../linalg/allocate';
import { indicesWhere } from '../linalg/vectors';
import { findHalts, type Halt } from './halts';
import { type ColumnMoments, columnMoments } from './moments';

const ENOUGH_RETURNS = 63;
const ENOUGH_SHARE = 1 / 4;
// An asset is closed after this many missing periods, which is longer than a holiday.
export const CLOSED_AFTER = 5;

/** What a fitted sample fixes about which assets can be traded. */
export interface Universe {
  /** Whether NaN is a missing return. Halted returns then count as missing too. */
  readonly keepsMissing: boolean;
  /** The length at which a run of zeros is a halt. */
  readonly haltLengths: Float64Array;
  /** Each asset's flag: 1 if it is modelled and had enough returns in the sample to be bought, and otherwise 0. */
  readonly modelled: Float64Array;
}

/** What the periods so far have shown of each asset's trading. */
export interface Activity {
  /** The last return that was not missing, or 0 before the first. */
  readonly lastRow: Float64Array;
  /** How many of the last returns that were not missing had that value. */
  readonly repeats: Float64Array;
  /** How many of the last periods were missing or halted. */
  readonly absences: Float64Array;
}

export function enoughReturns(sampleLength: number): number {
  return Math.min(ENOUGH_RETURNS, Math.ceil(ENOUGH_SHARE * sampleLength));
}

export function noActivity(width: number): Activity {
  return { lastRow: zeros(width), repeats: zeros(width), absences: zeros(width) };
}

export function isHalted({ haltLengths }: Universe, { lastRow, repeats }: Activity, entry: number): boolean {
  return lastRow[entry] === 0 && repeats[entry] >= haltLengths[entry];
}

/**
 * The activity after one more `row`, which it may keep. An update takes microseconds, so unchanged arrays are not
 * copied.
 */
export function stepActivity({ haltLengths }: Universe, before: Activity, row: Float64Array): Activity {
  let { absences } = before;
  let lastRow = row;
  const repeats = zeros(row.length);
  for (let i = 0; i < row.length; i++) {
    let absent = Number.isNaN(row[i]);
    if (absent) {
      if (lastRow === row) lastRow = copyOf(row);
      lastRow[i] = before.lastRow[i];
      repeats[i] = before.repeats[i];
    } else {
      repeats[i] = row[i] === before.lastRow[i] ? before.repeats[i] + 1 : 1;
      absent = row[i] === 0 && repeats[i] >= haltLengths[i];
    }
    if (!absent && absences[i] === 0) continue;
    if (absences === before.absences) absences = copyOf(absences);
    absences[i] = absent ? absences[i] + 1 : 0;
  }
  return { lastRow, repeats, absences };
}

/** Whether an asset is halted, has long been missing, or has been missing in every period so far. */
export function isClosed(universe: Universe, activity: Activity, entry: number): boolean {
  const absences = activity.absences[entry];
  return (
    absences > 0 &&
    (absences >= CLOSED_AFTER || activity.repeats[entry] === 0 || isHalted(universe, activity, entry))
  );
}

export function isTradable(universe: Universe, activity: Activity, entry: number): boolean {
  return universe.modelled[entry] === 1 && !isClosed(universe, activity, entry);
}

/** Whether each asset can be traded on the next date. Before the first date, `activity` is null. */
export function tradableFlags(universe: Universe, activity: Activity | null): boolean[] {
  const flags = new Array<boolean>(universe.modelled.length).fill(true);
  for (let i = 0; i < flags.length; i++)
    flags[i] = activity ? isTradable(universe, activity, i) : universe.modelled[i] === 1;
  return flags;
}

/** The activity that `stepActivity` would give after every row, found from the end. */
function activityAfter(values: Float64Array, { haltLengths }: Universe): Activity {
  const width = haltLengths.length;
  const [lastRow, repeats, absences] = [1, 2, 3].map(() => new Float64Array(width));
  for (let entry = 0; entry < width; entry++) {
    // How many periods back each of the last, equal returns stands, the latest first.
    const ages: number[] = [];
    for (let at = values.length - width + entry, age = 0; at >= 0; at -= width, age++) {
      if (Number.isNaN(values[at])) continue;
      if (ages.length > 0 && values[at] !== lastRow[entry]) break;
      if (ages.length === 0) lastRow[entry] = values[at];
      ages.push(age);
    }
    repeats[entry] = ages.length;
    const halted = lastRow[entry] === 0 && ages.length >= haltLengths[entry];
    // The halt began at its m-th zero, and the dates just before that may have been missing.
    absences[entry] = halted
      ? ages[ages.length - haltLengths[entry] + 1]
      : (ages.at(0) ?? values.length / width);
  }
  return { lastRow, repeats, absences };
}

export interface Survey {
  readonly universe: Universe;
  /** The activity after the sample's last date. */
  readonly activity: Activity;
  readonly halts: readonly Halt[];
  /** Whether any return is missing, apart from halts. */
  readonly hasGaps: boolean;
  /** How many returns each asset has, without those of halts where these count as missing. */
  readonly returns: Float64Array;
  /** The moments of the returns as they were given. */
  readonly moments: ColumnMoments;
}

/** Finds the halts, gaps and tradable assets of a sample. `values` is periods × `width`. */
export function survey(values: Float64Array, width: number, keepsMissing: boolean): Survey {
  const length = values.length / width;
  const moments = columnMoments(values, width);
  const { haltLengths, halts } = findHalts(values, width, moments);
  const counts = moments.counts.slice();
  const hasGaps = counts.some((count) => count < length);
  for (const { entry, knownFrom, last } of keepsMissing ? halts : [])
    for (let t = knownFrom; t <= last; t++) counts[entry] -= Number(values[t * width + entry] === 0);
  const universe = {
    keepsMissing,
    haltLengths,
    modelled: counts.map((count) => Number(count >= enoughReturns(length))),
  };
  return { universe, activity: activityAfter(values, universe), halts, hasGaps, returns: counts, moments };
}

/** Marks the columns that are not `modelled` as missing, in place. */
export function hideColumns(values: Float64Array, modelled: Float64Array): Float64Array {
  const hidden = indicesWhere(modelled.length, (entry) => modelled[entry] === 0);
  for (let row = 0; row < values.length; row += modelled.length)
    for (let i = 0; i < hidden.length; i++) values[row + hidden[i]] = NaN;
  return values;
}

/** The halts that a pass over some rows meets. A halt that began before those rows has a negative `first`. */
export class HaltLog {
  readonly halts: Halt[] = [];
  /** The place in `halts` of each asset's latest halt. */
  readonly #latest = new Map<number, number>();

  /** Records the halts that `activity` shows after row `t`. */
  note(universe: Universe, activity: Activity, t: number): void {
    activity.repeats.forEach((repeats, entry) => {
      if (!isHalted(universe, activity, entry)) return;
      const place = this.#latest.get(entry);
      if (place !== undefined && this.halts[place].last === t - 1)
        this.halts[place] = { ...this.halts[place], last: t };
      else
        this.#latest.set(
          entry,
          this.halts.push({ entry, first: t - repeats + 1, knownFrom: t, last: t }) - 1,
        );
    });
  }
}
