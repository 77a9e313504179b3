// The ledger against accounts that are kept in money, or that can be worked out on paper.
const { backtest } = require('../..');
const { dot, range, rowsOf, sum } = require('../support/numbers');
const { changed, rowAt, simulated, withGaps } = require('../support/series');
const { distance } = require('../support/solver-twin');

const WINDOW = 40;
const series = simulated([3], 130);
const { dates } = series;
const outOfSample = range(series.length - WINDOW).map((t) => WINDOW + t);

async function resultOf(data, options) {
  const { results } = await backtest(data, { window: WINDOW, refitEvery: 100, ...options });
  return { ...results[0], rows: rowsOf(results[0].weights, 3) };
}

test('trades after a write-off are paid for on what is left of the portfolio', async () => {
  // The last asset has no return from row 45 on, and the rebalance on row 120 finds it written off.
  const gone = withGaps(series, (t, i) => i === 2 && t >= 45);
  const { returns } = await resultOf(gone, {
    methods: ['equal'],
    rebalanceEvery: 80,
    delistingReturn: -0.6,
    costBps: 100,
  });
  const grown = range(3).map((i) =>
    range(80).reduce((money, t) => money * (1 + (rowAt(gone, WINDOW + t)[i] || 0) / 100), 1),
  );
  const left = grown.with(2, 0.4 * grown[2]);
  const wanted = [sum(left) / 2, sum(left) / 2, 0];
  const earned = dot(wanted, rowAt(series, 120)) / 100;
  const end = sum(wanted) + earned - 0.01 * distance(wanted, left);
  expect(returns[80]).toBeCloseTo(100 * (end / sum(grown) - 1), 10);
});

test('buying back a short position by force counts against the limit on turnover', async () => {
  const holdings = [0.6, 0.5, -0.1];
  const { rows } = await resultOf(series, {
    methods: ['static-ls'],
    rule: 'max-utility',
    riskAversion: 1,
    expectedReturns: [0, 5, 0],
    holdings,
    membership: [1, 1, 0],
    maxTurnover: 0.3,
  });
  // Of 0.3, the short takes 0.1 and paying for it 0.1. The rest moves 0.05 to the second asset.
  expect(rows[0]).toBeNear([0.45, 0.55, 0], 1e-9);
});

test('a loss of exactly everything is ruin', async () => {
  const crash = changed(series, (value, t, i) => (t === 50 && i === 0 ? -50 : value));
  const own = await resultOf(crash, { methods: [{ weights: [2, 0, 0] }] });
  expect([own.returns[10], own.ruinedOn, own.returns[11]]).toEqual([-100, dates[50], 0]);
});

test('cash earns on the net exposure, and short weights pay their fee', async () => {
  const weights = [0.9, -0.4, 0.1];
  const { returns } = await resultOf(series, {
    methods: [{ weights }],
    netExposure: { min: 0, max: 1 },
    riskFree: 5,
    borrowBps: 200,
    periodsPerYear: 250,
  });
  expect(returns).toBeNear(
    outOfSample.map((t) => dot(weights, rowAt(series, t)) + (0.4 * 5) / 250 - (0.4 * 2) / 250),
    1e-12,
  );
});

test('a rule weighs the fee on a short as that much more expected return, however long it holds', async () => {
  const options = {
    methods: ['static-ls'],
    rule: 'max-utility',
    riskAversion: 4,
    rebalanceEvery: 30,
    periodsPerYear: 250,
  };
  // A fee of 25% a year is 0.1% in each period.
  const charged = await resultOf(series, { ...options, expectedReturns: [0.2, 0.2, -1], borrowBps: 2500 });
  const shifted = await resultOf(series, { ...options, expectedReturns: [0.2, 0.2, -0.9] });
  expect(Array.from(shifted.rows[0], Math.sign)).toEqual([1, 1, -1]);
  expect(charged.weights).toBeNear(shifted.weights, 1e-8);
});

test('a benchmark holds an asset that the portfolios may not', async () => {
  const { benchmarkReturns } = await backtest(series, {
    window: WINDOW,
    methods: ['equal'],
    benchmark: [1, 1, 2],
    membership: [1, 1, 0],
  });
  expect(benchmarkReturns).toBeNear(
    outOfSample.map((t) => dot([0.25, 0.25, 0.5], rowAt(series, t))),
    1e-12,
  );
});
