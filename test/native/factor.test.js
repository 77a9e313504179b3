const { Exposures } = require('../../dist/linalg/exposures');
const { leadingEigen, symmetricEigen } = require('../../dist/linalg/factors');
const { fitSync, tensorSeries } = require('../..');
const { describeEachInstructionSet } = require('../support/addon');
const { apply, identity } = require('../support/dense');
const { fitTwin, forecastTwin } = require('../support/factor-twin');
const { dot, random, range, rowsOf, sum } = require('../support/numbers');

describeEachInstructionSet(() => {
  test.each([1, 3, 8, 17, 64])('products with %d exposures equal plain loops', (factors) => {
    const { normals } = random(factors);
    const table = normals(41 * factors);
    const kept = Int32Array.from(range(41).filter((i) => i % 3 !== 1));
    const rows = rowsOf(table, factors).filter((_, i) => kept.includes(i));
    const exposures = new Exposures(table, factors).subset(kept);
    const [weights, vector] = [normals(kept.length), normals(factors)];
    const outer = range(factors).map((j) =>
      range(factors).map((l) => sum(rows.map((x, i) => weights[i] * x[j] * x[l]))),
    );
    const squares = rows.map((x) => x.map((value) => value * value));
    expect(exposures.sumRows(weights)).toBeNear(
      range(factors).map((j) => sum(rows.map((x, i) => weights[i] * x[j]))),
      1e-13,
    );
    expect(exposures.dotRows(vector)).toBeNear(apply(rows, vector), 1e-13);
    expect(exposures.dotSquares(vector)).toBeNear(apply(squares, vector), 1e-13);
    expect(exposures.sumOuterProducts(weights)).toBeNear(outer, 1e-13);
    expect(exposures.quadraticForms(Float64Array.from(outer.flat()))).toBeNear(
      rows.map((x) => dot(x, apply(outer, x))),
      1e-13,
    );
  });

  test('a fit equals its twin', () => {
    const { normal, uniform } = random(7);
    const rows = range(70).map((t) =>
      range(19).map((i) => ((i === 3 && t < 30) || uniform() < 0.04 ? NaN : normal() * (t === 40 ? i : 1))),
    );
    const model = fitSync(tensorSeries(rows, { missing: 'keep' }), { method: 'factor', mean: 'zero' });
    expect(model.forecast().covariance.toDense()).toBeNear(forecastTwin(fitTwin(rows)).covariance, 1e-9);
  });
});

test.each([
  ['one row', [3], 1],
  ['distinct values', range(40).map((i) => 40 - i), 9],
  ['repeated values', range(40).map((i) => (i < 6 ? 5 : 1)), 12],
  ['zeros', range(40).map((i) => (i < 3 ? 7 - i : 0)), 10],
  ['nothing but zeros', Array(9).fill(0), 4],
  ['values far apart', range(30).map((i) => 10 ** (6 - i / 2)), 30],
])('the leading eigenvectors of a matrix with %s', (_, spectrum, count) => {
  const n = spectrum.length;
  const noise = rowsOf(random(n).normals(n * n), n);
  const symmetric = range(n).flatMap((i) => range(n).map((j) => noise[i][j] + noise[j][i]));
  const basis = rowsOf(symmetricEigen(Float64Array.from(symmetric)).vectors, n);
  const matrix = range(n).map((i) =>
    range(n).map((j) => sum(basis.map((q, k) => spectrum[k] * q[i] * q[j]))),
  );
  const { values, vectors } = leadingEigen(Float64Array.from(matrix.flat()), count);
  const found = rowsOf(vectors, n);
  expect(values.toSorted().reverse()).toBeNear(spectrum.slice(0, count), 1e-13);
  expect(found.map((x) => apply(found, x))).toBeNear(identity(count), 1e-11);
  expect(found.map((x) => apply(matrix, x))).toBeNear(
    found.map((x, k) => x.map((value) => value * values[k])),
    1e-12,
  );
});
