const fc = require('fast-check');
const { denseCovariance, minVariance } = require('../..');
const dense = require('../support/dense');
const { random, range, sum } = require('../support/numbers');

const FORMS = [
  (rows) => rows,
  (rows) => rows.flat(),
  (rows) => Float64Array.from(rows.flat()),
  (rows) => rows.map((row) => Float64Array.from(row)),
];

test('a flat or nested matrix of any scale agrees with elimination', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 12 }), fc.nat(), fc.constantFrom(...FORMS), (n, seed, form) => {
      const source = random(seed);
      const scales = range(n).map(() => 10 ** source.uniform(-4, 2));
      const correlation = dense.randomCorrelation(n, source);
      const rows = dense.matrix(n, (i, j) => correlation[i][j] * (scales[i] * scales[j]));
      const covariance = denseCovariance(form(rows));
      const ones = range(n).fill(1);
      const { solution, logDet } = dense.solve(rows, ones);
      expect(covariance.size).toBe(n);
      expect([...covariance.toDense()]).toEqual(rows.flat());
      expect(covariance.multiply(ones)).toBeNear(dense.apply(rows, ones), 1e-12);
      expect(covariance.logDet()).toBeCloseTo(logDet, 8);
      expect(minVariance({ mean: ones, covariance }).weights).toBeNear(
        solution.map((x) => x / sum(solution)),
        1e-8,
      );
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('the matrix is copied, and rounding in its symmetry is forgiven', () => {
  const matrix = Float64Array.of(1, 0.5 + 1e-8, 0.5 - 1e-8, 4);
  const covariance = denseCovariance(matrix);
  matrix.fill(0);
  expect(covariance.toDense()).toBeNear([1, 0.5, 0.5, 4], 1e-15);
});

// prettier-ignore
test.each([
  ['text', 'INVALID_INPUT', 'an array'],
  [[], 'SHAPE_MISMATCH', 'not square'],
  [[1, 2, 3], 'SHAPE_MISMATCH', 'not square'],
  [[[1, 0, 0, 1]], 'SHAPE_MISMATCH', '1×4'],
  [[[1, 0], [0]], 'RAGGED_ROWS', 'matrix[1]'],
  [[1, null, 0, 1], 'NOT_FINITE', 'matrix[0][1] is null'],
  [[1, 0, 0.5, 1], 'INVALID_INPUT', 'not symmetric'],
  [[1e-12, 0, 5e-13, 1e-12], 'INVALID_INPUT', 'not symmetric'],
  [[1, 0, 0, -1], 'SINGULAR_MATRIX', 'matrix[1][1] is -1'],
  [[1, 2, 2, 1], 'SINGULAR_MATRIX', 'asset 1'],
  [[0.1, 0.3, 0.3, 0.9], 'SINGULAR_MATRIX', 'asset 1'],
  [{ length: 5001 }, 'INVALID_INPUT', 'an array'],
])('%j is refused', (matrix, code, words) => {
  expect(() => denseCovariance(matrix)).toRefuse(code, words);
});

test('too large a matrix is refused before it is copied', () => {
  expect(() => denseCovariance(new Array(20_000).fill(new Float64Array(20_000)))).toRefuse('LIMIT_EXCEEDED');
});

test('a bare matrix in place of a covariance names the remedy', () => {
  expect(() => minVariance({ mean: [0], covariance: [[1]] })).toRefuse('INVALID_INPUT', 'denseCovariance');
});

test.each([1e-320, 1e300])('a variance of %d is refused, where it would give NaN', (variance) => {
  expect(() => denseCovariance([variance, 0, 0, variance])).toRefuse('INVALID_INPUT', 'Rescale');
});
