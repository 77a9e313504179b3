const { createModel, denseCovariance, riskParity, simulate } = require('../..');
const { random, range, sum } = require('../support/numbers');
const { randomForecast } = require('../support/problems');

function expectShares({ covariance }, weights, budgets) {
  const parts = covariance.multiply(weights).map((risk, i) => risk * weights[i]);
  const [variance, whole] = [sum(parts), sum(budgets)];
  const errors = budgets.map((budget, i) =>
    budget ? Math.abs((parts[i] / variance) * (whole / budget) - 1) : weights[i],
  );
  expect(Math.max(...errors)).toBeLessThan(1e-8);
  expect(Math.min(...weights)).toBeGreaterThanOrEqual(0);
  expect(sum(weights)).toBeCloseTo(1, 12);
}

const pair = { mean: [0, 0], covariance: denseCovariance([1, -1.9, -1.9, 4]) };

test('two entries get weights inverse to their volatilities, whatever their correlation', () => {
  expect(riskParity(pair).weights).toBeNear([2 / 3, 1 / 3], 1e-12);
});

test('the shares of the variance are the budgets, on seeded covariances', () => {
  for (const seed of range(200)) {
    const { uniform } = random(seed);
    const forecast = randomForecast([2 + (seed % 7), 1 + (seed % 5)], seed, seed % 8);
    const draw = [() => 1, () => 10 ** uniform(-4, 1), (i) => Number(i === 0 || uniform() < 0.5)][seed % 3];
    const budgets = range(forecast.mean.length).map(draw);
    expectShares(forecast, riskParity(forecast, seed % 3 ? { budgets } : {}).weights, budgets);
  }
});

test('10,000 entries need no dense matrix', () => {
  const { series, parameters } = simulate({ shape: [20, 20, 25], length: 5, correlation: 0.4 });
  const forecast = createModel(series, parameters).forecast();
  forecast.covariance.block = null;
  expectShares(forecast, riskParity(forecast).weights, range(10_000).fill(1));
});

test('what cannot be traded gets nothing, or keeps its holding', () => {
  const forecast = { ...randomForecast([4], 1, 1), tradable: [true, false, true, true] };
  const { weights } = riskParity(forecast);
  expectShares(forecast, weights, [1, 0, 1, 1]);
  const around = riskParity(forecast, { holdings: [0.4, 0.2, 0.4, 0] }).weights;
  expect(around).toBeNear(weights.map((weight) => 0.8 * weight).with(1, 0.2), 1e-12);
});

test.each([
  [{ maxWeight: 0.5 }, 'INVALID_OPTION', 'maxWeight'],
  [{ budgets: [1, -1] }, 'INVALID_OPTION', 'at least 0'],
  [{ budgets: [0, 0] }, 'INVALID_OPTION', 'is 0'],
  [{ budgets: [1] }, 'SHAPE_MISMATCH', '2 assets'],
])('%j is refused', (options, code, words) => {
  expect(() => riskParity(pair, options)).toRefuse(code, words);
});
