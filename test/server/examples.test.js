const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { fitSync, portfolioRisk, priceSeries, rebalance, stressTest } = require('../..');
const { root, scratch } = require('../support/files');
const { node, start, until } = require('../support/processes');
const { simulated } = require('../support/series');

const { folder, path, write } = scratch();

test('the backtest script ranks its methods, and writes a report', () => {
  const { stdout } = node([join(root, 'examples', 'backtest.js')], { cwd: folder });
  const [tdcc, , equal] = Array.from(stdout.matchAll(/volatility (\S+)/g), ([, value]) => Number(value));
  expect(tdcc).toBeLessThan(equal);
  expect(readFileSync(path('backtest.html'), 'utf8')).toContain('Drawdown');
});

test('the service takes prices, corrections and listings, fits afresh, measures risk and trades', async () => {
  const { dates, values } = simulated([3], 300, 1, { omega: 0.1 });
  const records = ['ALDR', 'BRCH', 'CEDR'].flatMap((ticker, i) => {
    let close = 100;
    return dates.map((date, t) => ({ date, ticker, close: (close *= 1 + values[3 * t + i] / 100) }));
  });
  const [known, newest] = [
    records.filter(({ date }) => date < dates[299]),
    records.filter(({ date }) => date === dates[299]),
  ];
  const file = write(['date,ticker,close', ...known.map((record) => Object.values(record))].join('\n'));
  const service = start(process.execPath, ['examples/service.js', file], {
    env: { ...process.env, PORT: '0' },
  });
  try {
    await until(() => service.stdout.includes('\n'));
    const [url] = /http:\S+/.exec(service.stdout);
    const post = (route, body) => fetch(`${url}/${route}`, { method: 'POST', body: JSON.stringify(body) });
    const ask = async (route, body) => (await post(route, body)).json();
    for (const close of ['dear', -1, newest[0].close / 10])
      expect((await post('prices', { prices: [{ ...newest[0], close }] })).status).toBe(400);

    const correction = { ...known[200], close: 1.01 * known[200].close };
    const listing = [298, 299].map((t) => ({ date: dates[t], ticker: 'DOGW', close: 20 + t / 100 }));
    const prices = [...newest, correction, ...listing];
    expect((await ask('prices', { prices })).lastDate).toBe(dates[299]);
    const series = priceSeries([...known, ...prices]);
    const model = fitSync(series, { method: 'factor' });
    const weights = { ALDR: 0.6, DOGW: 0.4 };
    const shocks = [{ on: 'market', by: -0.1 }];
    await until(async () => (await ask('risk', { weights })).fits === 1);
    expect(await ask('risk', { weights, horizon: 10, shocks })).toMatchObject({
      tails: portfolioRisk(model, weights, { horizon: 10 }).tails,
      stressReturn: stressTest(model, weights, { shocks }).return,
    });
    const book = { holdings: { ALDR: 1 }, maxTurnover: 0.2 };
    const trade = await rebalance(series, { ...book, rebalanceEvery: 'month', longOnly: true, costBps: 10 });
    expect((await ask('trade', book)).positions).toEqual(trade.positions);
    expect((await post('trade', { checkpoint: 'x' })).status).toBe(400);
    expect((await post('risk', { weights: { unknown: 1 } })).status).toBe(400);
  } finally {
    await service.kill();
  }
});
