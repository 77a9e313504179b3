const { backtest, fitSync, minVariance, readReturns, renderReport } = require('../..');
const { dataPath, describeWithData } = require('../support/files');
const { dot, range, rowsOf, sum } = require('../support/numbers');
const { changed, codesOf, rowAt, simulated, withGaps, withMarket } = require('../support/series');

const complete = withMarket(simulated([3, 2], 260));
const { dates, names } = complete;
// Entry 0 is listed on date 120, entry 1 is delisted on 150, and entry 2 is halted from 130 to 144.
const halted = changed(complete, (value, t, i) =>
  i === 2 && t >= 130 && t <= 145 ? (t === 145 ? -30 : 0) : value,
);
const series = withGaps(
  halted,
  (t, i) => (i === 0 && t < 120) || (i === 1 && t >= 150) || (i === 3 && t === 110),
);
const options = { window: 100, refitEvery: 20, methods: ['ensemble', 'tdcc-s', 'static-nls', 'equal'] };
/** Indexed by the series' own rows. */
const weightRows = ({ weights }) => [...Array(100), ...rowsOf(weights, 6)];
const earned = (t) => Array.from(rowAt(series, t), (value) => value || 0);

let result;
beforeAll(async () => {
  result = await backtest(series, options);
});

test('the universe follows listings, halts and delistings, and no window fails', () => {
  // The listing has a quarter of a window behind it at the refit on date 160.
  const count = (t) => 6 - Number(t < 160) - Number(t >= 135 && t <= 145) - Number(t >= 155);
  expect(result.universe).toEqual(range(160).map((t) => count(100 + t)));
  expect(result.results.flatMap(({ failures }) => failures)).toEqual([]);
  expect(codesOf(result)).toEqual(['HALTED_ENTRY', 'HOLDINGS_FROZEN']);
  expect(result.warnings[0].message).toContain(`"${names[2]}" from ${dates[130]} to ${dates[144]}`);
});

test.each(range(4))('method %i freezes what it cannot trade, and earns nothing on a gap', (m) => {
  const own = result.results[m];
  const rows = weightRows(own);
  for (let t = 100; t < 260; t++) {
    expect(sum(rows[t])).toBeNear(1, 1e-12);
    expect(own.returns[t - 100]).toBeNear(dot(rows[t], earned(t)), 1e-12);
    expect([rows[t][0] === 0, rows[t][1] === 0]).toEqual([t < 160, t >= 213]);
    const frozen = t >= 135 && t <= 145 ? [2] : t >= 155 && t < 213 ? [1] : [];
    for (const i of frozen)
      expect(rows[t][i]).toBeNear(rows[t - 1][i] / (1 + own.returns[t - 101] / 100), 1e-12);
  }
  expect(own.frozen).toEqual([
    { entry: names[2], from: dates[135], to: dates[145], weight: rows[135][2], sold: false },
    { entry: names[1], from: dates[155], to: dates[212], weight: rows[155][1], sold: true },
  ]);
});

test('at a refit the weights are those of a fit to the window', () => {
  const { weights } = minVariance(fitSync(series.slice(120, 220), { method: 'ensemble' }).forecast());
  expect(weightRows(result.results[0])[220]).toEqual([...weights]);
});

test.each([122, 133, 152, 181])('no weight depends on row %i or later, to the bit', async (cut) => {
  const other = changed(series, (value, t, i) => (t < cut ? value : [NaN, 1 + (t % 3), 0][i % 3]), {
    missing: 'keep',
  });
  const { results } = await backtest(other, options);
  results.forEach((own, m) => {
    expect(weightRows(own).slice(0, cut + 1)).toEqual(weightRows(result.results[m]).slice(0, cut + 1));
  });
});

test('bounds hold for all but a frozen holding', async () => {
  const { results } = await backtest(series, {
    ...options,
    methods: ['static-nls'],
    longOnly: true,
    maxWeight: 0.4,
  });
  const rows = weightRows(results[0]).slice(100);
  expect(Math.min(...rows.flat())).toBe(0);
  expect(Math.max(...rows.flatMap((row) => row.filter((_, i) => i !== 1 && i !== 2)))).toBeLessThanOrEqual(
    0.4,
  );
});

