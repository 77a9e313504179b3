// The feasible set of a quadratic programme: variables between bounds, and summing to 1.

export interface Bounds {
  /** A bound for each variable. Either may be infinite. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** Sums of bounds this near 1 count as 1: ten bounds of 0.1 do not add up exactly. */
export const SUM_TOLERANCE = 1e-12;

export function clamp(value: number, { lower, upper }: Bounds, i: number): number {
  return Math.min(upper[i], Math.max(lower[i], value));
}

/**
 * The feasible point nearest to `wanted`, where moving variable i by d costs curvatures[i] · d², and only
 * `movable` may move. Each round shifts them to the right sum, and pins the side that overshoots more.
 */
export function project(
  wanted: Float64Array,
  curvatures: Float64Array,
  bounds: Bounds,
  movable: Int32Array,
): Float64Array {
  const { lower, upper } = bounds;
  const point = wanted.slice();
  const unpinned = movable.slice();
  for (let count = unpinned.length; count > 0;) {
    let [missing, flexibility] = [1, 0];
    for (let i = 0; i < point.length; i++) missing -= point[i];
    for (let a = 0; a < count; a++) flexibility += 1 / curvatures[unpinned[a]];
    let overshoot = 0;
    for (let a = 0; a < count; a++) {
      const i = unpinned[a];
      point[i] += missing / flexibility / curvatures[i];
      overshoot += point[i] - clamp(point[i], bounds, i);
    }
    let kept = 0;
    for (let a = 0; a < count; a++) {
      const i = unpinned[a];
      if ((overshoot <= 0 && point[i] < lower[i]) || (overshoot >= 0 && point[i] > upper[i]))
        point[i] = clamp(point[i], bounds, i);
      else unpinned[kept++] = i;
    }
    count = kept === count ? 0 : kept;
  }
  return point;
}

/** The largest c'w that is feasible. It may be infinite. */
export function largestLinear(c: Float64Array, { lower, upper }: Bounds): number {
  // By duality it is the least, over levels λ, of λ + Σ (c_i − λ) · (upper_i if c_i > λ, else lower_i).
  const dual = (level: number): number =>
    c.reduce(
      (total, value, i) =>
        value === level ? total : total + (value - level) * (value > level ? upper[i] : lower[i]),
      level,
    );
  const least = c.reduce(
    (most, value, i) => (upper[i] === Infinity ? Math.max(most, value) : most),
    -Infinity,
  );
  const most = c.reduce(
    (fewest, value, i) => (lower[i] === -Infinity ? Math.min(fewest, value) : fewest),
    Infinity,
  );
  const levels = [...new Set(c)].filter((level) => level >= least && level <= most).sort((a, b) => a - b);
  if (levels.length === 0) return Infinity;
  let [first, last] = [0, levels.length - 1];
  while (first < last) {
    const middle = (first + last) >> 1;
    if (dual(levels[middle]) <= dual(levels[middle + 1])) last = middle;
    else first = middle + 1;
  }
  return dual(levels[first]);
}
