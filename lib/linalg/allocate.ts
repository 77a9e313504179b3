// An ArrayBuffer costs far more than the arithmetic on a few hundred numbers, so small arrays share one.
const SLAB_DOUBLES = 8192;
const LARGEST_SHARED = 1024;

let slab = new ArrayBuffer(0);
let used = SLAB_DOUBLES;

/** An array of zeros, which may be a view of shared memory. Pass it through `owned` before a user sees it. */
export function zeros(count: number): Float64Array {
  // No rows of no columns make a count of NaN, which would spoil `used` and make all later arrays overlap.
  if (!(count > 0 && count <= LARGEST_SHARED)) return new Float64Array(count);
  if (used + count > SLAB_DOUBLES) {
    slab = new ArrayBuffer(SLAB_DOUBLES * Float64Array.BYTES_PER_ELEMENT);
    used = 0;
  }
  const values = new Float64Array(slab, used * Float64Array.BYTES_PER_ELEMENT, count);
  // Every array is aligned alike, since OpenBLAS may order its sums by the address.
  used += 8 * Math.ceil(count / 8);
  return values;
}

export function copyOf(values: ArrayLike<number>): Float64Array {
  const copy = zeros(values.length);
  copy.set(values);
  return copy;
}

/** The same numbers in a buffer that holds nothing else. */
export function owned(values: Float64Array): Float64Array {
  return values.byteLength === values.buffer.byteLength ? values : values.slice();
}