test('dates with too few entries for the bounds do not end their window', async () => {
  const paused = changed(complete, (value, t, i) => (i === 2 && t >= 110 && t < 117 ? 0 : value));
  // With one of its four assets halted and two others no members for those dates, too few are left.
  const membership = [99, 114, 117].map((t) => ({
    date: dates[t],
    values: [1, 1, 1, Number(t !== 114), Number(t !== 114), 1],
  }));
  const bounded = {
    window: 100,
    refitEvery: 200,
    methods: ['static-nls'],
    longOnly: true,
    maxWeight: [0, 0, 0.3, 0.3, 0.3, 0.3],
  };
  const [own] = (await backtest(paused, { ...bounded, membership })).results;
  expect(range(160).filter((t) => own.predictedVolatility[t] === null)).toEqual([15, 16, 17]);
  expect(own.failures).toMatchObject([{ index: 115 }]);
  for (const row of rowsOf(own.weights, 6)) expect(sum(row)).toBeNear(1, 1e-12);
  expect(Math.max(...own.weights.slice(18 * 6))).toBeLessThanOrEqual(0.3);
});

test('the risk ratio counts the move of a frozen holding', async () => {
  const [own] = (await backtest(series, { ...options, methods: ['static-nls'], mean: 'zero' })).results;
  const ratios = own.predictedVolatility.map((volatility, t) => own.returns[t] / volatility);
  expect(own.riskRatio).toBeNear(Math.sqrt(dot(ratios, ratios) / ratios.length), 1e-12);
});

test('with fewer than two entries to trade it warns, and gives no NaN', async () => {
  const thin = await backtest(
    withGaps(complete, (t, i) => t >= (i > 0 ? 105 : 180)),
    options,
  );
  expect(codesOf(thin)).toContain('NOT_TRADABLE');
  expect(thin.universe.at(-1)).toBe(0);
  for (const { weights, standardDeviation, turnover } of thin.results)
    expect([...weights, standardDeviation, turnover].every(Number.isFinite)).toBe(true);
  expect(renderReport({ backtest: thin })).not.toContain('NaN');
});

test('a method that takes no gaps is refused before any window runs', async () => {
  const refusal = await backtest(series, { methods: ['ensemble', 'matrix-garch'] }).catch((error) => error);
  expect(refusal).toRefuse('MISSING_VALUES', 'matrix-garch');
});

test.each(['tdcc-s', 'ensemble'])('the report of %s shows the universe and what was frozen', (method) => {
  const page = renderReport({ backtest: result, series, model: fitSync(series, { method }) });
  expect(page).toContain('Holdings that could not be traded');
  expect(page).not.toContain('NaN');
});

describeWithData('real universes', () => {
  test('twenty stocks from 2008: no failed window, and no weight before a listing', async () => {
    const stocks = await readReturns(dataPath('stocks/pypfopt_stock_prices.csv'), {
      from: '2008',
      missing: 'keep',
    });
    const { results } = await backtest(stocks, {
      refitEvery: 63,
      methods: ['ensemble', 'vdcc-nls', 'static-nls'],
    });
    const unlisted = range(results[0].weights.length).filter((at) =>
      Number.isNaN(stocks.values[630 * 20 + at]),
    );
    expect(unlisted.length).toBeGreaterThan(1000);
    for (const { failures, weights } of results) {
      expect(failures).toEqual([]);
      expect(unlisted.filter((at) => weights[at] !== 0)).toEqual([]);
    }
  });

  test("French's monthly 10×10 from 1926, as a tensor", async () => {
    const french = await readReturns(dataPath('french/100_Portfolios_10x10.csv'), { missing: 'keep' });
    expect([french.shape, french.dates[0]]).toEqual([[10, 10], '1926-07']);
    const { results } = await backtest(french, {
      window: 120,
      refitEvery: 60,
      methods: ['ensemble', 'tdcc-s', 'equal'],
    });
    expect(results.flatMap(({ failures }) => failures)).toEqual([]);
    expect(results[0].standardDeviation).toBeLessThan(results[2].standardDeviation);
  });
});
