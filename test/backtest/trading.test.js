const { readFileSync, writeFileSync } = require('node:fs');
const {
  backtest,
  fitSync,
  maxSharpe,
  maxUtility,
  minVariance,
  renderReport,
  riskParity,
  tensorSeries,
} = require('../..');
const { scratch } = require('../support/files');
const { dot, random, range, rowsOf, sum } = require('../support/numbers');
const { changed, codesOf, METHODS, rowAt, simulated, withGaps, withMarket } = require('../support/series');
const { distance, violation } = require('../support/solver-twin');

const { path } = scratch();
const series = changed(withMarket(simulated([3, 2], 170), 1), (value) => value + 0.2);
const { dates } = series;
const base = { window: 100, refitEvery: 15, methods: ['tdcc-s', 'static-ls'] };
const caps = [{ mode: 0, max: 0.4 }];
const listedCaps = [0, 2, 4].map((i) => ({ entries: [i, i + 1], max: 0.4 }));

/** From the worth of each position. */
function drifted(weights, row) {
  const worths = weights.map((weight, i) => weight * (100 + (row[i] || 0)));
  return worths.map((worth) => worth / sum(worths));
}

describe.each([
  [{ rebalanceEvery: 7 }, (forecast) => minVariance(forecast)],
  [
    { rebalanceEvery: 20, refitEvery: 1, groups: caps, maxLeverage: 1.1 },
    (forecast) => minVariance(forecast, { groups: caps, maxLeverage: 1.1 }),
  ],
  [
    { rebalanceEvery: 3, maxTurnover: 0.05, maxWeight: 0.9 },
    (forecast, holdings) =>
      minVariance(forecast, { maxWeight: 0.9, ...(holdings && { holdings, maxTurnover: 0.05 }) }),
  ],
  [
    { rebalanceEvery: 5, rule: 'max-utility', riskAversion: 40, holdings: range(6).fill(1 / 6) },
    (forecast, holdings) =>
      maxUtility(forecast, { riskAversion: 40, costBps: 10, holdingPeriod: 5, holdings }),
  ],
  [
    { rebalanceEvery: 1, rule: 'max-sharpe', riskFree: 12.6, longOnly: true },
    (forecast) => maxSharpe(forecast, { riskFree: 0.05, longOnly: true }),
  ],
  [
    { rebalanceEvery: 9, rule: 'risk-parity', budgets: [1, 2, 3, 4, 5, 6] },
    (forecast) => riskParity(forecast, { budgets: [1, 2, 3, 4, 5, 6] }),
  ],
])('with %j', (options, rule) => {
  test('it equals fit, update, the rule and drift by hand', async () => {
    const { refitEvery, rebalanceEvery, riskFree = 0 } = { ...base, ...options };
    const { results, rebalances } = await backtest(series, { ...base, costBps: 10, ...options });
    expect(rebalances).toEqual(range(70).filter((t) => t % rebalanceEvery === 0));
    for (const result of results) {
      let [model, held] = [null, options.holdings];
      const days = range(70).map((t) => {
        const row = rowAt(series, 100 + t);
        model =
          t % refitEvery
            ? model.update(rowAt(series, 99 + t))
            : fitSync(series.slice(t, 100 + t), { method: result.method });
        const forecast = model.forecast();
        const portfolio = t % rebalanceEvery ? null : rule(forecast, held);
        const weights = Array.from(portfolio?.weights ?? held);
        const trade = distance(weights, held ?? weights);
        held = drifted(weights, row);
        const z = portfolio && (dot(weights, row) - dot(weights, forecast.mean)) / portfolio.volatility;
        return { weights, trade, z, gain: dot(weights, row) - 0.1 * trade };
      });
      const column = (name) => days.map((day) => day[name]);
      const [judged, free] = [column('z').filter((z) => z !== null), options.holdings ? 0 : 1];
      expect(result.weights).toBeNear(column('weights'), 1e-9);
      expect(result.returns).toBeNear(column('gain'), 1e-9);
      expect(result.turnover).toBeNear(sum(column('trade')) / (70 - free), 1e-9);
      expect(result.turnoverPerRebalance).toBeNear(sum(column('trade')) / (judged.length - free), 1e-9);
      expect(result.riskRatio).toBeNear(Math.sqrt(dot(judged, judged) / judged.length), 1e-9);
      expect(range(70).filter((t) => result.predictedVolatility[t] !== null)).toEqual(rebalances);
      expect(result.informationRatio).toBeNear(
        (result.averageReturn - riskFree) / result.standardDeviation,
        1e-14,
      );
    }
  });
});

