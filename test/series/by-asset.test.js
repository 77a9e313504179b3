const { denseCovariance, minVariance } = require('../..');
const { identity } = require('../support/dense');

test('a limit on one label holds for that label, whichever comes first among the assets', () => {
  const forecast = { mean: [0, 0, 0, 0], covariance: denseCovariance(identity(4)) };
  const groups = [{ labels: ['Tech', 'Oil', 'Tech', 'Banks'], label: 'Banks', max: 0.1 }];
  expect(minVariance(forecast, { groups }).weights).toBeNear([0.3, 0.3, 0.3, 0.1], 1e-10);
});
