const { denseCovariance, factorCovariance, fitSync, maxUtility, minVariance } = require('../..');
const { apply, square } = require('../support/dense');
const { dot, random, range, rowsOf } = require('../support/numbers');
const { simulated, withMarket } = require('../support/series');

function vendorModel(assets, factors, seed) {
  const { normals, uniform } = random(seed);
  const exposures = rowsOf(normals(assets * factors), factors);
  const root = rowsOf(normals(factors * factors), factors);
  const covariance = root.map((row) => apply(root, row));
  const specific = range(assets).map(() => uniform(0.5, 4));
  const matrix = exposures.map((x, i) =>
    exposures.map((y, j) => dot(x, apply(covariance, y)) + (i === j ? specific[i] : 0)),
  );
  return { model: { exposures, covariance, specific }, matrix };
}

test.each([
  [1, 1],
  [5, 9],
  [60, 3],
  [150, 8],
])('%d assets with %d factors give the portfolios of the dense matrix', (assets, factors) => {
  const { model, matrix } = vendorModel(assets, factors, assets);
  const mean = random(1).normals(assets);
  const holdings = Array(assets).fill(1 / assets);
  const [own, dense] = [factorCovariance(model), denseCovariance(matrix)];
  expect(own.toDense()).toBeNear(matrix, 1e-13);
  expect(own.logDet()).toBeNear(dense.logDet(), 1e-11);
  for (const rule of [
    (forecast) => minVariance(forecast),
    (forecast) =>
      minVariance(forecast, { longOnly: true, maxWeight: 3 / assets, holdings, maxTurnover: 0.3 }),
    (forecast) => maxUtility(forecast, { riskAversion: 3, maxLeverage: 1.6, holdings, costBps: 500 }),
  ]) {
    const [found, wanted] = [rule({ mean, covariance: own }), rule({ mean, covariance: dense })];
    expect(found.weights).toBeNear(wanted.weights, 1e-8);
    expect(found.volatility).toBeNear(wanted.volatility, 1e-9);
    expect(found.rawVolatility).toBe(found.volatility);
  }
});

test("a forecast's factor model gives its covariance back, without the allowance", () => {
  const forecast = fitSync(withMarket(simulated([20], 200)), { method: 'factor' }).forecast();
  const covariance = factorCovariance(forecast.factorModel);
  expect(square(covariance.toDense())).toBeNear(forecast.covariance.toDense(), 1e-12);
  const [own, copied] = [minVariance(forecast), minVariance({ ...forecast, covariance })];
  expect(copied.volatility).toBeNear(own.rawVolatility, 1e-10);
  expect(own.volatility).toBeGreaterThan(own.rawVolatility);
  expect(fitSync(simulated([3], 200)).forecast().factorModel).toBeNull();
});

test('a model that is not one is refused', () => {
  const { model } = vendorModel(6, 2, 1);
  const refused = (change) => () => factorCovariance({ ...model, ...change });
  expect(() => factorCovariance(null)).toRefuse('INVALID_INPUT', 'exposures');
  expect(refused({ exposures: model.exposures.slice(1) })).toRefuse('SHAPE_MISMATCH', '6 rows of 2');
  expect(refused({ specific: model.specific.with(3, 0) })).toRefuse('SINGULAR_MATRIX', 'specific[3]');
  expect(refused({ specific: model.specific.with(3, NaN) })).toRefuse('NOT_FINITE', 'specific[3]');
  expect(refused({ covariance: [1, 2, 2, 1] })).toRefuse('SINGULAR_MATRIX', 'negative variance');
});
