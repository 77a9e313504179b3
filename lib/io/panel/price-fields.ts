// Columns that are fields of one asset, such as its open, high, low and close, found by their numbers. Separate
// assets drift apart as a random walk does. Fields stay together, or move alike.
import { mean, median, rootMeanSquare, scaled, standardDeviation } from '../../linalg/vectors';
import { autocorrelation } from '../../series/prices';
import { FEWEST_JUDGED, revertsToMean } from './column-kinds';

// The widest that fields lie apart, and how little twins' moves differ, are measured in a date's usual moves.
const WIDEST_SPREAD = 10;
const TWIN_DIFFERENCE = 0.15;
// These count each column's neighbours by level, and the columns among which every pair is looked at.
const NEIGHBOURS = 6;
const FEW_COLUMNS = 40;
// Real bars have a few faults.
const OUT_OF_ORDER = 0.03;
// An autocorrelation above this is that of something which drifts.
const LASTING = 0.7;
const MOST_DECIMALS = 8;
// Single precision rounds prices by this share, however many digits are written.
const SMALLEST_TICK = 2e-7;

/** A column of prices, as logarithms, with NaN where there is none. */
export interface Level {
  readonly column: number;
  readonly logs: Float64Array;
  readonly center: number;
  /** The root mean square of the column's changes. */
  readonly move: number;
  /** The worth of the column's last digit, as a share of its usual price. */
  readonly tick: number;
}

/** a_t − b_(t − lag), on the dates that have both. */
function spreadOf(a: Float64Array, b: Float64Array, lag = 0): Float64Array {
  const spread = new Float64Array(a.length);
  let count = 0;
  for (let t = lag; t < a.length; t++)
    if (Number.isFinite(a[t] - b[t - lag])) spread[count++] = a[t] - b[t - lag];
  return spread.subarray(0, count);
}

/** Describes a column of prices, or gives null if it has too few or a constant return. */
export function levelOf(prices: Float64Array, column: number): Level | null {
  const logs = prices.map((price) => (price > 0 ? Math.log(price) : NaN));
  const moves = spreadOf(logs, logs, 1);
  if (moves.length < FEWEST_JUDGED - 1 || !(standardDeviation(moves) > 0.3 * rootMeanSquare(moves)))
    return null;
  const center = mean(logs.filter(Number.isFinite));
  let digits = 0;
  while (
    digits < MOST_DECIMALS &&
    prices.some((price) => Math.abs(price * 10 ** digits - Math.round(price * 10 ** digits)) > 1e-3)
  )
    digits++;
  return {
    column,
    logs,
    center,
    move: rootMeanSquare(moves),
    tick: Math.max(SMALLEST_TICK, 10 ** -digits / Math.exp(center)),
  };
}

/** By how much the ratio of two prices changes on a usual date. Dividends and splits are the exceptions. */
function usualSlip(a: Level, b: Level): number {
  const spread = spreadOf(a.logs, b.logs);
  return spread.length < FEWEST_JUDGED ? Infinity : median(spreadOf(spread, spread, 1).map(Math.abs));
}

function moveAlike(a: Level, b: Level): boolean {
  return usualSlip(a, b) < TWIN_DIFFERENCE * median(spreadOf(a.logs, a.logs, 1).map(Math.abs));
}

/** Whether two columns move alike but for rounding, as a close and an adjusted close do, and two funds do not. */
export function areProportional(a: Level, b: Level): boolean {
  return moveAlike(a, b) && usualSlip(a, b) < 0.5 * Math.hypot(a.tick, b.tick);
}

const areNear = (a: Level, b: Level): boolean =>
  Math.abs(a.center - b.center) <= WIDEST_SPREAD * Math.min(a.move, b.move);

function stayTogether(a: Level, b: Level, strictness: number): boolean {
  const spread = spreadOf(a.logs, b.logs);
  return (
    spread.length >= FEWEST_JUDGED &&
    standardDeviation(spread) < 2 * Math.min(a.move, b.move) &&
    revertsToMean(spread, strictness)
  );
}

/** Whether `upper` is hardly ever below `lower`. */
function covers(upper: Level, lower: Level): boolean {
  const spread = spreadOf(upper.logs, lower.logs);
  return spread.filter((own) => own < 0).length <= OUT_OF_ORDER * spread.length;
}

