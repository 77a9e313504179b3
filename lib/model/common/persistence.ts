// A recursion weighs its latest shock, and its own last value (the memory): GARCH by (a, b), and DCC by (α, β).
// Each such pair lies in a triangle: shock, memory ≥ 0 and shock + memory ≤ 1 − 1e-6.

export const MOST_PERSISTENCE = 1 - 1e-6;
const { EPSILON } = Number;

function atMostPersistence(shock: number, memory: number): boolean {
  return shock + memory >= MOST_PERSISTENCE - 1e-12;
}

export function onBoundary(shock: number, memory: number): boolean {
  return shock === 0 || memory === 0 || atMostPersistence(shock, memory);
}

/** Whether the shock, and whether the memory, is off its bounds, and so has a standard error. */
export function offBoundary(shock: number, memory: number): boolean[] {
  const inside = !atMostPersistence(shock, memory);
  return [inside && shock > 0, inside && memory > 0];
}

/**
 * Maps a box onto the triangle. The coordinates are the logarithms of the shock and of the gap, which is the
 * share of its room that the memory leaves unused: in these the likelihood is close to a quadratic. An offset
 * in each logarithm keeps the bounds within reach.
 */
export class Persistence {
  readonly upper: readonly [number, number];
  shock = NaN;
  memory = NaN;
  // These are derivatives in the first coordinate, the second, and both. A repeated derivative equals the single one.
  shockByFirst = NaN;
  memoryByFirst = NaN;
  memoryBySecond = NaN;
  memoryByBoth = NaN;

  constructor(
    private readonly shockOffset: number,
    private readonly gapOffset: number,
  ) {
    this.upper = [Math.log1p(MOST_PERSISTENCE / shockOffset), Math.log1p(1 / gapOffset)];
  }

  coordinatesOf(shock: number, memory: number): [number, number] {
    const room = MOST_PERSISTENCE - shock;
    const gap = room > 0 ? Math.max(0, 1 - memory / room) : 1;
    return [Math.log1p(shock / this.shockOffset), Math.log1p(gap / this.gapOffset)];
  }

  /** Sets the fields, in place because a fit does this tens of thousands of times. */
  moveTo(first: number, second: number): this {
    const shock = first < this.upper[0] ? this.shockOffset * (Math.exp(first) - 1) : MOST_PERSISTENCE;
    const gap = second < this.upper[1] ? this.gapOffset * (Math.exp(second) - 1) : 1;
    const room = Math.max(0, MOST_PERSISTENCE - shock);
    const memory = room * Math.max(0, 1 - gap);
    this.shock = shock;
    // Rounding can carry the sum past its limit.
    this.memory = Math.max(0, memory - (shock + memory > MOST_PERSISTENCE ? EPSILON : 0));
    this.shockByFirst = shock + this.shockOffset;
    this.memoryByFirst = -this.shockByFirst * (1 - gap);
    this.memoryBySecond = -room * (gap + this.gapOffset);
    this.memoryByBoth = this.shockByFirst * (gap + this.gapOffset);
    return this;
  }
}
