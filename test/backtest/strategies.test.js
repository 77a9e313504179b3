const fc = require('fast-check');
const { backtest, maxUtility, minVariance, renderReport } = require('../..');
const { scratch } = require('../support/files');
const { dot, random, range, rowsOf, sum } = require('../support/numbers');
const { changed, codesOf, rowAt, simulated, withGaps, withMarket } = require('../support/series');
const { distance } = require('../support/solver-twin');

const { path } = scratch();
const complete = withMarket(simulated([3, 2], 220));
const { dates, names } = complete;
const base = { window: 100, refitEvery: 20 };
const weightRows = ({ weights }) => [...Array(100), ...rowsOf(weights, 6)];
const heldInto = (result, series, t) => {
  const worths = weightRows(result)[t - 1].map(
    (weight, i) => weight * (100 + (rowAt(series, t - 1)[i] || 0)),
  );
  const total = 100 + result.returns[t - 101] + result.costs[t - 101];
  return worths.map((worth) => worth / total);
};

/** A listing, a halt and a delisting, at seeded dates. */
function dirty(seed) {
  const { uniform } = random(seed);
  const [listed, halt, delisted] = [uniform(60, 130), uniform(105, 190), uniform(105, 150)];
  const halted = changed(complete, (value, t, i) => (i === 2 && t >= halt && t < halt + 14 ? 0 : value));
  return withGaps(halted, (t, i) => (i === 0 && t < listed) || (i === 1 && t >= delisted));
}
const series = dirty(1);

test('a limit that does not bind changes no weight, with gaps and with windows that fail', async () => {
  const idle = [
    { maxLeverage: 1000 },
    { maxTurnover: 1000 },
    { groups: [{ mode: 0, min: -99, max: 99 }] },
    { exposures: [{ values: 'beta', max: 99 }] },
    { maxWeight: 99 },
    { maxHoldings: 6 },
  ];
  const holds = async (seed, rebalanceEvery, longOnly, method, limit) => {
    // Twins in one window, which static-s cannot fit.
    const data = changed(
      dirty(seed),
      (value, t, i) => (i === 5 && t >= 100 && t < 140 ? rowAt(complete, t)[4] : value),
      { missing: 'keep' },
    );
    const options = { window: 40, refitEvery: 20, methods: [method], rebalanceEvery, longOnly };
    const [free, limited] = await Promise.all([
      backtest(data, options),
      backtest(data, { ...options, ...limit }),
    ]);
    expect(limited.results[0].weights).toBeNear(free.results[0].weights, 1e-7);
  };
  const parts = [
    fc.nat(),
    fc.constantFrom(1, 7),
    fc.boolean(),
    fc.constantFrom('static-s', 'factor'),
    fc.constantFrom(...idle),
  ];
  await fc.assert(fc.asyncProperty(...parts, holds), { seed: 27, numRuns: 24, endOnFailure: true });
});

test('a forced sale counts against the limit on turnover', async () => {
  const membership = [99, 149].map((t) => ({
    date: dates[t],
    values: range(6).map((i) => Number(t < 100 || i > 0)),
  }));
  const options = {
    ...base,
    methods: ['static-ls'],
    rebalanceEvery: 10,
    rule: 'max-utility',
    riskAversion: 1,
    longOnly: true,
  };
  const expectedReturns = [99, 149].map((t) => ({
    date: dates[t],
    values: range(6).map((i) => (i === (t < 100 ? 1 : 2) ? 5 : 0)),
  }));
  const [own] = (
    await backtest(complete, {
      ...options,
      minWeight: { [names[0]]: 0.05 },
      maxTurnover: 0.3,
      membership,
      expectedReturns,
    })
  ).results;
  const [before, after] = [heldInto(own, complete, 150), weightRows(own)[150]];
  expect([before[0] > 0.03, after[0]]).toEqual([true, 0]);
  expect(distance(after, before)).toBeCloseTo(0.3, 9);
});

