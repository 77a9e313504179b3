// Sums and element-wise arithmetic. No function changes its arguments.
import { zeros } from './allocate';
import { native } from './native';

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function sumOfMagnitudes(values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += Math.abs(values[i]);
  return total;
}

export function mean(values: ArrayLike<number>): number {
  return sum(values) / values.length;
}

/** The sample standard deviation, with the divisor n − 1. */
export function standardDeviation(values: Float64Array): number {
  const center = mean(values);
  return Math.sqrt(sum(values.map((x) => (x - center) ** 2)) / (values.length - 1));
}

export function median(values: ArrayLike<number>): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** The root mean square of the values that are finite. */
export function rootMeanSquare(values: Float64Array): number {
  let [squares, count] = [0, 0];
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) continue;
    squares += values[i] * values[i];
    count++;
  }
  return Math.sqrt(squares / count);
}

export function largestMagnitude(values: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  return largest;
}

export function filled(size: number, value: number): Float64Array {
  return zeros(size).fill(value);
}

export function scaled(values: Float64Array, factor: number): Float64Array {
  const out = zeros(values.length);
  for (let i = 0; i < out.length; i++) out[i] = factor * values[i];
  return out;
}

/** The linear combination p·a + q·b. */
export function combine(p: number, a: Float64Array, q: number, b: Float64Array): Float64Array {
  const out = zeros(a.length);
  for (let i = 0; i < out.length; i++) out[i] = p * a[i] + q * b[i];
  return out;
}

/** Multiplies element by element. `a` may be several rows, each as long as `b`. */
export function times(a: Float64Array, b: Float64Array): Float64Array {
  const out = zeros(a.length);
  for (let row = 0; row < a.length; row += b.length) {
    for (let i = 0; i < b.length; i++) out[row + i] = a[row + i] * b[i];
  }
  return out;
}

/** Divides element by element. `a` may be several rows, each as long as `b`. */
export function over(a: Float64Array, b: Float64Array): Float64Array {
  const out = zeros(a.length);
  for (let row = 0; row < a.length; row += b.length) {
    for (let i = 0; i < b.length; i++) out[row + i] = a[row + i] / b[i];
  }
  return out;
}

export function squareRoots(values: Float64Array): Float64Array {
  const out = zeros(values.length);
  for (let i = 0; i < out.length; i++) out[i] = Math.sqrt(values[i]);
  return out;
}

/** Raises values above 0 to a power from −½ to ½, many times more quickly than `**`. */
export function powers(values: Float64Array, power: number): Float64Array {
  const out = zeros(values.length);
  native().powers(values, power, out);
  return out;
}

export function indicesWhere(size: number, test: (i: number) => boolean): Int32Array {
  const indices = new Int32Array(size);
  let count = 0;
  for (let i = 0; i < size; i++) if (test(i)) indices[count++] = i;
  return indices.subarray(0, count);
}
