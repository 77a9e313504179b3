const { createModel, fitSync, maxSharpe, meanVariance, minVariance, readReturns } = require('../..');
const small = require('../reference/small.json');
const tar = require('../reference/tar.json');
const { kronecker, square } = require('../support/dense');
const { referencePath } = require('../support/files');
const { dot } = require('../support/numbers');
const { rowAt } = require('../support/series');

let series;
beforeAll(async () => {
  series = await readReturns(referencePath('small.csv'));
});

const dynamicsOf = ({ garch, modes }) => ({
  garch,
  modes: modes.map(({ alpha, beta }) => ({ alpha, beta })),
});
const listedFor = (method) =>
  method.startsWith('static') ? {} : dynamicsOf(small.methods[method.split('+')[0]]);

describe.each(Object.entries(small.methods))('%s', (method, expected) => {
  test('at the listed parameters', () => {
    const model = createModel(series, listedFor(method), { method });
    const forecast = model.forecast();
    expect(forecast.mean).toBeNear(small.mean, 1e-9);
    expect(forecast.covariance.toDense()).toBeNear(expected.forecast, 1e-9);
    if (!expected.modes) return;
    expect(model.modes.map(({ intercept }) => intercept)).toBeNear(
      expected.modes.map(({ intercept }) => intercept),
      1e-9,
    );
    expect(model.logLikelihood.volatility).toBeNear(expected.logLikelihood.volatility, 1e-9);
    expect(model.logLikelihood.correlation).toBeNear(expected.logLikelihood.correlation, 1e-9);
    expect(model.misfit).toEqual(expected.misfit && expect.closeTo(expected.misfit, 9));
    expect(forecast.covariance.diagonal()).toBeNear(expected.forecastDiagonal, 1e-9);
    expect(minVariance(forecast).weights).toBeNear(expected.minVariance, 1e-9);
  });

  test('after its own fit', () => {
    const model = fitSync(series, { method });
    expect(model.forecast().covariance.toDense()).toBeNear(expected.forecast, 2e-3);
    if (!expected.modes) return;
    expect(model.logLikelihood.volatility).toBeGreaterThan(expected.logLikelihood.volatility - 0.01);
    expect(Math.abs(model.logLikelihood.correlation - expected.logLikelihood.correlation)).toBeLessThan(0.01);
    expect(minVariance(model.forecast()).weights).toBeNear(expected.minVariance, 2e-3);
  });
});

test('entrywise variances', () => {
  const model = createModel(series, listedFor('tdcc-s'), { variances: 'entrywise' });
  expect(model.forecast().covariance.toDense()).toBeNear(small.entrywiseForecast, 1e-9);
});

test('the composite likelihood', () => {
  const { alpha, beta, logLikelihood } = small.compositeVdccNls;
  const options = { method: 'vdcc-nls', likelihood: 'composite' };
  const given = createModel(series, { ...listedFor('vdcc-nls'), modes: [{ alpha, beta }] }, options);
  expect(given.logLikelihood.correlation).toBeNear(logLikelihood, 1e-9);
  const fitted = fitSync(series, options);
  expect(fitted.likelihood).toBe('composite');
  expect(Math.abs(fitted.logLikelihood.correlation - logLikelihood)).toBeLessThan(0.01);
  expect([fitted.modes[0].alpha, fitted.modes[0].beta]).toBeNear([alpha, beta], 2e-3);
});

test.each([
  ['meanVariance', meanVariance, {}],
  ['meanVarianceLongOnly', meanVariance, { longOnly: true }],
  ['maxSharpe', maxSharpe, {}],
  ['minVarianceFrom3To5Percent', minVariance, { minWeight: 0.03, maxWeight: 0.05 }],
])('the portfolio %s', (name, rule, options) => {
  expect(rule(fitSync(series).forecast(), options).weights).toBeNear(small.portfolios[name], 2e-3);
});

test('the tar mean matches tensorTS', async () => {
  const data = await readReturns(referencePath('tar.csv'));
  const model = fitSync(data, { mean: 'tar' });
  const squares = [...model.filter(data)].slice(1).reduce((total, { mean }, t) => {
    const residual = rowAt(data, t + 1).map((value, i) => value - mean[i]);
    return total + dot(residual, residual);
  }, 0);
  expect(squares).toBeNear(tar.residualSumOfSquares, 1e-8);
  expect(kronecker(model.mean.coefficients.map(square))).toBeNear(tar.kronecker, 1e-4);
  expect(model.forecast().mean).toBeNear(tar.forecastMean, 1e-4);
});
