const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { fitSync, minVariance, portfolioRisk, stressTest } = require('../..');
const { root, scratch } = require('../support/files');
const { node, start, until } = require('../support/processes');
const { rowAt, simulated, withGaps } = require('../support/series');

const { folder, path } = scratch();

test('the backtest script ranks its methods, and writes a report', () => {
  const { stdout } = node([join(root, 'examples', 'backtest.js')], { cwd: folder });
  const [tdcc, , equal] = Array.from(stdout.matchAll(/volatility (\S+)/g), ([, value]) => Number(value));
  expect(tdcc).toBeLessThan(equal);
  expect(readFileSync(path('backtest.html'), 'utf8')).toContain('Drawdown');
});

test('the service takes gaps, refuses a bad row, measures risk, and refits in the background', async () => {
  const series = withGaps(simulated([3, 2], 1002), (t, i) => t === 1000 && i === 2);
  const weightsOf = (model) => minVariance(model.forecast(), { longOnly: true }).weights;
  const service = start(process.execPath, ['examples/service.js'], {
    env: { ...process.env, PORT: '0', REFIT_EVERY: '2' },
  });
  try {
    await until(() => service.stdout.includes('\n'));
    const [url] = /http:\S+/.exec(service.stdout);
    const post = (body) => fetch(`${url}/rows`, { method: 'POST', body: JSON.stringify(body) });
    const postRow = async (t) => (await post({ row: [...rowAt(series, t)], date: series.dates[t] })).json();
    const latest = async () => (await fetch(`${url}/weights`)).json();

    for (const row of [
      [1, 2],
      [50, 60, 70, 80, 90, 99],
      [0.1, 0.2, -999, 1, 2, 1],
    ])
      expect((await post({ row })).status).toBe(400);
    await postRow(1000);
    expect(Object.values((await latest()).weights)).toEqual([
      ...weightsOf(fitSync(series.slice(370, 1000), { method: 'factor' }).update(rowAt(series, 1000))),
    ]);
    await postRow(1001);
    await until(async () => (await latest()).refits === 1);
    const { weights, lastDate } = await latest();
    const refitted = fitSync(series.slice(372, 1001), { method: 'factor' }).update(rowAt(series, 1001));
    expect(Object.values(weights)).toEqual([...weightsOf(refitted)]);
    const askRisk = (body) => fetch(`${url}/risk`, { method: 'POST', body: JSON.stringify(body) });
    const [held, shocks] = [{ a1_b1: 0.6, a2_b2: 0.4 }, [{ on: 'market', by: -0.1 }]];
    expect(await (await askRisk({ weights: held, horizon: 10, shocks })).json()).toMatchObject({
      tails: portfolioRisk(refitted, held, { horizon: 10 }).tails,
      stressReturn: stressTest(refitted, held, { shocks }).return,
    });
    expect((await askRisk({ weights: { unknown: 1 } })).status).toBe(400);
    expect(lastDate).toBe(series.dates[1001]);
    expect((await post({ row: [...rowAt(series, 0)] })).status).toBe(400);
    expect((await post({ row: [50, 60, 70, 80, 90, 99], date: '2010-01-01', confirmed: true })).status).toBe(
      200,
    );
  } finally {
    await service.kill();
  }
});
