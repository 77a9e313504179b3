// The functions behind the normal, t and χ² distributions, to about 1e-13 relative.

const TOLERANCE = 1e-15;
const MOST_TERMS = 100_000;
const TINY = 1e-300;
// From this argument on, five terms of Stirling's series give every digit.
const STIRLING_FROM = 15;

/** log Γ(x), for x > 0. */
export function logGamma(x: number): number {
  if (x < STIRLING_FROM) return logGamma(x + 1) - Math.log(x);
  const s = 1 / (x * x);
  const series = (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s / 1188)))) / x;
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + series;
}

/** The derivative of log Γ(x), for x > 0. */
export function digamma(x: number): number {
  if (x < STIRLING_FROM) return digamma(x + 1) - 1 / x;
  const s = 1 / (x * x);
  return Math.log(x) - 0.5 / x - s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s * (1 / 240 - s / 132))));
}

/** 1 / (b_0 + a_1 / (b_1 + a_2 / …)), by Lentz's method. `termAt(n)` gives [a_n, b_n]. */
function continuedFraction(first: number, termAt: (n: number) => readonly [number, number]): number {
  let [value, upper, lower] = [first || TINY, first || TINY, 0];
  for (let n = 1; n < MOST_TERMS; n++) {
    const [a, b] = termAt(n);
    lower = 1 / (b + a * lower || TINY);
    upper = b + a / upper || TINY;
    value *= upper * lower;
    if (Math.abs(upper * lower - 1) < TOLERANCE) break;
  }
  return 1 / value;
}

/** The regularised upper incomplete gamma function Q(a, x). */
export function upperGamma(a: number, x: number): number {
  if (x === Infinity) return 0;
  const front = Math.exp(a * Math.log(x) - x - logGamma(a));
  if (x >= a + 1) return front * continuedFraction(x + 1 - a, (n) => [n * (a - n), x + 2 * n + 1 - a]);
  let series = 0;
  for (let term = 1 / a, n = 1; term > TOLERANCE * series; term *= x / (a + n++)) series += term;
  return 1 - front * series;
}

/** The regularised incomplete beta function I_x(a, b). `rest` is 1 − x, which the caller can find more exactly. */
export function incompleteBeta(a: number, b: number, x: number, rest: number): number {
  if (x > (a + 1) / (a + b + 2)) return 1 - incompleteBeta(b, a, rest, x);
  const logBeta = logGamma(a) + logGamma(b) - logGamma(a + b);
  const fraction = continuedFraction(1, (n) => {
    const m = n >> 1;
    return [(x * (n % 2 === 0 ? m * (b - m) : -(a + m) * (a + b + m))) / ((a + n - 1) * (a + n)), 1];
  });
  return (Math.exp(a * Math.log(x) + b * Math.log(rest) - logBeta) * fraction) / a;
}