describe('a strategy', () => {
  test.each([
    [{}, ({ forecast, holdings }) => minVariance(forecast, { holdings })],
    [
      { rule: 'max-utility', riskAversion: 30, longOnly: true, holdings: [0, 0.2, 0.2, 0.2, 0.2, 0.2] },
      async ({ forecast, holdings }) =>
        maxUtility(forecast, { holdings, riskAversion: 30, longOnly: true, costBps: 5, holdingPeriod: 5 })
          .weights,
    ],
  ])('that calls a rule equals that rule (%#)', async (options, strategy) => {
    const methods = ['ensemble', { name: 'mine', strategy, method: 'ensemble' }];
    const { results } = await backtest(series, {
      ...base,
      methods,
      rebalanceEvery: 5,
      costBps: 5,
      ...options,
    });
    expect(results[0].frozen.length).toBeGreaterThan(0);
    for (const field of ['weights', 'returns', 'costs', 'riskRatio', 'heldRiskRatio', 'logLikelihood'])
      expect(results[1][field]).toBeNear(results[0][field], 1e-9);
    expect(results[1]).toMatchObject({
      method: 'mine',
      policy: 'strategy',
      forecastBy: 'ensemble',
      frozen: expect.any(Array),
    });
  });

  test('sees what is known and no more, and may decline to trade', async () => {
    const seen = [];
    const strategy = ({ date, history, holdings, tradable, forecast, benchmark }) => {
      const t = dates.indexOf(date);
      const future = new Float64Array(history.values.buffer).subarray(6 * t);
      seen.push([history.dates.at(-1) === dates[t - 1], future.some(Boolean), forecast, benchmark]);
      const next = Array.from(holdings, (held, i) => (tradable[i] ? 0.1 : held));
      history.values.fill(0);
      holdings.fill(9);
      return t % 20 === 0 ? Object.fromEntries(names.map((name, i) => [name, next[i]])) : null;
    };
    const [own] = (await backtest(series, { ...base, methods: [{ strategy }], rebalanceEvery: 10 })).results;
    expect(seen).toEqual(Array(12).fill([true, false, null, null]));
    expect(weightRows(own)[110]).toBeNear(heldInto(own, series, 110), 1e-14);
    expect(own.returns[20]).toBeNear(
      dot(
        weightRows(own)[120],
        rowAt(series, 120).map((value) => value || 0),
      ),
      1e-14,
    );
  });

  test('has weights that no later row changes, to the bit', async () => {
    const strategy = ({ forecast, history, holdings }) =>
      maxUtility(
        { ...forecast, mean: rowAt(history, history.length - 1).map((value) => value / 50 || 0) },
        { holdings, riskAversion: 9 },
      );
    const other = changed(series, (value, t, i) => (t < 163 ? value : [NaN, 1 + (t % 3), 0][i % 3]), {
      missing: 'keep',
    });
    const runs = await Promise.all(
      [series, other].map((data) => backtest(data, { ...base, methods: [{ strategy, method: 'factor' }] })),
    );
    const [before, after] = runs.map(({ results }) => weightRows(results[0]));
    expect(after.slice(0, 164)).toEqual(before.slice(0, 164));
    expect(after[164]).not.toEqual(before[164]);
  });

  test.each([
    [() => JSON.parse('{'), 'JSON'],
    [() => Promise.reject(new Error('no signal')), 'no signal'],
    [() => range(6).fill(NaN), 'NaN'],
    [() => [1], '1 values'],
    [() => ({ Nobody: 1 }), 'Nobody'],
    [() => undefined, 'null for no trade'],
    [({ holdings }) => holdings.with(0, 1e-8), `"${names[0]}"`],
  ])('that goes wrong ends the run with its name and the date (%#)', async (strategy, words) => {
    const late = withGaps(complete, (t, i) => i === 0 && t < 150);
    await expect(backtest(late, { ...base, methods: [{ name: 'mine', strategy }] })).rejects.toRefuse(
      'STRATEGY_FAILED',
      '"mine"',
      dates[100],
      words,
    );
  });

  test('takes no checkpoint, and does not outlast an abort', async () => {
    const methods = [{ strategy: () => new Promise(() => undefined) }];
    await expect(backtest(series, { methods, checkpoint: path() })).rejects.toRefuse(
      'INVALID_OPTION',
      'cannot be saved',
    );
    await expect(backtest(series, { methods, signal: AbortSignal.timeout(20) })).rejects.toRefuse('ABORTED');
  });
});

