// The factor model's numbers: against reference values, and against a plain dense twin.
const fc = require('fast-check');
const { fitSync, loadModel, minVariance, portfolioRisk, readReturns, tensorSeries } = require('../..');
const { apply, solve } = require('../support/dense');
const { fitTwin, forecastTwin, updateTwin } = require('../support/factor-twin');
const { dataPath, describeWithData, referencePath } = require('../support/files');
const { dot, random, range, rowsOf, sum } = require('../support/numbers');
const reference = require('../reference/factor.json');

const FACTOR = { method: 'factor' };

async function checkReference(name, path, columns) {
  const { fitted, updates, hidden, changed, factors, ...expected } = reference[name];
  const series = await readReturns(path);
  const rows = rowsOf(series.values, series.names.length).map((row) => row.slice(0, columns));
  for (const [entry, from, to] of hidden) for (let t = from; t < to; t++) rows[t][entry] = NaN;
  for (const [t, entry, value] of changed) rows[t][entry] = value;
  const model = fitSync(
    tensorSeries(rows.slice(0, fitted), hidden.length ? { missing: 'keep' } : {}),
    FACTOR,
  );
  const updated = rows.slice(fitted, fitted + updates).reduce((before, row) => before.update(row), model);
  expect(model.factor.factors).toBe(factors);
  for (const [key, { mean, covariance }] of Object.entries({
    next: model.forecast(),
    tenth: model.forecast({ horizon: 10 }),
    sumOf21: model.forecast({ horizon: 21, cumulative: true }),
    afterUpdates: updated.forecast(),
    sumOf3AfterUpdates: updated.forecast({ horizon: 3, cumulative: true }),
  })) {
    const portfolio = minVariance({ mean, covariance });
    expect(covariance.diagonal()).toBeNear(expected[key].variances, 1e-7);
    expect(covariance.logDet()).toBeNear(expected[key].logDet, 1e-7);
    expect(portfolio.weights).toBeNear(expected[key].minVariance, 1e-7);
    expect(portfolio.rawVolatility).toBeNear(expected[key].rawVolatility, 1e-7);
    expect(portfolio.volatility).toBeNear(expected[key].volatility, 1e-7);
  }
}

test.each([
  ['small', 24],
  ['oneEntry', 1],
  ['dirty', 24],
])('the reference case %s', (name, columns) => checkReference(name, referencePath('small.csv'), columns));

describeWithData('the factor model on real data', () => {
  test.each([
    ['dji30', 'benchmark/dji30.csv', 30],
    ['stocks', 'stocks/us_stocks_prices.csv', 460],
    ['shortAndWide', 'stocks/us_stocks_prices.csv', 150],
  ])('the reference case %s', (name, path, columns) => checkReference(name, dataPath(path), columns));
});

/** A market, with outliers, short gaps, listings, delistings, and dates that have one return or none. */
function dirtyRows(seed, length, assets, fitted) {
  const { normal, uniform } = random(seed);
  const spans = range(assets).map((i) => {
    const kind = i === 0 ? 1 : uniform();
    if (kind < 0.2) return [uniform(0, fitted - 25), length];
    return [0, kind < 0.4 ? uniform(25, length) : length];
  });
  return range(length).map((t) => {
    const [market, kind] = [normal() * (uniform() < 0.03 ? 6 : 1), uniform()];
    return spans.map(([from, to], i) => {
      if (t < from || t >= to || kind < 0.02 || (kind < 0.04 && i > 0) || uniform() < 0.05) return NaN;
      return (1 + (i % 3)) * (market + normal()) * (uniform() < 0.01 ? 60 : 1);
    });
  });
}

test('it equals a dense twin, with gaps and outliers, through updates and a save', () => {
  const problem = fc.record({
    seed: fc.nat(),
    // More assets than dates take the other Gram matrix.
    sizes: fc.constantFrom([1, 60], [2, 60], [7, 90], [13, 50], [22, 140], [43, 32]),
    factors: fc.constantFrom(undefined, 1, 3, 9),
    horizon: fc.integer({ min: 1, max: 15 }),
    cumulative: fc.boolean(),
  });
  const agrees = ({ seed, sizes: [assets, fitted], factors, ...when }) => {
    const rows = dirtyRows(seed, fitted + 12, assets, fitted);
    let model = fitSync(tensorSeries(rows.slice(0, fitted), { missing: 'keep' }), { ...FACTOR, factors });
    const { center } = model.mean;
    const residuals = rows.map((row) => row.map((value, i) => value - center[i]));
    let twin = fitTwin(residuals.slice(0, fitted), factors);
    for (const t of [fitted, fitted + 6]) {
      const { covariance, specific, reported } = forecastTwin(twin, when);
      const forecast = model.forecast(when);
      const w = random(seed).normals(assets);
      const { solution, logDet } = solve(covariance, w);
      expect(forecast.covariance.toDense()).toBeNear(covariance, 1e-9);
      expect(forecast.covariance.solve(w)).toBeNear(solution, 1e-8);
      expect(forecast.covariance.logDet()).toBeCloseTo(logDet, 7);
      expect(forecast.factorModel.specific).toBeNear(specific, 1e-9);
      if (when.cumulative) {
        const risk = portfolioRisk(model, w, { horizon: when.horizon });
        const variance = dot(w, apply(covariance, w));
        expect(risk.volatility ** 2).toBeNear(reported(w), 1e-9);
        expect(risk.rawVolatility ** 2).toBeNear(variance, 1e-9);
        expect(risk.specificShare).toBeNear(sum(specific.map((d, i) => d * w[i] ** 2)) / variance, 1e-9);
        expect(sum(risk.contributions)).toBeNear(risk.volatility, 1e-12);
      }
      model = loadModel(
        JSON.stringify(rows.slice(t, t + 6).reduce((before, row) => before.update(row), model)),
      );
      twin = residuals.slice(t, t + 6).reduce(updateTwin, twin);
    }
    expect(model.forecast(when).covariance.toDense()).toBeNear(forecastTwin(twin, when).covariance, 1e-9);
  };
  fc.assert(fc.property(problem, agrees), { seed: 26, numRuns: 36, endOnFailure: true });
});

test('a filter starts afresh from the usual volatilities and the averages of the fit', () => {
  const rows = dirtyRows(3, 120, 9, 120);
  const series = tensorSeries(rows, { missing: 'keep' });
  const model = fitSync(series, { ...FACTOR, mean: 'zero' });
  const start = { ...fitTwin(rows), c: 1, o: Array(9).fill(1), since: Array(9).fill(Infinity) };
  const forecasts = [...model.update(rows[50]).filter(series)];
  for (const t of [0, 1, 119]) {
    const { covariance } = forecastTwin(rows.slice(0, t).reduce(updateTwin, start));
    expect(forecasts[t].covariance.toDense()).toBeNear(covariance, 1e-9);
  }
});
