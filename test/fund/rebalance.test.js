const { fit, minVariance, orders, rebalance, tensorSeries } = require('../..');
const { weekdays } = require('../../dist/series/calendar');
const { weightsIn } = require('../support/funds');
const { dot, random, range, sum } = require('../support/numbers');

const names = ['ALDR', 'BRCH', 'CEDR', 'DOGW'];
const { normal } = random(8);
const rows = range(700).map(() => range(4).map((i) => 0.03 + (0.8 + 0.2 * i) * normal()));
const series = tensorSeries(rows, { names, dates: weekdays(700), unit: 'percent' });
const holdings = { ALDR: 0.2, DOGW: 0.7 };
const refusalOf = (...args) => rebalance(...args).catch((error) => error);

test('it fits factor to the last 630 periods, and gives annual figures as plain JSON', async () => {
  const trade = await rebalance(series, { holdings, costBps: 10 });
  const { weights, volatility, expectedReturn } = minVariance(
    (await fit(series.slice(70), { method: 'factor' })).forecast(),
  );
  const turnover = sum(names.map((name, i) => Math.abs(weights[i] - (holdings[name] ?? 0))));
  expect(weightsIn(trade, names)).toBeNear(weights, 1e-9);
  expect([trade.volatility, trade.expectedReturn, trade.turnover, 1e3 * trade.cost]).toBeNear(
    [volatility * Math.sqrt(252), expectedReturn * 252, turnover, turnover],
    1e-9,
  );
  expect(trade.asOf).toBe(series.dates.at(-1));
  expect(trade.positions[3]).toEqual({
    name: 'DOGW',
    weight: expect.any(Number),
    held: 0.7,
    trade: trade.positions[3].weight - 0.7,
  });
  expect(JSON.parse(JSON.stringify(trade))).toEqual(trade);
});

test('a model gives what its window gives', async () => {
  const options = {
    method: 'static-ls',
    holdings,
    rule: 'max-utility',
    riskAversion: 4,
    costBps: 10,
    rebalanceEvery: 'month',
    maxWeight: { CEDR: 0 },
    longOnly: true,
  };
  const ofModel = await rebalance(await fit(series.slice(70), { method: 'static-ls' }), options);
  expect(weightsIn(ofModel, names)).toBeNear(weightsIn(await rebalance(series, options), names), 1e-9);
  expect(ofModel.positions.map(({ name }) => name)).not.toContain('CEDR');
});

test('with orders, the figures are those after rounding', async () => {
  const prices = [130, 70, 45, 210];
  const account = { prices, worth: 100_000, shares: [150, 0, 0, 330], lot: 10 };
  const method = 'static-ls';
  const trade = await rebalance(series, { method, orders: account });
  const wanted = weightsIn(await rebalance(series, { method }), names);
  expect(trade.orders.shares).toEqual(Array.from(orders(wanted, account).shares));
  const weights = trade.orders.shares.map((count, i) => (count * prices[i]) / account.worth);
  expect(weightsIn(trade, names)).toBeNear(weights, 1e-12);
  expect(trade.cash).toBeCloseTo(1 - sum(weights), 12);
  const { mean } = (await fit(series.slice(70), { method })).forecast();
  expect(trade.expectedReturn).toBeNear(252 * dot(weights, mean), 1e-9);
});

test('bad input is refused with its cause', async () => {
  const model = await fit(series, { method: 'static-ls' });
  expect(await refusalOf(rows)).toRefuse('INVALID_INPUT', 'tensorSeries');
  expect(await refusalOf(model, { method: 'factor' })).toRefuse('INVALID_OPTION', 'static-ls');
  expect(await refusalOf(series, { maxWieght: 0.3 })).toRefuse('INVALID_OPTION', 'maxWieght');
  expect(await refusalOf(series, { methods: [{ name: 'given', weights: holdings }] })).toRefuse(
    'INVALID_OPTION',
    'orders',
  );
  expect(
    await refusalOf(series, {
      holdings,
      orders: { prices: [1, 1, 1, 1], worth: 100, shares: [70, 0, 0, 20] },
    }),
  ).toRefuse('INVALID_OPTION', 'differ');
  expect((await refusalOf(series, { signal: AbortSignal.abort() })).code).toBe('ABORTED');
});

test('equal weights say that they heed no restricted list', async () => {
  const { warnings } = await rebalance(series, { method: 'equal', holdings, noBuy: ['CEDR'] });
  expect(warnings).toContainEqual({ code: 'OPTION_UNUSED', message: expect.stringContaining('noBuy') });
});
