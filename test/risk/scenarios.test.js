const { createModel, fitSync, loadModel, portfolioRisk } = require('../..');
const { square } = require('../support/dense');
const { dot, range, rowsOf, sum } = require('../support/numbers');
const { changed, METHODS, simulated, withMarket } = require('../support/series');

// Unequal variances, and a wild last date, so that the state is far from where it tends.
const series = changed(
  withMarket(simulated([2, 2, 2], 500, 1, { a: 0.12, b: 0.8 })),
  (value, t, i) => value * (i === 0 ? 3 : 1) * (t === 499 ? 3 : 1) + 1,
);
const [PATHS, HORIZON] = [8000, 4];
const dateOf = (values, width, date) => rowsOf(values, width).filter((_, row) => row % HORIZON === date);

/** The largest error of the rows' means and covariances, in standard errors. */
function largestError(rows, { mean, covariance }) {
  const errorOf = (values, wanted) => {
    const center = sum(values) / values.length;
    return (
      Math.abs(center - wanted) /
      Math.sqrt((dot(values, values) / values.length - center ** 2) / values.length)
    );
  };
  const matrix = square(covariance.toDense());
  const some = range(Math.min(8, mean.length));
  return Math.max(
    ...some.map((i) =>
      errorOf(
        rows.map((row) => row[i]),
        mean[i],
      ),
    ),
    ...some.flatMap((i) =>
      some.map((j) =>
        errorOf(
          rows.map((row) => (row[i] - mean[i]) * (row[j] - mean[j])),
          matrix[i][j],
        ),
      ),
    ),
  );
}

// The forecasts of +adcc take the negative parts' products to stay at their mean, which a misfit would make false.
const asymmetric = () =>
  simulated([2, 2, 2], 1000, 1, { g: 0.1, a: 0.02, b: 0.85, alpha: 0.02, beta: 0.9, gamma: 0.03, nu: 9 });
const lowRank = () =>
  createModel(withMarket(simulated([50], 20)), { ensemble: { optimism: 1 } }, { method: 'ensemble' });

test.each([
  ...METHODS.map((method) => [
    method,
    () => fitSync(method.includes('adcc') ? asymmetric() : series, { method }),
  ]),
  ['a low-rank ensemble', lowRank],
])("the scenarios of %s have its forecasts' moments", (_, make) => {
  const model = make();
  const width = model.names.length;
  const values = model.simulate({ horizon: HORIZON, paths: PATHS, seed: 5 });
  const dates = range(HORIZON).map((date) => dateOf(values, width, date));
  const sums = dates[0].map((row, path) => row.map((_value, i) => sum(dates.map((rows) => rows[path][i]))));
  // 44 moments, each within 4.5 standard errors.
  expect(largestError(dates[0], model.forecast())).toBeLessThan(4.5);
  expect(largestError(dates[HORIZON - 1], model.forecast({ horizon: HORIZON }))).toBeLessThan(4.5);
  expect(largestError(sums, model.forecast({ horizon: HORIZON, cumulative: true }))).toBeLessThan(4.5);
});

test("a path's second date follows from its first, as an update would have it", () => {
  const model = fitSync(series, { variances: 'entrywise', mean: 'tar' });
  const rows = rowsOf(model.simulate({ horizon: 2, paths: 3000 }), 8);
  const sizes = range(3000).map((path) => {
    const { mean, covariance } = model.update(rows[2 * path]).forecast();
    const error = rows[2 * path + 1].map((value, i) => value - mean[i]);
    return dot(error, covariance.solve(error));
  });
  // χ² with 8 degrees of freedom has a mean of 8 and a variance of 16.
  expect(sum(sizes) / 3000).toBeNear(8, 0.03);
  expect(sum(sizes.map((size) => (size - 8) ** 2)) / 3000).toBeNear(16, 0.12);
});

test.each(['tdcc-s', 'ensemble'])('the scenarios of %s have the tails of its value at risk', (method) => {
  const model = createModel(series, method === 'ensemble' ? { ensemble: { optimism: 1 } } : fitSync(series), {
    method,
  });
  const weights = Array(8).fill(1 / 8);
  const losses = rowsOf(model.simulate({ paths: 60_000 }), 8)
    .map((row) => -dot(row, weights))
    .sort((a, b) => b - a);
  const [{ valueAtRisk, expectedShortfall }] = portfolioRisk(model, weights).tails;
  expect([losses[600], sum(losses.slice(0, 600)) / 600]).toBeNear([valueAtRisk, expectedShortfall], 0.04);
});

test('a seed gives the same paths, also from a saved model, and leaves the model alone', () => {
  const model = fitSync(series);
  const [saved, options] = [JSON.stringify(model), { horizon: 3, paths: 5, seed: 9 }];
  expect(loadModel(saved).simulate(options)).toEqual(model.simulate(options));
  expect(model.simulate({ ...options, seed: 10 })).not.toEqual(model.simulate(options));
  expect(JSON.stringify(model)).toBe(saved);
});

test('too many values, and bad options, are refused beforehand', () => {
  const model = fitSync(series);
  expect(() => model.simulate({ horizon: 1000, paths: 1e9 })).toRefuse('LIMIT_EXCEEDED', 'fewer paths');
  for (const options of [{ paths: 0 }, { horizon: 1.5 }, { seed: -1 }, { length: 3 }])
    expect(() => model.simulate(options)).toRefuse('INVALID_OPTION');
});
