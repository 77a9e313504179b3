const { backtest, fitSync, meanVariance, minVariance, readReturns, tensorSeries } = require('../..');
const league = require('../reference/league.json');
const dense = require('../support/dense');
const { dataPath, describeWithData, regionalPaths, scratch } = require('../support/files');
const { dot, range, rowsOf, sum } = require('../support/numbers');
const { changed, codesOf, rowAt, simulated, withMarket } = require('../support/series');
const { breachTest, equalVarianceTest, ledger, mean } = require('../support/statistics');

const { write } = scratch();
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
  const { refitEvery, expanding, longOnly, maxWeight } = options;
  const { results, dates } = await backtest(series, { ...base, ...options });
  expect(dates).toEqual(series.dates.slice(100));
  for (const result of results.filter(({ method }) => method !== 'equal')) {
    let model;
    const byHand = range(30).map((i) => {
      const t = 100 + i;
      model =
        i % refitEvery
          ? model.update(rowAt(series, t - 1))
          : fitSync(series.slice(expanding ? 0 : i, t), { method: result.method, mean: options.mean });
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

test("the ensemble's risk ratio and value at risk have its optimism and t tails", async () => {
  const data = withMarket(simulated([12], 640));
  const [result] = (await backtest(data, { methods: ['ensemble'], window: 40, refitEvery: 600 })).results;
  const model = fitSync(data.slice(0, 40), { method: 'ensemble' });
  expect(model.ensemble.optimism).toBeGreaterThan(1.05);
  const z = [...model.filter(data)].slice(40).map(({ mean: center, covariance }, t) => {
    const solution = covariance.solve(range(12).fill(1));
    const error = rowAt(data, 40 + t).map((x, i) => x - center[i]);
    return dot(solution, error) / Math.sqrt(sum(solution)) / model.ensemble.optimism;
  });
  expect(result.riskRatio).toBeNear(Math.sqrt(dot(z, z) / 600), 1e-10);
  const breachesBelow = (quantiles) =>
    quantiles.map((quantile) => z.filter((value) => value < quantile).length);
  // From R's qt with 6 degrees of freedom, scaled to a variance of 1.
  const expected = breachesBelow([-3.142668, -1.94318].map((quantile) => quantile * Math.sqrt(4 / 6)));
  expect(result.valueAtRisk.map(({ breaches }) => breaches)).toEqual(expected);
  expect(expected).not.toEqual(breachesBelow([-2.326348, -1.644854]));
});

test('the number of threads changes no bit', async () => {
  expect(await backtest(series, { ...base, refitEvery: 4, threads: 1 })).toEqual(
    await backtest(series, { ...base, refitEvery: 4, threads: 2 }),
  );
});

test('alsoLongOnly equals a second, long-only run', async () => {
  const run = async (more) => (await backtest(series, { ...base, refitEvery: 10, ...more })).results;
  expect(await run({ alsoLongOnly: true })).toEqual([...(await run({})), ...(await run({ longOnly: true }))]);
});

test('a window that cannot be fitted keeps what is held', async () => {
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
  expect(rows[0].filter(Boolean)).toBeNear(range(5).fill(1 / 5), 1e-14);
  for (const t of range(24).map((k) => 76 + k))
    expect(rows[t]).toBeNear(
      rows[t - 1].map((weight, i) => (weight * (100 + rowAt(data, 24 + t)[i])) / (100 + own.returns[t - 1])),
      1e-12,
    );
  expect(own.equalWeightDates).toBe(25);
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

describe('every figure equals its definition, with short sales and costs', () => {
  const [window, refitEvery, costBps, periodsPerYear] = [40, 50, 25, 52];
  const percent = withMarket(simulated([3, 2], 340, 2));
  const rows = rowsOf(percent.values, 6).map((row) => row.map((x) => x / 100));
  let results;
  beforeAll(async () => {
    const methods = ['equal', 'static-s'];
    ({ results } = await backtest(tensorSeries(rows, { unit: 'decimal' }), {
      methods,
      window,
      refitEvery,
      costBps,
      periodsPerYear,
    }));
  });

  // The sample covariance's minimum-variance portfolio, with none of the package.
  const days = rows.slice(window).map((row, t) => {
    const sample = dense.transpose(rows.slice(t - (t % refitEvery)).slice(0, window));
    const centred = sample.map((column) => column.map((x) => x - mean(column)));
    const covariance = dense.matrix(6, (i, j) => dot(centred[i], centred[j]) / window);
    const { solution } = dense.solve(covariance, range(6).fill(1));
    const weights = solution.map((x) => x / sum(solution));
    const volatility = Math.sqrt(dot(weights, dense.apply(covariance, weights)));
    const error = row.map((x, i) => x - mean(sample[i]));
    return {
      weights,
      volatility,
      z: dot(weights, error) / volatility,
      density: dense.logDensity(covariance, error),
    };
  });
  const column = (name) => days.map((day) => day[name]);
  const accountsOf = (weights) => ledger(weights, rows.slice(window), costBps, periodsPerYear);
  const accounts = accountsOf(column('weights'));
  const ofEqual = accountsOf(days.map(() => range(6).fill(1 / 6)));
  const expected = {
    ...accounts,
    sharpeRatio: accounts.informationRatio,
    heldRiskRatio: Math.sqrt(mean(accounts.returns.map((gain, t) => (gain / days[t].volatility) ** 2))),
    costs: days.map(({ weights }, t) => dot(weights, rows[window + t]) - accounts.returns[t]),
    turnoverPerRebalance: accounts.turnover,
    weights: column('weights'),
    predictedVolatility: column('volatility'),
    riskRatio: Math.sqrt(mean(column('z').map((z) => z * z))),
    logLikelihood: mean(column('density')),
  };
  const expectFields = (actual, wanted) => {
    expect(Object.keys(actual).filter((name) => typeof actual[name] === 'number')).toEqual(
      Object.keys(wanted),
    );
    for (const name of Object.keys(wanted)) expect(actual[name]).toBeNear(wanted[name], 1e-9);
  };

  test.each(Object.keys(expected))('%s', (name) => {
    expect(results[1][name]).toBeNear(expected[name], 1e-10);
  });

  test('valueAtRisk', () => {
    [0.01, 0.05].forEach((level, i) =>
      expectFields(results[1].valueAtRisk[i], breachTest(column('z'), level)),
    );
  });

  test('the dates of the breaches, and each value at risk', () => {
    const [{ dates, values }] = results[1].valueAtRisk;
    const breached = range(days.length).filter((t) => days[t].z < -2.326348);
    expect(dates).toEqual(breached.map((t) => `row ${window + t}`));
    expect(range(days.length).filter((t) => dot(days[t].weights, rows[window + t]) < -values[t])).toEqual(
      breached,
    );
  });

  test('varianceTest', () => {
    expectFields(results[1].varianceTest, equalVarianceTest(accounts.returns, ofEqual.returns));
  });

  test('and no figure is left out here', () => {
    expect(accounts.grossLeverage).toBeGreaterThan(1.2);
    expect(
      Object.keys(results[1])
        .filter((name) => !(name in expected))
        .sort(),
    ).toEqual([
      'active',
      'byGroup',
      'equalWeightDates',
      'failures',
      'frozen',
      'longOnly',
      'method',
      'policy',
      'riskExceeded',
      'ruinedOn',
      'turnoverExceeded',
      'valueAtRisk',
      'varianceTest',
      'warnings',
    ]);
    expect(results[1].warnings).toMatchObject([{ code: 'SHORT_SAMPLE', windows: 6 }]);
  });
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

test('on a vector of more than 100 entries, they leave out +core', async () => {
  const result = await backtest(simulated([101], 24), { window: 22, refitEvery: 2 });
  expect(result.results.map(({ method }) => method)).toEqual([
    'tdcc-s',
    'vdcc-nls',
    'vdcc-nls+blend',
    'static-nls',
    'equal',
  ]);
  expect(codesOf(result)).toContain('METHODS_LEFT_OUT');
});

test.each([
  [131, 65],
  [1300, 630],
  [30, 20],
])('the default window for %i dates is %i', async (length, window) => {
  expect((await backtest(simulated([2], length), { methods: ['equal'] })).window).toBe(window);
});

test('a loss of more than everything is a drawdown of 1', async () => {
  const data = tensorSeries([...series.values.slice(0, 20), -150, 10], { unit: 'percent' });
  expect((await backtest(data, { methods: ['equal'], window: 20 })).results[0].maxDrawdown).toBe(1);
});

test("a result's warning is that of the earliest window", async () => {
  const { results } = await backtest(series, {
    methods: ['static-s'],
    window: 100,
    expanding: true,
    refitEvery: 10,
  });
  expect(results[0].warnings).toEqual([
    { code: 'SHORT_SAMPLE', message: expect.stringContaining('100 periods'), windows: 3 },
  ]);
});

test('a series with no dates brings a warning', async () => {
  const file = write(['Close', ...range(30).map((t) => 100 + Math.sin(t * t))].join('\n'));
  const data = await readReturns(file);
  expect(codesOf(await backtest(data, { methods: ['equal'] }))).toEqual(['PERIODS_ASSUMED']);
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
  // From a NumPy implementation.
  test.each([
    [paths.ff32, 360, 12, 12.84, 1],
    [paths.us100, 630, 21, 7.4, 1],
    [paths.us100, 63, 21, 7.55, 1.09],
  ])('the ensemble, case %#', async (path, window, refitEvery, deviation, ratio) => {
    const { results } = await backtest(await readReturns(path), {
      methods: ['ensemble'],
      window,
      refitEvery,
    });
    expect(results[0].standardDeviation).toBeCloseTo(deviation, 2);
    expect(results[0].riskRatio).toBeCloseTo(ratio, 2);
  });

  test.each([
    [paths.ff32, 360, 12, 12.36],
    [paths.us100, 630, 21, 7.04],
    [paths.us100, 63, 21, 7.48],
    [dataPath('stocks/us_stocks_prices.csv'), 630, 126, 11.01],
  ])('factor, case %#', async (path, window, refitEvery, deviation) => {
    const { results, unit } = await backtest(await readReturns(path), {
      methods: ['factor'],
      window,
      refitEvery,
    });
    expect(results[0].standardDeviation * (unit === 'percent' ? 1 : 100)).toBeNear(deviation, 0.005);
  });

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
