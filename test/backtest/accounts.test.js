const { backtest, buildStyles, readReturns, renderReport, tensorSeries } = require('../..');
const { weekdays } = require('../../dist/series/calendar');
const { scratch } = require('../support/files');
const { random, range, rowsOf, sum } = require('../support/numbers');
const { changed, codesOf, simulated } = require('../support/series');

const { write } = scratch();
const csvOf = (rows, dates = weekdays(rows.length)) =>
  write(
    [`date,${rows[0].map((_, i) => 'ABCDEF'[i])}`, ...rows.map((row, t) => `${dates[t]},${row}`)].join('\n'),
  );

describe('ruin', () => {
  // The second entry is nearly twice the first, so minimum variance holds 2 of the one and −1 of the other.
  const { normal } = random(1);
  const rows = range(300)
    .map(() => normal())
    .map((x) => [3 + x + 0.05 * normal(), 2 * x]);
  const options = { methods: ['static-s', 'equal'], window: 50, refitEvery: 50 };
  const crashAt = (row) => tensorSeries(rows.with(row, [-60, 50]), { dates: weekdays(300), unit: 'percent' });

  test.each([{}, { rebalanceEvery: 7, maxTurnover: 0.5 }])(
    'ends the accounts, however much was earned before (%j)',
    async (more) => {
      const series = crashAt(253);
      const result = await backtest(series, { ...options, ...more });
      const [own, equal] = result.results;
      expect(own.returns[203]).toBeLessThan(-150);
      expect(sum(own.returns)).toBeGreaterThan(0);
      expect(own).toMatchObject({
        ruinedOn: series.dates[253],
        averageReturn: -100,
        informationRatio: null,
        maxDrawdown: 1,
      });
      const later = [
        ...own.returns.slice(204),
        ...own.weights.slice(408),
        ...own.predictedVolatility.slice(204),
      ];
      expect(later.filter(Boolean)).toEqual([]);
      const shorter = (await backtest(series.slice(0, 254), { ...options, ...more })).results[0];
      for (const name of ['standardDeviation', 'turnover', 'grossLeverage', 'riskRatio', 'logLikelihood'])
        expect(own[name]).toBe(shorter[name]);
      expect(equal).toMatchObject({ ruinedOn: null, varianceTest: null });
      expect(result.warnings).toContainEqual({
        code: 'RUIN',
        message: expect.stringContaining(`static-s was ruined on ${series.dates[253]}`),
      });
      expect(renderReport({ backtest: result })).toContain(`(ruined ${series.dates[253]})`);
    },
  );

  test('on the first date gives no NaN', async () => {
    const result = await backtest(crashAt(50), options);
    const { standardDeviation, turnover, turnoverPerRebalance, grossLeverage } = result.results[0];
    expect([standardDeviation, turnover, turnoverPerRebalance, grossLeverage].every(Number.isFinite)).toBe(
      true,
    );
    expect(renderReport({ backtest: result })).not.toContain('NaN');
  });
});

describe('log returns', () => {
  const percent = changed(simulated([3], 200), (value) => 3 * value);
  const simple = rowsOf(percent.values, 3);
  const logs = simple.map((row) => row.map((value) => 100 * Math.log(1 + value / 100)));
  const prices = range(201).map((t) =>
    range(3).map((i) => 50 * Math.exp(sum(logs.slice(0, t).map((row) => row[i])) / 100)),
  );
  const options = { methods: ['equal'], window: 50, rebalanceEvery: 6, costBps: 20, periodsPerYear: 252 };

  test.each([
    ['declared in a series', async () => tensorSeries(logs, { logReturns: true }).slice(), {}],
    ['declared to the backtest', async () => tensorSeries(logs), { logReturns: true }],
    ['declared for a file', () => readReturns(csvOf(logs), { logReturns: true }), {}],
    ['made from prices', () => readReturns(csvOf(prices), { logReturns: true, unit: 'percent' }), {}],
  ])('%s have the accounts of the simple returns', async (_, read, more) => {
    const result = await backtest(await read(), { ...options, ...more });
    const [[own], [expected]] = [result.results, (await backtest(percent, options)).results];
    for (const name of ['returns', 'weights', 'averageReturn', 'turnover', 'maxDrawdown'])
      expect(own[name]).toBeNear(expected[name], 1e-11);
    expect(renderReport({ backtest: result })).toContain('log returns made simple');
  });

  test('may be below −100%', async () => {
    const file = csvOf(logs.with(9, [-120, 0, 0]));
    expect([
      codesOf(await readReturns(file)),
      codesOf(await readReturns(file, { logReturns: true })),
    ]).toEqual([['IMPOSSIBLE_RETURN'], []]);
  });

  test('of a style are those of its portfolio', () => {
    const names = ['A', 'B', 'C'];
    const table = names.map((ticker, i) => ({ ticker, Kind: i < 2 ? 'x' : 'y' }));
    const { series } = buildStyles(tensorSeries(logs, { names, logReturns: true }), table, {
      modes: ['Kind'],
    });
    expect(series.logReturns).toBe(true);
    expect(series.values).toBeNear(
      simple.map(([a, b, c]) => [(a + b) / 2, c].map((value) => 100 * Math.log(1 + value / 100))),
      1e-13,
    );
  });
});

describe('the unit', () => {
  const sized = (deviation) =>
    rowsOf(
      random(2)
        .normals(1200)
        .map((z) => deviation * z),
      3,
    );
  const everyDay = range(400).map((t) => new Date(Date.UTC(2020, 0, 1 + t)).toISOString().slice(0, 10));

  test.each([
    [0.085, everyDay, true],
    [0.08, weekdays(400), true],
    [0.15, weekdays(400), true],
    [0.08, undefined, true],
    [0.025, weekdays(400), false],
    [0.025, undefined, false],
    [0.4, weekdays(400), false],
    [1, undefined, false],
  ])(
    'of returns that move by %d is in doubt just where both are plausible, case %#',
    (deviation, dates, doubtful) => {
      expect(codesOf(tensorSeries(sized(deviation), { dates }))).toEqual(doubtful ? ['UNIT_GUESSED'] : []);
    },
  );

  test('in doubt is told by a backtest, until it is stated', async () => {
    const file = csvOf(sized(0.085), everyDay);
    const run = async (reading, more) =>
      (await backtest(await readReturns(file, reading), { methods: ['equal'], ...more })).warnings;
    for (const reading of [{}, { from: '2020-06' }])
      expect(await run(reading)).toEqual([
        { code: 'UNIT_GUESSED', message: expect.stringContaining('--unit') },
      ]);
    expect([await run({ unit: 'decimal' }), await run({}, { unit: 'decimal' })]).toEqual([[], []]);
  });
});
