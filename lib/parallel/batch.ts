// A batch is many independent tasks cut from one description and one array of numbers. It can run on this
// machine's threads or through Redis, and be checkpointed, without either knowing what the tasks do.
import type * as v from 'valibot';
import { decodeDoubles, encodeDoubles, fingerprint } from '../base/encoding';
import type { WorkerFile } from './workers';

export interface BatchKind<Spec> {
  readonly name: string;
  /** Checks a description that has come from another machine. */
  readonly schema: v.GenericSchema<unknown, Spec>;
  readonly workerFile: WorkerFile;
  /** Counts the tasks, and refuses values that do not fit the description. */
  taskCount(spec: Spec, values: Float64Array): number;
  taskAt(spec: Spec, values: Float64Array, index: number): unknown;
}

export interface Batch<Spec> {
  readonly kind: BatchKind<Spec>;
  /** Everything besides `values` that decides the results, as plain data and typed arrays. */
  readonly spec: Spec;
  readonly values: Float64Array;
}

/** A runner of tasks, on this machine or through Redis. */
export interface Executor {
  start(index: number): void;
  /** Puts a task's finished result in place of its partial one, for a run that resumes. A null result keeps neither. */
  replace(index: number, result: unknown): void;
  close(isFinished: boolean): Promise<void>;
}

/** Where an executor sends what comes of the tasks. */
export interface Receiver {
  /** Takes a task's result. `isFinished` says that an earlier run had put it in place of a partial one. */
  deliver(index: number, result: unknown, isFinished?: boolean): void;
  fail(error: unknown): void;
}

/** JSON in which a Float64Array keeps every bit, infinities included. The only other typed arrays hold bytes. */
export function encode(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) => {
    if (!ArrayBuffer.isView(item)) return item;
    const base64 = encodeDoubles(item as Float64Array);
    return (item as Float64Array).BYTES_PER_ELEMENT === 1 ? { uint8: base64 } : { float64: base64 };
  });
}

/** Reads what `encode` wrote. With `isShared`, the arrays are in memory that every worker thread can read in place. */
export function decode(json: string, isShared = false): unknown {
  return JSON.parse(json, (_, item: unknown) => {
    const { float64, uint8 } = (item ?? {}) as { float64?: unknown; uint8?: unknown };
    if (typeof float64 === 'string')
      return isShared ? sharedCopy(decodeDoubles(float64)) : decodeDoubles(float64);
    if (typeof uint8 !== 'string') return item;
    const bytes = Buffer.from(uint8, 'base64');
    const copy = new Uint8Array(new SharedArrayBuffer(bytes.length));
    copy.set(bytes);
    return copy;
  });
}

/** A hash that is the same for the same work, and for nothing else. */
export function batchId<Spec>({
  kind,
  spec,
  values,
}: Omit<Batch<Spec>, 'kind'> & { kind: { name: string } }): string {
  return fingerprint([kind.name, JSON.parse(encode(spec))], values);
}

/** A copy that every worker thread can read in place. */
export function sharedCopy(values: Float64Array): Float64Array {
  const copy = new Float64Array(new SharedArrayBuffer(values.byteLength));
  copy.set(values);
  return copy;
}
