// A symmetric matrix as text: its lower triangle by rows, in base64. As decimal numbers, the matrices of a
// large dense model would pass the longest string that JavaScript allows.
import * as v from 'valibot';
import { sideOf } from '../algebra';
import { decodeDoubles, encodeDoubles } from '../encoding';
import { text } from '../options';

const sideOfTriangle = (count: number): number => (Math.sqrt(8 * count + 1) - 1) / 2;

export function packSymmetric(matrix: Float64Array): string {
  const n = sideOf(matrix);
  const triangle = new Float64Array((n * (n + 1)) / 2);
  for (let i = 0; i < n; i++) triangle.set(matrix.subarray(i * n, i * n + i + 1), (i * (i + 1)) / 2);
  return encodeDoubles(triangle);
}

function unpack(triangle: Float64Array): Float64Array {
  const n = sideOfTriangle(triangle.length);
  const matrix = new Float64Array(n * n);
  for (let i = 0, at = 0; i < n; i++)
    for (let j = 0; j <= i; j++) matrix[i * n + j] = matrix[j * n + i] = triangle[at++];
  return matrix;
}

export const symmetricMatrix: v.GenericSchema<string, Float64Array> = v.pipe(
  text,
  v.transform(decodeDoubles),
  v.check(
    (triangle) => Number.isInteger(sideOfTriangle(triangle.length)) && triangle.every(Number.isFinite),
    'a lower triangle of finite numbers',
  ),
  v.transform(unpack),
);
