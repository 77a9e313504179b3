// What was backtested is what is traded.
const { backtest, rebalance, tensorSeries } = require('../..');
const { scratch } = require('../support/files');
const { heldBefore, randomFund, RULES, seriesCsv, weightsIn, writeMandate } = require('../support/funds');
const { random, range, rowsOf } = require('../support/numbers');
const { tdccJson } = require('../support/processes');

const { write } = scratch();
const SEEDS = 4 * RULES.length;

function expectSame(found, { results: [result], names }, t) {
  const wanted = result.weights.subarray(t * names.length, (t + 1) * names.length);
  const misses = weightsIn(found, names).map((weight, i) => Math.abs(weight - wanted[i]));
  expect(Math.max(...misses)).toBeLessThan(1e-7);
}

test.each(range(SEEDS))('rebalance gives the weights of every rebalance of fund %i', async (seed) => {
  const { series, options } = randomFund(seed);
  const run = await backtest(series, options);
  const [result] = run.results;
  const yearly = Math.sqrt(run.periodsPerYear);
  let forecasts = 0;
  for (const t of run.rebalances) {
    const holdings = t === 0 ? undefined : heldBefore(t, series, run);
    const found = await rebalance(series.slice(0, run.window + t), { ...options, holdings });
    expectSame(found, run, t);
    expect(found.asOf).toBe(series.dates[run.window + t - 1]);
    if (result.predictedVolatility[t] === null) continue;
    forecasts++;
    expect([found.volatility, found.trackingError]).toBeNear(
      [result.predictedVolatility[t] * yearly, result.predictedTrackingError[t] * yearly],
      1e-6,
    );
    if (options.borrowBps === undefined) expect(found.cost).toBeCloseTo(result.costs[t], 9);
  }
  expect(forecasts).toBeGreaterThan(run.rebalances.length / 2);
});

test.each(range(Math.ceil(SEEDS / 4)))(
  'one mandate gives the commands the fund %i of the library',
  async (seed) => {
    const { series, options } = randomFund(102 + seed);
    const run = await backtest(series, options);
    const fund = [write(seriesCsv(series)), '--mandate', writeMandate(options, write, `fund${seed}`)];
    expect(tdccJson(['backtest', ...fund]).results[0].returns).toBeNear(run.results[0].returns, 1e-7);

    const t = run.rebalances.at(-1 - (seed % 4));
    const holdingsFile = (weights) =>
      write(['ticker,weight', ...series.names.map((name, i) => `${name},${weights[i]}`)].join('\n'));
    const today = [...fund, '--to', series.dates[run.window + t - 1]];
    const trade = tdccJson(['weights', ...today, '--holdings', holdingsFile(heldBefore(t, series, run))]);
    expectSame(trade, run, t);
    const risk = tdccJson(['risk', ...today, '--holdings', holdingsFile(trade.weights)]);
    expect([risk.volatility, risk.trackingError]).toBeNear(
      [trade.volatility, trade.trackingError].map((yearly) => yearly / Math.sqrt(252)),
      1e-9,
    );
  },
);

test('monthly returns are written off and traded alike, with rows that are dated within a month', async () => {
  const { normal } = random(3);
  const dates = range(70).map((month) => new Date(Date.UTC(2010, month + 1, 0)).toISOString().slice(0, 10));
  const values = range(70).map((t) => range(5).map((i) => (i === 0 && t > 50 ? NaN : 0.04 * normal())));
  const series = tensorSeries(values, { dates, unit: 'decimal', missing: 'keep' });
  const membership = range(70).map((t) => ({
    date: `${dates[t].slice(0, 8)}15`,
    values: range(5).map((i) => Number(i !== 1 + (t % 4))),
  }));
  const options = { method: 'static-ls', window: 40, longOnly: true, membership, delistingReturn: -0.5 };
  const run = await backtest(series, options);
  expect(rowsOf(run.results[0].weights, 5).findIndex(([first]) => first === 0)).toBe(51 + 3 - 40);
  for (const t of run.rebalances.slice(1))
    expectSame(
      await rebalance(series.slice(0, 40 + t), { ...options, holdings: heldBefore(t, series, run) }),
      run,
      t,
    );
});
