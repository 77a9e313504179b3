const { readFileSync } = require('node:fs');
const { factorCovariance, loadModel, minVariance } = require('../..');
const { scratch } = require('../support/files');
const { tdcc, tdccJson } = require('../support/processes');

const { path } = scratch();
const [prices, saved] = [path('prices.csv'), path('model.json')];
let model;
beforeAll(() => {
  tdcc(['simulate', '--shape', '4x3', '--length', '300', '--prices', '--gaps', '--out', prices]);
  tdcc(['fit', prices, '--method', 'factor', '--factors', '3', '--out', saved]);
  model = loadModel(readFileSync(saved, 'utf8'));
});

test('the CSV of a factor model gives its covariance back', () => {
  const out = path();
  expect(tdcc(['forecast', saved, '--horizon', '5', '--cumulative', '--factor-model-out', out]).status).toBe(
    0,
  );
  const [header, ...rows] = readFileSync(out, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
  const numbersOf = (kind) => rows.filter(([own]) => own === kind).map((row) => row.slice(3).map(Number));
  const covariance = factorCovariance({
    exposures: numbersOf('asset').map((row) => row.slice(1)),
    covariance: numbersOf('factor').map((row) => row.slice(1)),
    specific: numbersOf('asset').map(([specific]) => specific),
  });
  expect(header).toEqual(['kind', 'name', 'tradable', 'specific', 'factor1', 'factor2', 'factor3']);
  expect(covariance.toDense()).toBeNear(
    model.forecast({ horizon: 5, cumulative: true }).covariance.toDense(),
    1e-12,
  );
  expect(tdcc(['forecast', prices, '--factor-model-out', path()]).stderr).toContain('factor');
});

test('weights --cumulative is the portfolio for the sum of the dates', () => {
  const flags = ['weights', saved, '--horizon', '21', '--cumulative', '--long-only'];
  const { weights, volatility, rawVolatility, specificShare } = minVariance(
    model.forecast({ horizon: 21, cumulative: true }),
    { longOnly: true },
  );
  expect(tdccJson(flags)).toMatchObject({ weights: [...weights], volatility, rawVolatility, specificShare });
  expect(tdcc(flags).stdout).toMatch(/raw[^]*common/i);
});