describe('dated values', () => {
  // The second date is a Saturday.
  const rows = [
    { date: dates[50], values: { [names[3]]: 1 } },
    { date: '2000-07-01', values: { [names[4]]: 0.5, [names[5]]: 0.3, Gone: 0.2 } },
  ];
  const monday = dates.indexOf('2000-07-03');

  test('weights are traded to once, on the first date after each row', async () => {
    const result = await backtest(complete, {
      ...base,
      methods: [{ name: 'fund', weights: rows, method: 'static-ls' }, 'equal'],
      rebalanceEvery: 50,
      costBps: 10,
    });
    const [own] = result.results;
    expect([100, monday - 1, monday].map((t) => weightRows(own)[t])).toBeNear(
      [
        [0, 0, 0, 1, 0, 0],
        [0, 0, 0, 1, 0, 0],
        [0, 0, 0, 0, 0.5, 0.3],
      ],
      1e-14,
    );
    expect(range(120).filter((t) => own.costs[t] > 0)).toEqual([monday - 100]);
    expect(own.costs[monday - 100]).toBeNear(0.18, 1e-12);
    expect(range(120).filter((t) => own.predictedVolatility[t])).toEqual([0, monday - 100]);
    expect(own.heldRiskRatio ** 2).toBeNear(
      sum(
        own.returns.map(
          (gain, t) => (gain / own.predictedVolatility[t < monday - 100 ? 0 : monday - 100]) ** 2,
        ),
      ) / 120,
      1e-12,
    );
    expect(result.warnings).toEqual([
      { code: 'UNMATCHED_TICKERS', message: expect.stringContaining('"Gone"') },
    ]);
    expect(renderReport({ backtest: result })).toContain('With the dated weights');
  });

  test('expected returns, bounds and labels hold from the date after their row', async () => {
    const options = {
      ...base,
      methods: ['static-ls'],
      rule: 'max-utility',
      riskAversion: 1,
      longOnly: true,
      rebalanceEvery: 'month',
    };
    const labels = rows.map(({ date }, k) => ({ date, values: { [names[3 + k]]: 'capped' } }));
    const maxWeight = rows.map(({ date }, k) => ({ date, values: { [names[5]]: k / 10 } }));
    const result = await backtest(complete, {
      ...options,
      expectedReturns: rows,
      maxWeight,
      groups: [{ labels, max: 0.6 }],
    });
    const held = weightRows(result.results[0]);
    expect([held[100][3], held[100][5], held[monday][4], held[monday][5]]).toBeNear(
      [0.6, 0, 0.6, 0.1],
      1e-12,
    );
    expect(result).toMatchObject({
      expectedReturns: true,
      maxWeight: null,
      dated: ['maxWeight', 'groups', 'expectedReturns'],
    });
    expect(codesOf(result)).toEqual(expect.arrayContaining(['VALUES_ABSENT', 'UNMATCHED_TICKERS']));
    expect(result.results[0].byGroup[0].weights[monday - 100]).toBeNear(0.6, 1e-12);
    expect(renderReport({ backtest: result })).toContain('a dated maxWeight');
  });

  test('a holding that is no member goes at the next rebalance, or when its halt ends', async () => {
    const halted = changed(complete, (value, t, i) => (i === 1 && t >= 130 && t < 145 ? 0 : value));
    const membership = [90, 132].map((t) => ({
      date: dates[t],
      values: range(6).map((i) => Number(t < 100 || i > 1)),
    }));
    const { results, universe } = await backtest(halted, {
      ...base,
      methods: [
        'equal',
        'static-ls',
        { weights: range(6).fill(1 / 6) },
        { name: 'once', weights: [{ date: dates[0], values: range(6).fill(1 / 6) }] },
      ],
      rebalanceEvery: 20,
      membership,
    });
    expect([universe[32], universe[33]]).toEqual([6, 4]);
    for (const own of results)
      expect([0, 1].map((i) => weightRows(own).findIndex((row) => row?.[i] === 0))).toEqual([140, 146]);
  });

  test('a holding that is written off earns the delisting return', async () => {
    const gone = withGaps(complete, (t, i) => i === 1 && t >= 110);
    const run = async (delistingReturn) =>
      (await backtest(gone, { ...base, methods: ['equal'], rebalanceEvery: 10, delistingReturn })).results[0];
    const [whole, cut] = [await run(0), await run(-0.4)];
    const lost = 0.4 * heldInto(whole, gone, 180)[1];
    expect(cut.returns).toBeNear(whole.returns.with(80, (1 - lost) * (100 + whole.returns[80]) - 100), 1e-12);
  });

  test.each([
    [{ membership: rows.toReversed() }, 'INVALID_DATE', 'oldest'],
    [{ membership: [{ date: '2030-01-01', values: {} }] }, 'INVALID_DATE', 'before the series ends'],
    [{ membership: [{ date: dates[5], values: { Other: 1 } }] }, 'INVALID_OPTION', 'ever a member'],
    [{ membership: [{ date: dates[5], values: range(6).fill(NaN) }] }, 'INVALID_OPTION', 'NaN'],
    [{ maxWeight: { Nobody: 1 } }, 'INVALID_OPTION', 'Nobody'],
    [{ delistingReturn: -30 }, 'INVALID_OPTION', '-0.3'],
  ])('%j is refused', async (options, code, words) => {
    await expect(backtest(complete, { ...base, methods: ['equal'], ...options })).rejects.toRefuse(
      code,
      words,
    );
  });
});
