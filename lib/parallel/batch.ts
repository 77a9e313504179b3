// A batch is many independent tasks cut from one description and one array of numbers. It can run on this
// machine's threads or through Redis, and be checkpointed, without either knowing what the tasks do.
import type * as v from 'valibot';
import { decodeDoubles, encodeDoubles, fingerprint } from '../base/encoding';
import type { WorkerFile } from './pool';

export interface BatchKind<Spec> {
  readonly name: string;
  /**
   * Checks a description that has come from another machine. Give every new field a default here, with which the
   * work is as it was before: at that value it is left out of `batchId`, so that older checkpoints still resume.
   */
  readonly schema: v.GenericSchema<unknown, Spec>;
  readonly workerFile: WorkerFile;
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

/** The value without those fields, at any depth, that are at the default which the schema gives them. */
function withoutDefaults(schema: v.GenericSchema, value: unknown): unknown {
  if (!('entries' in schema)) return value;
  const entries = schema.entries as Record<string, v.GenericSchema>;
  return Object.fromEntries(
    Object.entries(value as object)
      .filter(
        ([key, item]) =>
          !(key in entries) || encode(item) !== encode((entries[key] as { default?: unknown }).default),
      )
      .map(([key, item]) => [key, key in entries ? withoutDefaults(entries[key], item) : item]),
  );
}

/** The same for the same work, and for nothing else. A checkpoint is kept under it, so it may never change. */
export function batchId<Spec>({ kind, spec, values }: Batch<Spec>): string {
  return fingerprint([kind.name, JSON.parse(encode(withoutDefaults(kind.schema, spec)))], values);
}

/** A copy that every worker thread can read in place. */
export function sharedCopy(values: Float64Array): Float64Array {
  const copy = new Float64Array(new SharedArrayBuffer(values.byteLength));
  copy.set(values);
  return copy;
}