test.each([
  ['week', (date) => new Date(date).getUTCDay() === 1, 5],
  ['month', (date, before) => date.slice(0, 7) !== before.slice(0, 7), 21],
  ['quarter', (date) => date === '2000-07-03', 63],
])(
  'each %s it trades on the first date, and fits only where it will',
  async (rebalanceEvery, isFirst, holdingPeriod) => {
    let total;
    const onProgress = (progress) => (total = progress.total);
    const options = { window: 102, methods: ['static-ls', 'equal'], rule: 'max-utility', riskAversion: 9 };
    const result = await backtest(series, { ...options, rebalanceEvery, onProgress });
    const expected = range(68).filter((t) => t === 0 || isFirst(dates[102 + t], dates[101 + t]));
    expect(result).toMatchObject({ rebalanceEvery, rebalances: expected, holdingPeriod });
    expect(total).toBe(expected.length);
    const rows = rowsOf(result.results[1].weights, 6);
    expect(range(68).filter((t) => rows[t].every((weight) => weight === 1 / 6))).toEqual(expected);
  },
);

describe('trading in order', () => {
  const options = {
    ...base,
    refitEvery: 4,
    rule: 'max-utility',
    riskAversion: 40,
    costBps: 2,
    maxTurnover: 0.2,
    alsoLongOnly: true,
  };

  test('with a limit that never binds, every method gives what it does in parallel', async () => {
    const cube = withMarket(simulated([2, 2, 2], 160));
    const run = async (more) =>
      (await backtest(cube, { window: 100, refitEvery: 30, rebalanceEvery: 4, methods: METHODS, ...more }))
        .results;
    const [free, inOrder] = [await run({}), await run({ maxTurnover: 1000 })];
    free.forEach(({ weights, logLikelihood, warnings }, m) => {
      expect(inOrder[m].weights).toBeNear(weights, 1e-9);
      expect(inOrder[m]).toMatchObject({ logLikelihood, warnings });
    });
  });

  test('no bit depends on the threads, or on where a checkpoint was cut or damaged', async () => {
    const checkpoint = path();
    const expected = await backtest(series, { ...options, threads: 1 });
    expect(await backtest(series, { ...options, checkpoint })).toEqual(expected);
    const lines = readFileSync(checkpoint, 'utf8').split('\n');
    for (const kept of [lines.slice(0, 6), lines.filter((_, i) => i % 5 !== 2), lines]) {
      writeFileSync(checkpoint, kept.join('\n'));
      let restored;
      const onProgress = ({ done }) => (restored ??= done);
      expect(await backtest(series, { ...options, checkpoint, onProgress })).toEqual(expected);
      expect(restored).toBe(kept.length - 1);
    }
  });

  test('a checkpoint knows the costs, the unit and the rate just where they change the weights', async () => {
    const serves = async (first, change) => {
      const checkpoint = path();
      await backtest(series, { ...base, ...first, checkpoint });
      const outcome = await backtest(series, { ...base, ...first, ...change, checkpoint }).catch(
        ({ code }) => code,
      );
      if (outcome !== 'INVALID_CHECKPOINT')
        expect(outcome).toEqual(await backtest(series, { ...base, ...first, ...change }));
      return outcome !== 'INVALID_CHECKPOINT';
    };
    const [utility, slow] = [{ rule: 'max-utility', riskAversion: 40 }, { maxTurnover: 0.1 }];
    const cases = [
      [utility, { costBps: 5 }, false],
      [slow, { costBps: 5, riskFree: 3 }, true],
      [slow, { unit: 'decimal' }, false],
      [slow, { logReturns: true }, false],
      [slow, { holdings: [1, 0, 0, 0, 0, 0] }, false],
      [{ rebalanceEvery: 5 }, { logReturns: true, costBps: 5 }, true],
      [{ rebalanceEvery: 5 }, { rebalanceEvery: 6 }, false],
      [{ rule: 'max-sharpe' }, { riskFree: 3 }, false],
      [{ groups: caps }, { groups: [{ mode: 0, max: 0.41 }] }, false],
    ];
    for (const [first, change, expected] of cases)
      expect([change, await serves(first, change)]).toEqual([change, expected]);
  });

  test('no weight depends on a later row, to the bit', async () => {
    const other = changed(series, (value, t) => (t >= 131 ? 1 - value : value));
    const [before, after] = await Promise.all([series, other].map((data) => backtest(data, options)));
    before.results.forEach(({ weights }, m) =>
      expect(after.results[m].weights.slice(0, 32 * 6)).toEqual(weights.slice(0, 32 * 6)),
    );
  });

  test('it stops at an abort', async () => {
    const controller = new AbortController();
    const onProgress = ({ done }) => done === 3 && controller.abort();
    await expect(backtest(series, { ...options, onProgress, signal: controller.signal })).rejects.toRefuse(
      'ABORTED',
    );
  });
});

