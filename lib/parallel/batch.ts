// A batch is many independent tasks cut from one description and one array of numbers. It can run on this
// machine's threads or through Redis, and be checkpointed, without either knowing what the tasks do.
import type * as v from 'valibot';
import { decodeDoubles, encodeDoubles, fingerprint } from '../encoding';

export interface BatchKind<Spec> {
  readonly name: string;
  /** Checks a description that has come from another machine. */
  readonly schema: v.GenericSchema<unknown, Spec>;
  /** Exports what `serve` returns. */
  readonly workerFile: string;
  /** Refuses values that do not fit the description. */
  taskCount(spec: Spec, values: Float64Array): number;
  taskAt(spec: Spec, values: Float64Array, index: number): unknown;
}

export interface Batch<Spec> {
  readonly kind: BatchKind<Spec>;
  /** Everything besides `values` that decides the results. Plain data and Float64Arrays. */
  readonly spec: Spec;
  readonly values: Float64Array;
}

/** Runs the tasks `indices`, and hands over each result once. */
export type Executor = (
  indices: readonly number[],
  deliver: (index: number, result: unknown) => void,
) => Promise<void>;

/** JSON in which a Float64Array keeps every bit, infinities included. */
export function encode(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) =>
    ArrayBuffer.isView(item) ? { float64: encodeDoubles(item as Float64Array) } : item,
  );
}

export function decode(json: string): unknown {
  return JSON.parse(json, (_, item: unknown) =>
    typeof item === 'object' && item !== null && 'float64' in item && typeof item.float64 === 'string'
      ? decodeDoubles(item.float64)
      : item,
  );
}

/** The same for the same work, and for nothing else. */
export function batchId<Spec>({ kind, spec, values }: Batch<Spec>): string {
  return fingerprint([kind.name, JSON.parse(encode(spec))], values);
}

/** A copy that every worker thread can read in place. */
export function sharedCopy(values: Float64Array): Float64Array {
  const copy = new Float64Array(new SharedArrayBuffer(values.byteLength));
  copy.set(values);
  return copy;
}
