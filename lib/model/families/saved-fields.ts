// The fields that a method keeps in a saved model, and the checks on them. docs/formats.md lists them.
import * as v from 'valibot';
import { decodeDoubles, encodeDoubles } from '../../base/encoding';
import { counted } from '../../base/errors';
import { fields, finiteNumbers, oneOf, text } from '../../base/options';
import { fromLowerTriangle, sideOf } from '../../linalg/matrices';
import { type Status, STATUSES } from '../common/parameters';
import type { Split } from '../common/split';

export type FieldPath = `${'parameters' | 'diagnostics' | 'state'}.${string}`;
/** JSON values, in which Float64Arrays may stand for arrays of numbers. */
export type SavedFields = Readonly<Record<FieldPath, unknown>>;
/** Gives one field, checked. */
export type FieldReader = <T>(path: FieldPath, schema: v.GenericSchema<unknown, T>) => T;

export function exactly<T>(count: number, item: v.GenericSchema<unknown, T>): v.GenericSchema<unknown, T[]> {
  return v.pipe(v.array(item, 'an array'), v.length(count, `an array of length ${count}`));
}

/** An array with one item for each of `sizes`. */
export function oneForEach<T>(
  sizes: readonly number[],
  itemOf: (size: number) => v.GenericSchema<unknown, T>,
): v.GenericSchema<unknown, T[]> {
  return v.pipe(exactly(sizes.length, v.unknown()), v.tuple(sizes.map(itemOf)));
}

export function savedNumbers(count: number): v.GenericSchema<unknown, Float64Array> {
  return v.pipe(
    v.unknown(),
    finiteNumbers,
    v.check(({ length }) => length === count, counted(count, 'number')),
  );
}

/** `count` finite doubles in base64. `what` describes them in a message. */
export function savedDoubles(count: number, what: string): v.GenericSchema<unknown, Float64Array> {
  return v.pipe(
    text,
    v.transform(decodeDoubles),
    v.check((values) => values.length === count && values.every(Number.isFinite), what),
  );
}

export function savedSplit(entries: number, factors: number): v.GenericSchema<unknown, Split> {
  return fields({
    scales: savedNumbers(entries),
    vectors: savedNumbers(factors * entries),
    factorMeans: savedNumbers(factors),
    residualMeans: savedNumbers(entries),
  });
}

export function savedStatuses(count: number): v.GenericSchema<unknown, Status[]> {
  return exactly(count, oneOf(STATUSES));
}

/**
 * A symmetric matrix as text: its lower triangle by rows, in base64. As decimal numbers, the matrices of a
 * large dense model would pass the longest string that JavaScript allows.
 */
export function packSymmetric(matrix: Float64Array): string {
  const n = sideOf(matrix);
  const triangle = new Float64Array((n * (n + 1)) / 2);
  for (let i = 0; i < n; i++) triangle.set(matrix.subarray(i * n, i * n + i + 1), (i * (i + 1)) / 2);
  return encodeDoubles(triangle);
}

/** Reads what `packSymmetric` made of an n × n matrix. */
export function savedSymmetric(n: number): v.GenericSchema<unknown, Float64Array> {
  return v.pipe(
    savedDoubles((n * (n + 1)) / 2, `the lower triangle of a finite ${n}×${n} matrix`),
    v.transform((triangle) => fromLowerTriangle(triangle, n)),
  );
}