describe('a turnover limit that cannot be met is exceeded by the least amount, and reported', () => {
  test('after drift', async () => {
    const jump = changed(series, (value, t) => (t === 109 ? 0 : value));
    jump.values[109 * 6 + 2] = 100;
    const options = {
      methods: ['static-ls', 'equal'],
      rebalanceEvery: 10,
      minWeight: 0.15,
      maxWeight: 0.2,
      maxTurnover: 0.12,
    };
    const result = await backtest(jump, { ...base, ...options });
    const [own, equal] = result.results;
    const held = drifted(rowsOf(own.weights, 6)[9], rowAt(jump, 109));
    const beyond = (excess) => sum(held.map((weight) => Math.max(0, excess(weight))));
    const least =
      2 *
      Math.max(
        beyond((weight) => weight - 0.2),
        beyond((weight) => 0.15 - weight),
      );
    expect(own.turnoverExceeded).toEqual([
      { date: dates[110], index: 110, turnover: expect.closeTo(least, 12) },
    ]);
    expect(Math.max(...rowsOf(own.weights, 6)[10])).toBe(0.2);
    expect(equal.turnoverExceeded).toEqual([]);
    expect(result.warnings).toEqual([
      { code: 'TURNOVER_EXCEEDED', message: expect.stringContaining(dates[110]) },
    ]);
  });

  test.each([1, 10])(
    'after a delisting, while the other limits hold around the frozen holding (every %i)',
    async (rebalanceEvery) => {
      const delisted = withGaps(withMarket(simulated([3, 2], 200), 0.2), (t, i) => i === 1 && t >= 110);
      const limits = { minWeight: range(6).fill(0), groups: listedCaps, maxTurnover: 0.04 };
      const [own] = (
        await backtest(delisted, {
          ...base,
          methods: ['tdcc-s'],
          ...limits,
          minWeight: [0, 0.1, 0, 0, 0, 0],
          rebalanceEvery,
        })
      ).results;
      const rows = rowsOf(own.weights, 6);
      const sale = rebalanceEvery === 1 ? 73 : 80;
      for (let t = rebalanceEvery; t < 100; t += rebalanceEvery) {
        const holdings = drifted(rows[t - 1], rowAt(delisted, 99 + t));
        const overCaps = sum([2, 4].map((i) => Math.max(0, holdings[i] + holdings[i + 1] - 0.4)));
        const maxTurnover = t === sale ? 2 * (holdings[1] + overCaps) : 0.04;
        expect(violation(rows[t], { ...limits, holdings, maxTurnover })).toBeLessThan(1e-9);
        if (t >= 15) expect(rows[t][1]).toBeNear(t < sale ? holdings[1] : 0, 1e-12);
      }
      expect(own.turnoverExceeded).toMatchObject([{ index: 100 + sale }]);
      expect(own.frozen).toMatchObject([
        { from: delisted.dates[115], to: delisted.dates[99 + sale], sold: true },
      ]);
    },
  );
});

