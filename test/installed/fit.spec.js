// Runs under the jest of a project that has installed the package.
const { backtest, fit, minVariance, simulate, TdccError } = require('tensor-dcc');

const { series } = simulate({ shape: [3, 2], length: 300 });

test('a fit gives arrays of this realm', async () => {
  const { weights } = minVariance((await fit(series)).forecast());
  expect(weights).toBeInstanceOf(Float64Array);
  expect(weights.reduce((total, weight) => total + weight)).toBeCloseTo(1, 12);
});

test('a refusal from a worker is a TdccError', async () => {
  await expect(fit(series.slice(0, 5))).rejects.toBeInstanceOf(TdccError);
});

test('Redis asks for its optional packages', async () => {
  await expect(backtest(series, { redis: 'redis://127.0.0.1:1' })).rejects.toThrow(
    'npm install bullmq ioredis',
  );
});