/** The sets of two or more columns that stay together, each in the order of the columns. */
export function familiesAmong(levels: readonly Level[]): Level[][] {
  // The more pairs there are, the more would stay together by chance.
  const strictness = Math.max(14, 8 + 4 * Math.log2(levels.length));
  const few = levels.length <= FEW_COLUMNS;
  const sorted = levels.toSorted((a, b) => a.center - b.center);
  const familyOf = new Map(levels.map((level) => [level, [level]]));
  sorted.forEach((a, i) => {
    for (const b of sorted.slice(i + 1, few ? Infinity : i + 1 + NEIGHBOURS)) {
      const [own = [], other = []] = [familyOf.get(a), familyOf.get(b)];
      if (own === other || !((areNear(a, b) && stayTogether(a, b, strictness)) || (few && moveAlike(a, b))))
        continue;
      own.push(...other);
      for (const level of other) familyOf.set(level, own);
    }
  });
  return [...new Set(familyOf.values())]
    .filter(({ length }) => length > 1)
    .map((family) => family.sort((a, b) => a.column - b.column));
}

/**
 * A close lies anywhere in its date's range, which is about as wide as a move and forgets its width. Funds that track
 * one index keep their places, and drift apart by their fees. `isCrossed` says that another column within the range
 * is now above it and now below, as an open is.
 */
function isBar(own: Level, low: Level, high: Level, isCrossed: boolean): boolean {
  const places = own.logs
    .map((log, t) => Math.min(1, Math.max(0, (log - low.logs[t]) / (high.logs[t] - low.logs[t]))))
    .filter(Number.isFinite);
  const ranges = spreadOf(high.logs, low.logs);
  const [size, spread] = [mean(ranges) / own.move, standardDeviation(ranges)];
  if (standardDeviation(places) > 0.18 && autocorrelation(places) < LASTING) return true;
  return (
    size > 0.3 &&
    size < (isCrossed ? WIDEST_SPREAD : WIDEST_SPREAD / 2) &&
    (isCrossed || spread < high.tick || (spread > 0.04 * mean(ranges) && autocorrelation(ranges) < LASTING))
  );
}

/** The columns that lie between a high and a low of the family. There are none if it has no such bars. */
export function withinBars(family: readonly Level[]): Level[] {
  const isUnder = (low: Level, high: Level): boolean =>
    low.center < high.center && areNear(low, high) && covers(high, low);
  return family.filter((own) => {
    const [highs, lows] = [
      family.filter((high) => isUnder(own, high)),
      family.filter((low) => isUnder(low, own)),
    ];
    const crossing = family.filter((other) => !covers(own, other) && !covers(other, own));
    return highs.some((high) =>
      lows.some((low) =>
        isBar(
          own,
          low,
          high,
          crossing.some((other) => isUnder(low, other) && isUnder(other, high) && !moveAlike(own, other)),
        ),
      ),
    );
  });
}

/** Whether `open` starts each date `within` so many moves of where `close` ended the one before, and not the reverse. */
export function opensAfter(open: Level, close: Level, within = 0.9): boolean {
  const [forward, backward] = [spreadOf(open.logs, close.logs, 1), spreadOf(close.logs, open.logs, 1)].map(
    rootMeanSquare,
  );
  return forward < 0.7 * backward && forward < within * close.move;
}

/** How far the returns of `level` are from a column of changes, as decimals or in percent. */
function distanceFrom(changes: Float64Array, { logs }: Level): number {
  const returns = logs.map((log, t) => Math.expm1(log - logs[t - 1]));
  return Math.min(...[1, 100].map((whole) => rootMeanSquare(spreadOf(returns, scaled(changes, 1 / whole)))));
}

/** The close among a family's bars, or null if the numbers leave doubt. `changes` are the table's signed columns. */
export function closeOf(family: readonly Level[], changes: readonly Float64Array[]): Level | null {
  const distinct = family.filter((own, i) =>
    family.slice(0, i).every((other) => rootMeanSquare(spreadOf(own.logs, other.logs)) > 0),
  );
  const inner = withinBars(distinct);
  // Any further field may be an adjusted close, which would be the better choice.
  if (inner.length === 0 || inner.length > 2 || distinct.length > inner.length + 2) return null;
  if (inner.length === 1) return inner[0];
  const [a, b] = inner;
  const evidence: ((close: Level, open: Level) => boolean)[] = [
    (close, open) =>
      changes.some(
        (own) => distanceFrom(own, close) < Math.min(0.8 * distanceFrom(own, open), 0.1 * close.move),
      ),
    (close, open) => opensAfter(open, close),
    // Bars are written open, high, low, close, unless the first of the two is plainly the steadier.
    (close, open) =>
      close === distinct[3] &&
      open === distinct[0] &&
      distinct[1].center > distinct[2].center &&
      close.move < 1.02 * open.move,
  ];
  for (const isClose of evidence) if (isClose(a, b) !== isClose(b, a)) return isClose(a, b) ? a : b;
  return null;
}