test('in order, a window that cannot be fitted makes no trade', async () => {
  const twins = changed(series, (value, t, i) =>
    i === 1 && t >= 100 && t < 125 ? series.values[6 * t] : value,
  );
  const [own] = (
    await backtest(twins, { methods: ['static-s'], window: 25, refitEvery: 25, maxTurnover: 0.1 })
  ).results;
  expect(own.failures).toMatchObject([{ index: 125 }]);
  const rows = rowsOf(own.weights, 6);
  const trades = range(144).map((t) => distance(rows[t + 1], drifted(rows[t], rowAt(twins, 25 + t))));
  expect(Math.max(...trades.slice(99, 124))).toBeLessThan(1e-12);
  expect(Math.max(...trades)).toBeCloseTo(0.1, 9);
});

test.each([{}, { maxTurnover: 0.5 }])(
  'before its first fit a method keeps its holdings, or equal weights, within the limits (%j)',
  async (more) => {
    const twins = changed(series, (value, t, i) => (i === 1 && t < 25 ? series.values[6 * t] : value));
    const options = {
      methods: ['static-s'],
      window: 25,
      refitEvery: 25,
      groups: [{ entries: [0, 1], max: 0.1 }],
      ...more,
    };
    const firstOf = async (holdings) =>
      (await backtest(twins, { ...options, holdings })).results[0].weights.slice(0, 6);
    const holdings = [0.05, 0.05, 0.5, 0.4, 0, 0];
    expect([...(await firstOf(holdings))]).toEqual(holdings);
    expect(await firstOf()).toBeNear([0.05, 0.05, 0.225, 0.225, 0.225, 0.225], 1e-14);
  },
);

test('where a delisting puts the caps out of reach they give way, and where it does so to bounds each result says that it failed', async () => {
  const gone = withGaps(simulated([3, 2], 200), (t, i) => i < 2 && t >= 105);
  const options = { ...base, methods: ['static-ls'], rebalanceEvery: 10 };
  const [own] = (await backtest(gone, { ...options, groups: caps })).results;
  const last = rowsOf(own.weights, 6)[90];
  expect([last[2] + last[3], last[4] + last[5]]).toBeNear([0.5, 0.5], 1e-12);
  expect([own.failures, codesOf(own)]).toEqual([[], expect.arrayContaining(['LIMIT_WAIVED'])]);
  const { warnings } = await backtest(gone, {
    ...options,
    alsoLongOnly: true,
    minWeight: [0, 0, 0.5, 0.4, -1, 0],
    maxWeight: 1,
    holdings: [0.2, 0.2, 0.3, 0.3, 0, 0],
    maxLeverage: 9,
    window: 112,
  });
  expect(warnings.filter(({ code }) => code === 'WINDOWS_FAILED')).toMatchObject([
    { message: expect.stringContaining('static-ls (long-only) failed') },
  ]);
});

describe('expectedReturns', () => {
  const { normal } = random(3);
  const guesses = range(170).map(() => range(6).map(() => 0.05 + 0.02 * normal()));
  const options = {
    ...base,
    methods: ['static-ls'],
    rule: 'max-utility',
    riskAversion: 5,
    rebalanceEvery: 30,
  };
  const run = async (values, more, rest) =>
    backtest(series, { ...options, expectedReturns: tensorSeries(values, more), ...rest });
  const { names } = series;

  test("has its row for a date used on that date, in the series' unit unless it states another", async () => {
    const [own] = (await run(guesses)).results;
    const forecast = fitSync(series.slice(30, 130), { method: 'static-ls' }).forecast();
    const { weights } = maxUtility(
      { ...forecast, mean: guesses[130] },
      { riskAversion: 5, holdingPeriod: 30 },
    );
    expect(own.weights.slice(180, 186)).toEqual(weights);
    const rows = [100, 130, 160];
    const shuffled = rows.map((t) => [9, ...guesses[t].toReversed()].map((value) => value / 100));
    const other = await run(shuffled, {
      names: ['more', ...names.toReversed()],
      dates: rows.map((t) => dates[t]),
      unit: 'decimal',
    });
    expect(other.results[0].weights).toBeNear(own.weights, 1e-12);
    expect((await run(guesses, {}, { maxTurnover: 1000 })).results[0].weights).toBeNear(own.weights, 1e-10);
  });

  test.each([
    [guesses.slice(1), {}, 'SHAPE_MISMATCH', '169 rows'],
    [guesses.slice(101), { dates: dates.slice(101) }, 'INVALID_DATE', dates[100]],
    [guesses, { names: names.with(2, 'other') }, 'SHAPE_MISMATCH', names[2]],
    [
      guesses.with(130, guesses[130].with(1, NaN)),
      { missing: 'keep' },
      'MISSING_VALUES',
      `"${names[1]}" on ${dates[130]}`,
    ],
    [guesses.map((row) => row.map((value) => 252 * value)), {}, 'INVALID_INPUT', 'for one period'],
  ])('is refused where it does not fit, case %#', async (values, more, code, words) => {
    await expect(run(values, more)).rejects.toRefuse(code, words);
  });

  test('brings a warning if it is larger than the returns', async () => {
    expect(codesOf(await run(guesses.map((row) => row.map((value) => 60 * value))))).toContain(
      'IMPLAUSIBLE_MEAN',
    );
  });

  test('brings a warning under a rule that ignores it', async () => {
    expect(codesOf(await run(guesses, {}, { rule: 'min-variance', riskAversion: undefined }))).toEqual([
      'OPTION_UNUSED',
    ]);
  });
});

