const GROWTH = 8;
const MOST_STEPS = 200;

/**
 * The x > 0 at which `f` crosses zero from below, given f(0) < 0, or null if it turns NaN first. The last call of
 * `f` is at that x. Secant steps, with bisection whenever they leave the bracket or fail to shrink it.
 */
export function risingRoot(
  f: (x: number) => number,
  atZero: number,
  guess: number,
  tolerance: () => number,
): number | null {
  let [low, high] = [0, Infinity];
  let [last, lastValue] = [0, atZero];
  let slowSteps = 0;
  let x = guess;
  for (let step = 0; step < MOST_STEPS; step++) {
    const value = f(x);
    if (!Number.isFinite(value)) break;
    if (value < 0) low = x;
    else high = x;
    if (Math.abs(value) <= tolerance() || high - low <= tolerance() * low) return x;

    slowSteps = Math.abs(value) > Math.abs(lastValue) / 2 ? slowSteps + 1 : 0;
    const secant = x - (value * (x - last)) / (value - lastValue);
    if (Math.abs(secant - x) <= tolerance() * x) return x;
    [last, lastValue] = [x, value];
    if (secant > low && secant < high && slowSteps < 3) x = Math.min(secant, GROWTH * GROWTH * x);
    else x = high === Infinity ? GROWTH * x : (low + high) / 2;
  }
  return null;
}
