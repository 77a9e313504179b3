const { backtest, fitSync, meanVariance, minVariance, readReturns, tensorSeries } = require('../..');
const league = require('../reference/league.json');
const dense = require('../support/dense');
const { dataPath, describeWithData, regionalPaths } = require('../support/files');
const { dot, range, rowsOf, sum } = require('../support/numbers');
const { changed, codesOf, rowAt, simulated } = require('../support/series');

const series = simulated([3, 2], 130);
const base = {
  window: 100,
  methods: ['tdcc-s', 'tdcc-s+core+blend', 'mdcc2-ls', 'vdcc-nls', 'static-nls', 'equal'],
};
const weightRows = ({ weights }) => rowsOf(weights, 6);

test.each([
  [{ refitEvery: 1 }, minVariance],
  [{ refitEvery: 7, expanding: true, longOnly: true }, minVariance],
  [
    {
      refitEvery: 12,
      rule: 'mean-variance',
      mean: 'tar',
      maxWeight: 0.4,
      methods: ['tdcc-nls', 'matrix-garch'],
    },
    meanVariance,
  ],
])('with %j, it equals fit, update and the rule by hand', async (options, rule) => {
  const { refitEvery, expanding, mean, longOnly, maxWeight } = options;
  const { results, dates } = await backtest(series, { ...base, ...options });
  expect(dates).toEqual(series.dates.slice(100));
  for (const result of results.filter(({ method }) => method !== 'equal')) {
    let model;
    const byHand = range(30).map((i) => {
      const t = 100 + i;
      model =
        i % refitEvery
          ? model.update(rowAt(series, t - 1))
          : fitSync(series.slice(expanding ? 0 : i, t), { method: result.method, mean });
      const forecast = model.forecast();
      const { weights, volatility } = rule(forecast, { longOnly, maxWeight });
      const x = Array.from(rowAt(series, t), (value, entry) => value - forecast.mean[entry]);
      return {
        weights: [...weights],
        z: dot(weights, x) / volatility,
        density: dense.logDensity(dense.square(forecast.covariance.toDense()), x),
      };
    });
    expect(weightRows(result)).toEqual(byHand.map(({ weights }) => weights));
    expect(result.returns).toBeNear(
      byHand.map(({ weights }, i) => dot(weights, rowAt(series, 100 + i))),
      1e-14,
    );
    expect(result.riskRatio).toBeNear(Math.sqrt(sum(byHand.map(({ z }) => z * z)) / 30), 1e-12);
    expect(result.logLikelihood).toBeNear(sum(byHand.map(({ density }) => density)) / 30, 1e-12);
    expect(result.valueAtRisk[1]).toMatchObject({
      level: 0.05,
      breaches: byHand.filter(({ z }) => z < -1.644854).length,
    });
  }
});

test.each([1, 8])(
  'changing the rows from a date on leaves the weights up to it alone (refitEvery %i)',
  async (refitEvery) => {
    const other = changed(series, (value, t) => (t >= 113 ? 3 - 2 * value : value));
    const [before, after] = await Promise.all(
      [series, other].map((data) => backtest(data, { ...base, refitEvery, mean: 'tar' })),
    );
    before.results.forEach((result, m) =>
      expect(weightRows(after.results[m]).slice(0, 14)).toEqual(weightRows(result).slice(0, 14)),
    );
    expect(weightRows(after.results[0])[14]).not.toEqual(weightRows(before.results[0])[14]);
  },
);

test('the number of threads changes no bit', async () => {
  expect(await backtest(series, { ...base, refitEvery: 4, threads: 1 })).toEqual(
    await backtest(series, { ...base, refitEvery: 4, threads: 2 }),
  );
});

test('alsoLongOnly equals a second, long-only run', async () => {
  const run = async (more) => (await backtest(series, { ...base, refitEvery: 10, ...more })).results;
  expect(await run({ alsoLongOnly: true })).toEqual([...(await run({})), ...(await run({ longOnly: true }))]);
});

test('a window that cannot be fitted holds the weights before it', async () => {
  // One entry is constant in the first window, and another in the fourth.
  const data = changed(series, (value, t, i) =>
    (i === 0 && t < 25) || (i === 4 && t >= 75 && t < 100) ? 0 : value,
  );
  const result = await backtest(data, { methods: ['tdcc-s'], window: 25, refitEvery: 25 });
  const [own] = result.results;
  expect(own.failures).toEqual([
    { date: series.dates[25], index: 25, reason: expect.stringContaining('a1_b1') },
    { date: series.dates[100], index: 100, reason: expect.stringContaining('a3_b1') },
  ]);
  const rows = weightRows(own);
  expect(rows[24]).toEqual(range(6).fill(1 / 6));
  expect(rows[99]).toEqual(rows[74]);
  expect(rows[100]).not.toEqual(rows[74]);
  expect(codesOf(result)).toContain('WINDOWS_FAILED');
});

