// What makes a sample unfit for any model, and what deserves a warning.
import { counted, listOf, quote, TdccError, type Warning } from '../../base/errors';
import { firstDependentRow } from '../../linalg/factors';
import { notFinite } from '../../series/flatten';
import { SHORTEST_HALT } from '../../series/halts';
import type { ColumnMoments } from '../../series/moments';
import { holdsPrices } from '../../series/prices';
import { placeName, type SeriesData } from '../../series/tensor-series';
import { type Activity, isHalted, type Universe } from '../../series/universe';

export const FEWEST_DATES = 20;
const SHORT_SAMPLE = 200;
// A stale run is longer than any run of market holidays.
const STALE_RUN = 10;
// Squares of returns are multiplied in pairs, and must stay within the range of a double.
const LARGEST_SIZE = 1e50;

function sameColumns({ values, names }: SeriesData, a: number, b: number): boolean {
  for (let row = 0; row < values.length; row += names.length)
    if (values[row + a] !== values[row + b] && !Object.is(values[row + a], values[row + b])) return false;
  return true;
}

/** The asset's one value, or null if it has several. */
export function constantOf({ values, names }: SeriesData, entry: number): number | null {
  let at = entry;
  while (Number.isNaN(values[at])) at += names.length;
  const first = values[at];
  // A constant growth rate, turned into returns, differs by the rounding of one plus that rate.
  for (; at < values.length; at += names.length)
    if (Math.abs(values[at] - first) > 1e-9 * Math.abs(first)) return null;
  return first;
}

/** Refuses a value that is not finite. NaN passes where the series keeps missing values. */
export function checkFinite({ values, names, dates, keepsMissing }: SeriesData): void {
  for (let at = 0; at < values.length; at++) {
    if (!Number.isFinite(values[at]) && !(keepsMissing && Number.isNaN(values[at])))
      throw notFinite(values[at], placeName(names, dates, at));
  }
}

export function checkEnoughDates(length: number, fewestDates: number): void {
  if (length < fewestDates) {
    throw new TdccError(
      'TOO_FEW_DATES',
      `The series has ${counted(length, 'period')}, and at least ${fewestDates} are needed. Use a longer sample: ${SHORT_SAMPLE} or more for a reliable fit.`,
    );
  }
}

/** Refuses assets that are constant, or the same as another. */
export function checkDistinct(series: SeriesData, { fingerprints, counts }: ColumnMoments): void {
  const { names } = series;
  const seen = new Map<number, number[]>();
  names.forEach((name, entry) => {
    if (counts[entry] === 0) return;
    const level = constantOf(series, entry);
    if (level !== null) {
      throw new TdccError(
        'CONSTANT_ENTRY',
        `Asset ${quote(name)} is ${level} on every date, so it has no variance to model. Leave it out.`,
      );
    }
    const alike = seen.get(fingerprints[entry]) ?? [];
    const twin = alike.find((other) => sameColumns(series, other, entry));
    if (twin !== undefined) {
      throw new TdccError(
        'DUPLICATE_ENTRY',
        `Assets ${quote(names[twin])} and ${quote(name)} are the same on every date. Leave one out.`,
      );
    }
    seen.set(fingerprints[entry], [...alike, entry]);
  });
}

export function checkNotPrices(series: SeriesData): void {
  if (holdsPrices(series)) {
    throw new TdccError(
      'LOOKS_LIKE_PRICES',
      'Most assets are never negative and move slowly, like prices. The model needs returns: convert them, or read the file with prices: true (--prices).',
    );
  }
}

// The median size of returns, in standard deviations, is near 0.5. A wrong unit moves it by a factor of 100.
const LARGEST_USUAL_SIZE = 15;
const SMALLEST_USUAL_SIZE = 0.02;
const ENOUGH_VALUES = 4;

/** How rows differ from a fitted sample, if by so much that they seem to be in another unit. */
export function oddSize(values: Float64Array, meanSquares: Float64Array): 'larger' | 'smaller' | null {
  let [moves, large, small] = [0, 0, 0];
  for (let at = 0; at < values.length;) {
    for (let i = 0; i < meanSquares.length; i++, at++) {
      const square = (values[at] * values[at]) / meanSquares[i];
      if (!(square > 0)) continue;
      moves++;
      if (square > LARGEST_USUAL_SIZE * LARGEST_USUAL_SIZE) large++;
      if (square < SMALLEST_USUAL_SIZE * SMALLEST_USUAL_SIZE) small++;
    }
  }
  if (2 * large > moves) return 'larger';
  return moves >= ENOUGH_VALUES && 2 * small > moves ? 'smaller' : null;
}

export function checkScale(meanSquares: Float64Array, names: readonly string[]): void {
  const entry = meanSquares.findIndex(
    (square) => !(square < LARGEST_SIZE ** 2 && square > LARGEST_SIZE ** -2),
  );
  if (entry < 0) return;
  throw new TdccError(
    'NOT_FINITE',
    `The returns of asset ${quote(names[entry])} are too ${meanSquares[entry] < 1 ? 'small' : 'large'} to compute with. Correct them, or change their unit.`,
  );
}

/** Refuses a second moment of `observations` vectors that has no inverse. */
export function checkInvertible(
  moment: Float64Array,
  labels: readonly string[],
  observations: number,
  subject: string,
  method: string,
): void {
  const row = firstDependentRow(moment);
  if (row < 0) return;
  const cause =
    labels.length >= observations
      ? `it has ${labels.length} rows, and only ${counted(observations, 'observation')} to estimate them from (more assets than periods)`
      : `${quote(labels[row])} is collinear with those before it`;
  // +cdcc takes no shrinkage.
  const shrinking = method.replace(/-s\b/, '-nls');
  const remedy =
    shrinking !== method
      ? `Use ${shrinking.replace('+cdcc', '')}, which shrinks it, or factor, which is made for many assets.`
      : 'Leave that asset out, or use tdcc-nls or factor.';
  throw new TdccError('SINGULAR_MATRIX', `For ${method}, ${subject} is singular: ${cause}. ${remedy}`);
}

export function shortSampleWarnings(length: number): Warning[] {
  if (length >= SHORT_SAMPLE) return [];
  return [
    {
      code: 'SHORT_SAMPLE',
      message: `The sample is short: ${length} periods. Estimates from fewer than ${SHORT_SAMPLE} are unreliable.`,
    },
  ];
}

/** Warns of the assets that are halted now, or have long repeated one return. */
export function staleWarnings(
  universe: Universe,
  activity: Activity,
  names: readonly string[],
  lastDate: string | null,
): Warning[] {
  const halted: string[] = [];
  const stale: string[] = [];
  for (let i = 0; i < names.length; i++) {
    const repeats = activity.repeats[i];
    if (repeats < SHORTEST_HALT) continue;
    const entry = `${quote(names[i])} (the last ${repeats} periods${lastDate === null ? '' : `, to ${lastDate}`})`;
    if (isHalted(universe, activity, i)) halted.push(entry);
    else if (repeats >= STALE_RUN && activity.absences[i] === 0 && universe.modelled[i] === 1)
      stale.push(entry);
  }
  const sentences = [];
  if (halted.length > 0) sentences.push(`Halted, and not bought until it trades again: ${listOf(halted)}.`);
  if (stale.length > 0) {
    sentences.push(
      `Stale, with one value repeated: ${listOf(stale)}. Such an asset looks riskless, and can draw all of a portfolio's weight. Leave it out, or cap its weight.`,
    );
  }
  return sentences.length > 0 ? [{ code: 'STALE_ENTRY', message: sentences.join(' ') }] : [];
}
