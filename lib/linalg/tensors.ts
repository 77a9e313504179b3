// Products with row-major tensors of a given shape, a mode at a time. An array may hold several, one after another.
import { zeros } from './allocate';
import { symmetrize } from './matrices';
import { native } from './native';

/** (⊗ factors) times each tensor in `tensors`. A null factor is the identity. */
export function kroneckerMultiply(
  shape: readonly number[],
  factors: readonly (Float64Array | null)[],
  tensors: Float64Array,
): Float64Array {
  const out = zeros(tensors.length);
  native().kroneckerMultiply(shape, factors, tensors, out);
  return out;
}

/** Writes tensor ×_mode matrix to `out`. The product is fast where the modes after `mode` hold many entries. */
export function modeMultiply(
  shape: readonly number[],
  mode: number,
  matrix: Float64Array,
  tensor: Float64Array,
  out: Float64Array,
): Float64Array {
  native().modeMultiply(shape, mode, matrix, tensor, out);
  return out;
}

/** The Kronecker product of some vectors. */
export function outerProduct(vectors: readonly Float64Array[]): Float64Array {
  return vectors.reduce((left, right) => {
    const out = zeros(left.length * right.length);
    for (let i = 0, at = 0; i < left.length; i++) {
      for (let j = 0; j < right.length; j++) out[at++] = left[i] * right[j];
    }
    return out;
  });
}

/** The sum of mat_k(left) mat_k(right)' over pairs of tensors. */
export function modeCrossProduct(
  shape: readonly number[],
  mode: number,
  left: Float64Array,
  right: Float64Array,
): Float64Array {
  const out = zeros(shape[mode] ** 2);
  native().modeCrossProduct(shape, mode, left, right, out);
  return left === right ? symmetrize(out) : out;
}