test('the result and the report state every setting', async () => {
  const settings = {
    rebalanceEvery: 'month',
    rule: 'max-utility',
    riskAversion: 7,
    costBps: 12,
    riskFree: 2.5,
    minWeight: -0.1,
    maxWeight: [0.5, 0.5, 0.5, 0.5, 0.5, 0.6],
    groups: [
      ...caps,
      { mode: 'mode2', label: 'b1', min: 0.3 },
      { entries: [0, 'a2_b1'], min: 0, max: 0.7 },
      { entries: [3, 4], name: '<b>', max: 0.8 },
    ],
    maxLeverage: 1.3,
    maxTurnover: 0.25,
    holdings: [0.2, 0.2, 0.2, 0.2, 0.2, 0],
    mean: 'zero',
    variances: 'entrywise',
  };
  const result = await backtest(series, { ...base, ...settings, expectedReturns: series });
  expect(JSON.parse(JSON.stringify(result))).toMatchObject({
    ...settings,
    holdingPeriod: 21,
    expectedReturns: true,
  });
  const page = renderReport({ backtest: result });
  for (const words of [
    'rebalanced every month (4 times)',
    'risk aversion 7, over a holding period of 21 periods',
    '12 bps',
    '2.5% a year',
    'each weight at least -10%',
    '50% to 60%',
    'each a1 / a2 / a3 at most 40%',
    'at least 30%',
    '(a1_b1 + a2_b1) from 0% to 70%',
    'gross exposure at most 1.3',
    'turnover at most 25%',
    '5 holdings',
    'given expected returns',
    'mean zero, variances entrywise',
  ])
    expect(page).toContain(words);
  expect(page).not.toMatch(/NaN|<b> at most/);
});

test('the report tests for equal variance only where there is a second portfolio', async () => {
  const pageOf = async (methods) =>
    renderReport({ backtest: await backtest(series, { methods, window: 60 }) });
  expect(await pageOf(['static-ls', 'equal'])).toContain(
    'p of volatility tests for equal variance with static-ls',
  );
  expect(await pageOf(['static-ls'])).not.toContain('p of volatility');
});

test.each([
  [{ rebalanceEvery: 'year' }, 'INVALID_OPTION', 'week, month or quarter'],
  [{ rebalanceEvery: 0 }, 'INVALID_OPTION', 'at least 1'],
  [{ rule: 'max-utility' }, 'INVALID_OPTION', 'riskAversion'],
  [{ riskAversion: 3 }, 'INVALID_OPTION', 'max-utility'],
  [{ rule: 'risk-parity', maxTurnover: 1 }, 'INVALID_OPTION', 'no limits'],
  [{ groups: [{ mode: 0, max: 0.3 }] }, 'INFEASIBLE_BOUNDS', '"a3"'],
  [{ riskFree: 2, unit: 'decimal' }, 'INVALID_OPTION', '200% a year'],
  [{ expectedReturns: [1] }, 'SHAPE_MISMATCH', '6 assets'],
])('%j is refused before any work', async (options, code, words) => {
  await expect(backtest(series, options)).rejects.toRefuse(code, words);
});

test('a period of the calendar needs dates', async () => {
  await expect(backtest(tensorSeries(rowsOf(series.values, 6)), { rebalanceEvery: 'week' })).rejects.toRefuse(
    'INVALID_OPTION',
    'no dates',
  );
});
