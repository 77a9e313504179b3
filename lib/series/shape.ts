// Shapes of row-major tensors: the last mode moves fastest.
import { checkLimit, LIMITS } from '../base/limits';
import { integer, listOfAtLeastOne } from '../base/options';
import { zeros } from '../linalg/allocate';

/** The size of each mode of a tensor, such as [10, 11, 4]. A plain list of N assets has the shape [N]. */
export type Shape = readonly number[];

/** @internal */
export const shapeOption = listOfAtLeastOne(integer(1));

export function entryCount(shape: Shape): number {
  return shape.reduce((count, size) => count * size, 1);
}

export function formatShape(shape: Shape): string {
  return shape.join('×');
}

export function sameShape(a: Shape, b: Shape): boolean {
  return a.length === b.length && a.every((size, k) => size === b[k]);
}

export function checkSize(shape: Shape, length: number, subject: string): void {
  const entries = entryCount(shape);
  checkLimit(shape.length, LIMITS.order, 'modes', subject, 'Merge some of them.');
  checkLimit(entries, LIMITS.entries, 'assets', subject, 'Use fewer.');
  checkLimit(entries * length, LIMITS.values, 'values', subject, 'Use fewer periods or assets.');
}

/** An entry's position along each mode. */
export function coordinatesOf(entry: number, shape: Shape): number[] {
  const coordinates = new Array<number>(shape.length);
  for (let k = shape.length - 1, rest = entry; k >= 0; k--) {
    coordinates[k] = rest % shape[k];
    rest = Math.floor(rest / shape[k]);
  }
  return coordinates;
}

export function entryAt(coordinates: readonly number[], shape: Shape): number {
  return coordinates.reduce((entry, coordinate, k) => entry * shape[k] + coordinate, 0);
}

/** For each mode, the sum of the entries at each of its labels. */
export function sumByMode(values: Float64Array, shape: Shape): Float64Array[] {
  // Each mode in turn is summed away, so only the first pass is over every entry.
  let rest = values;
  return shape.map((size) => {
    const source = rest;
    const sums = zeros(size);
    const others = zeros(source.length / size);
    for (let i = 0, at = 0; i < size; i++) {
      let total = 0;
      for (let j = 0; j < others.length; j++, at++) {
        total += source[at];
        others[j] += source[at];
      }
      sums[i] = total;
    }
    rest = others;
    return sums;
  });
}

/** For each position of the tensor with its modes in the order `modes`, the entry that goes there. */
export function transposedOrder(shape: Shape, modes: readonly number[]): Int32Array {
  const transposed = modes.map((k) => shape[k]);
  const order = new Int32Array(entryCount(shape));
  for (let entry = 0; entry < order.length; entry++) {
    const coordinates = coordinatesOf(entry, shape);
    const moved = modes.map((k) => coordinates[k]);
    order[entryAt(moved, transposed)] = entry;
  }
  return order;
}

/** For each entry, its position in `order`. */
export function invertOrder(order: Int32Array): Int32Array {
  const inverse = new Int32Array(order.length);
  order.forEach((entry, position) => (inverse[entry] = position));
  return inverse;
}

/** For each entry, its position where the first mode moves fastest. */
export function columnMajorOrder(shape: Shape): Int32Array {
  return invertOrder(transposedOrder(shape, [...shape.keys()].reverse()));
}

/** The columns `order` of each row of `width` values. A null order returns the values themselves. */
export function pickColumns(values: Float64Array, order: Int32Array | null, width?: number): Float64Array {
  if (order === null) return values;
  const step = width ?? order.length;
  const out = zeros((values.length / step) * order.length);
  for (let row = 0, at = 0; row < values.length; row += step) {
    for (let i = 0; i < order.length; i++) out[at++] = values[row + order[i]];
  }
  return out;
}

/** The reverse of `pickColumns`: rows of `width` values, with zeros in the columns that `order` lacks. */
export function spreadColumns(values: Float64Array, order: Int32Array, width: number): Float64Array {
  const out = zeros((values.length / order.length) * width);
  for (let row = 0, at = 0; row < out.length; row += width) {
    for (let i = 0; i < order.length; i++) out[row + order[i]] = values[at++];
  }
  return out;
}

/** A view of row `t` of a table. */
export function rowOf(values: Float64Array, t: number, width: number): Float64Array {
  return values.subarray(t * width, (t + 1) * width);
}
