const { backtest, fitSync, portfolioRisk } = require('../..');
const { scratch } = require('../support/files');
const { dot, range, rowsOf } = require('../support/numbers');
const { rowAt, simulated, withGaps } = require('../support/series');
const { ledger } = require('../support/statistics');

const { path } = scratch();
const series = simulated([3, 2], 260);
const weights = [0.5, -0.2, 0, 0.3, 0.1, 0];
const WINDOW = { window: 200, refitEvery: 20 };

test('fixed weights earn what a ledger says, and their risk is forecast by the first model', async () => {
  const whole = [0.7, -0.2, 0, 0.4, 0.1, 0];
  const { results } = await backtest(series, {
    ...WINDOW,
    methods: ['equal', { weights: whole }, 'ensemble'],
    costBps: 10,
    maxWeight: 0.3,
  });
  const own = results[1];
  const expected = ledger(
    range(60).map(() => whole),
    rowsOf(
      series.slice(200).values.map((value) => value / 100),
      6,
    ),
    10,
    252,
  );
  expect(own).toMatchObject({ method: 'fixed', forecastBy: 'ensemble', equalWeightDates: 0, failures: [] });
  expect(own.returns.map((value) => value / 100)).toBeNear(expected.returns, 1e-12);
  const models = [200, 220, 240].map((t) => fitSync(series.slice(t - 200, t), { method: 'ensemble' }));
  expect([0, 20, 40].map((t) => own.predictedVolatility[t])).toBeNear(
    models.map((model) => portfolioRisk(model, whole).volatility),
    1e-10,
  );
});

test('its breaches are those of portfolioRisk', async () => {
  const longer = simulated([3, 2], 400);
  const { results } = await backtest(longer, {
    window: 200,
    refitEvery: 200,
    methods: [{ weights, method: 'tdcc-s' }],
  });
  let model = fitSync(longer.slice(0, 200));
  const breached = range(200).filter((t) => {
    const [row, { tails }] = [rowAt(longer, 200 + t), portfolioRisk(model, weights)];
    model = model.update(row);
    return -dot(weights, row) > tails[1].valueAtRisk;
  });
  expect(breached.length).toBeGreaterThan(0);
  expect(results[0].valueAtRisk[1].breaches).toBe(breached.length);
});

test('they drift between trades, and need no model', async () => {
  const [own] = (
    await backtest(series, {
      ...WINDOW,
      methods: [{ name: 'mine', weights: { a1_b1: 0.6, a2_b2: 0.2 } }],
      rebalanceEvery: 10,
    })
  ).results;
  const rows = rowsOf(own.weights, 6);
  expect(own).toMatchObject({ method: 'mine', forecastBy: null, riskRatio: null, valueAtRisk: [] });
  expect([rows[0], rows[10]]).toEqual(Array(2).fill([0.6, 0, 0, 0.2, 0, 0]));
  expect(rows[1][0]).toBeNear((0.6 * (100 + rowAt(series, 200)[0])) / (100 + own.returns[0]), 1e-12);
});

test('they change no other result, under any limits, and resume from a checkpoint', async () => {
  const options = { ...WINDOW, alsoLongOnly: true, maxTurnover: 0.1 };
  const methods = ['tdcc-s', { weights, method: 'static-nls' }, 'equal'];
  const run = async () =>
    (await backtest(series, { ...options, methods, checkpoint: path('fixed.jsonl') })).results;
  const results = await run();
  expect(results.toSpliced(1, 1)).toEqual(
    (await backtest(series, { ...options, methods: ['tdcc-s', 'equal'] })).results,
  );
  const [alone] = (await backtest(series, { ...WINDOW, methods: [methods[1]] })).results;
  expect({ ...results[1], varianceTest: null }).toEqual(alone);
  expect(await run()).toEqual(results);
});

test('an entry that is not listed stays in cash, and one that closes is frozen', async () => {
  const gappy = withGaps(series, (t, i) => (i === 0 && t < 230) || (i === 3 && t >= 240));
  const {
    results: [own],
    warnings,
  } = await backtest(gappy, { ...WINDOW, methods: [{ weights, method: 'ensemble' }] });
  // From its first return on, whenever the model is fitted.
  expect([30, 31].map((t) => own.weights[6 * t])).toEqual([0, 0.5]);
  expect(warnings[0].message).toContain('"a1_b1" (31 of 60 rebalances)');
  expect(rowsOf(own.weights, 6)[0]).toEqual([0, -0.2, 0, 0.3, 0.1, 0]);
  expect(own.frozen).toMatchObject([{ entry: 'a2_b2', from: series.dates[245] }]);
  expect(own.riskRatio).toBeGreaterThan(0.5);
});

test.each([
  [[{ weights: [1] }], 'SHAPE_MISMATCH', 'methods[0].weights'],
  [[{ weights: { Nobody: 1 } }], 'INVALID_INPUT', 'Nobody'],
  [[{ weights: {} }], 'INVALID_OPTION', 'fractions'],
  [[{ weights: { a1_b1: 60, a1_b2: 40 } }], 'INVALID_OPTION', 'percent'],
  [[{ weights }, { weights }], 'INVALID_OPTION', '"fixed" is taken'],
  [[{ weights, name: 'equal' }], 'INVALID_OPTION', '"equal" is taken'],
  [[{ weights, method: 'equal' }], 'UNKNOWN_METHOD', 'equal'],
  [[{ weight: weights }], 'INVALID_OPTION', 'weights'],
])('bad fixed weights are refused (%#)', async (methods, code, pattern) => {
  expect(await backtest(series, { methods }).catch((error) => error)).toRefuse(code, pattern);
});
