const fc = require('fast-check');
const { denseCovariance, fitSync, maxSharpe, minVariance, tensorSeries } = require('../..');
const { LowRankCovariance } = require('../../dist/covariance/low-rank');
const dense = require('../support/dense');
const { dot, random, range, rowsOf, sum } = require('../support/numbers');
const { withMarket } = require('../support/series');

test('the low-rank form equals the matrix that it stands for, at any rank', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 12 }), fc.nat(15), fc.nat(), (n, rank, seed) => {
      const { normals, uniform } = random(seed);
      const [deviations, loadings] = [
        Float64Array.from(range(n), () => 10 ** uniform(-2, 1)),
        normals(rank * n),
      ];
      const factors = rowsOf(loadings, n);
      const rows = dense.matrix(
        n,
        (i, j) =>
          deviations[i] * deviations[j] * (Number(i === j) + sum(factors.map((row) => row[i] * row[j]))),
      );
      const covariance = new LowRankCovariance(deviations, loadings);
      const vectors = normals((1 + (seed % 3)) * n);
      const some = range(n)
        .filter((i) => i % 2 === 0)
        .reverse();
      expect(covariance.toDense()).toBeNear(rows, 1e-14);
      expect(covariance.diagonal()).toBeNear(
        rows.map((row, i) => row[i]),
        1e-14,
      );
      expect(covariance.block(Int32Array.from(some))).toBeNear(
        some.map((i) => some.map((j) => rows[i][j])),
        1e-14,
      );
      expect(covariance.apply(vectors)).toBeNear(
        rowsOf(vectors, n).map((x) => dense.apply(rows, x)),
        1e-12,
      );
      expect(covariance.applyInverse(vectors)).toBeNear(
        rowsOf(vectors, n).map((x) => dense.solve(rows, x).solution),
        1e-10,
      );
      expect(covariance.logDet()).toBeCloseTo(dense.solve(rows, range(n)).logDet, 9);
    }),
    { seed: 1, numRuns: 100 },
  );
});

const forecastOf = (size, length) =>
  fitSync(withMarket(tensorSeries(random(1).normals(size * length), { shape: [size] }), 0.3), {
    method: 'ensemble',
  }).forecast();

test.each([{}, { longOnly: true }, { minWeight: -0.002, maxWeight: 0.004 }])(
  'with %j, it gives the weights of the dense form',
  (bounds) => {
    // Both sides are large enough to be cut into tiles.
    const { covariance } = forecastOf(900, 210);
    expect(covariance).toBeInstanceOf(LowRankCovariance);
    const mean = range(900).map((i) => 2 + Math.sin(i));
    for (const rule of [minVariance, maxSharpe])
      expect(rule({ mean, covariance }, bounds).weights).toBeNear(
        rule({ mean, covariance: denseCovariance(covariance.toDense()) }, bounds).weights,
        1e-8,
      );
  },
);

test('20,000 entries are solved long-only, where the dense matrix is past its limit', () => {
  const forecast = forecastOf(20_000, 20);
  expect(() => forecast.covariance.toDense()).toRefuse('LIMIT_EXCEEDED');
  const { weights } = minVariance(forecast, { longOnly: true });
  const risk = forecast.covariance.multiply(weights);
  expect(sum(weights)).toBeCloseTo(1, 11);
  // No entry has less marginal risk than the portfolio.
  expect(risk.reduce((a, b) => Math.min(a, b))).toBeNear(dot(weights, risk), 1e-8);
});