test('the accounts of equal weights, worked by hand', async () => {
  const data = tensorSeries([...rowsOf(series.values, 2).slice(0, 20), [10, -10], [-30, -10], [20, 20]], {
    unit: 'percent',
  });
  const {
    results: [result],
  } = await backtest(data, { methods: ['equal'], window: 20, costBps: 100, periodsPerYear: 12 });
  // Drift leaves (0.55, 0.45), and then (0.4375, 0.5625).
  const returns = [0, -20 - 0.1, 20 - 0.125];
  const deviation = Math.sqrt((dot(returns, returns) - sum(returns) ** 2 / 3) / 2) * Math.sqrt(12);
  expect(result.returns).toBeNear(returns, 1e-14);
  expect(result.turnover).toBeNear(0.1125, 1e-14);
  expect(result.averageReturn).toBeNear(-0.9, 1e-12);
  expect(result.standardDeviation).toBeNear(deviation, 1e-14);
  expect(result.informationRatio).toBeNear(-0.9 / deviation, 1e-12);
  expect(result.maxDrawdown).toBeNear(0.201, 1e-14);
  expect(result).toMatchObject({ grossLeverage: 1, riskRatio: null, varianceTest: null });
});

test('percent and decimals give the same turnover and drawdown', async () => {
  const decimals = tensorSeries(
    series.values.map((value) => value / 100),
    { shape: [3, 2], dates: series.dates },
  );
  const [percent, decimal] = await Promise.all(
    [series, decimals].map((data) => backtest(data, { methods: ['static-ls'], window: 100, costBps: 10 })),
  );
  expect([percent.unit, decimal.unit, decimal.periodsPerYear]).toEqual(['percent', 'decimal', 252]);
  for (const name of ['turnover', 'maxDrawdown', 'informationRatio'])
    expect(decimal.results[0][name]).toBeNear(percent.results[0][name], 1e-10);
});

test('the default methods leave out the dense ones above 500 entries', async () => {
  const methodsOf = ({ results }) => results.map(({ method }) => method);
  expect(methodsOf(await backtest(series, { refitEvery: 100 }))).toEqual([
    'tdcc-s',
    'tdcc-s+core+blend',
    'vdcc-nls',
    'vdcc-nls+blend',
    'static-nls',
    'equal',
  ]);
  const large = await backtest(simulated([8, 8, 8], 44), { refitEvery: 100 });
  expect(methodsOf(large)).toEqual(['tdcc-s', 'equal']);
  expect(codesOf(large)).toEqual(['METHODS_LEFT_OUT']);
});

test('it reports progress, and stops at an abort', async () => {
  const controller = new AbortController();
  const seen = [];
  const onProgress = (progress) => seen.push(progress) === 3 && controller.abort();
  await expect(backtest(series, { ...base, onProgress, signal: controller.signal })).rejects.toRefuse(
    'ABORTED',
  );
  expect(seen).toEqual(range(3).map((done) => ({ done, total: 30 })));
});

test.each([
  [{ window: 129 }, 'TOO_FEW_DATES', '129'],
  [{ refitevery: 2 }, 'INVALID_OPTION', 'refitEvery'],
  [{ methods: ['equal', 'EQUAL'] }, 'INVALID_OPTION', 'twice'],
  [{ methods: ['best'] }, 'UNKNOWN_METHOD', 'best'],
  [{ minWeight: 0.5 }, 'INFEASIBLE_BOUNDS', 'sum to 3'],
])('%j is refused before any work', async (options, code, words) => {
  await expect(backtest(series, options)).rejects.toRefuse(code, words);
});

describeWithData('the league of methods', () => {
  const paths = {
    ff32: dataPath('french/32_Portfolios_ME_BEME_OP_2x4x4.csv'),
    us100: dataPath('french/100_Portfolios_10x10_Daily.CSV'),
    regional: regionalPaths(),
  };
  test.each(Object.entries(league))(
    '%s',
    async (name, { lastRows, window, refitEvery, periodsPerYear, methods }) => {
      const result = await backtest((await readReturns(paths[name])).slice(-lastRows), {
        window,
        refitEvery,
        methods: Object.keys(methods),
      });
      expect(result.periodsPerYear).toBe(periodsPerYear);
      for (const { method, standardDeviation, riskRatio } of result.results) {
        expect(standardDeviation).toBeNear(methods[method].standardDeviation, 0.03);
        expect(riskRatio ?? 0).toBeNear(methods[method].riskRatio ?? 0, 0.03);
      }
    },
  );
});
