// Exact encodings of numbers and records as text.
import { createHash } from 'node:crypto';

export function bytesOf(values: Float64Array | Int32Array): Buffer {
  return Buffer.from(values.buffer, values.byteOffset, values.byteLength);
}

/** Reads little-endian doubles, as every supported processor stores them. Leftover bytes are ignored. */
function doublesOf(bytes: Uint8Array): Float64Array {
  const values = new Float64Array(Math.floor(bytes.length / Float64Array.BYTES_PER_ELEMENT));
  bytesOf(values).set(bytes.subarray(0, values.byteLength));
  return values;
}

export function encodeDoubles(values: Float64Array): string {
  return bytesOf(values).toString('base64');
}

export function decodeDoubles(base64: string): Float64Array {
  return doublesOf(Buffer.from(base64, 'base64'));
}

/** The SHA-256 hash of a JSON value, whatever the order of its keys, and of any numbers that go with it. */
export function fingerprint(value: unknown, numbers: Float64Array = new Float64Array(0)): string {
  const sorted = JSON.stringify(value, (_, item: unknown) =>
    typeof item === 'object' && item !== null && !Array.isArray(item)
      ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)))
      : item,
  );
  return createHash('sha256').update(sorted).update(bytesOf(numbers)).digest('hex');
}
